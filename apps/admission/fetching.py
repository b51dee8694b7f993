"""The server's requests to a provider: brief, small, never redirected, and only where `destinations` allows."""

import asyncio
import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import aiohttp
from django.conf import settings

from apps.core.destinations import RefusedAddress, open_socket
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

# In seconds, from looking the name up to the answer's last byte.
ANSWER_WITHIN = 3
LARGEST_ANSWER = 256 * 1024


class ProviderFault(Refusal):
    """The provider is down or set up wrongly. Nothing that the user can do mends it."""


def fetch_json(url: str, *, form: str | None = None, headers: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Returns the JSON object of a GET, or of a POST of `form`. It may be an OAuth error, which has `error`."""
    # `asyncio.run` would wait for a name server that hangs. Closing a loop does not.
    loop = asyncio.new_event_loop()
    try:
        status, body = loop.run_until_complete(_ask(url, form, headers or {}))
    except (aiohttp.ClientError, TimeoutError, ValueError) as error:
        raise _explain(error) from None
    finally:
        loop.close()
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    if isinstance(answer, dict) and (status == 200 or (form and status in (400, 401) and "error" in answer)):
        return answer
    message = _("The provider's answer, with HTTP status %(status)s, is not what OpenID Connect asks for.")
    raise ProviderFault("provider_answer", message, attr="issuer", status=status)


async def _ask(url: str, form: str | None, headers: Mapping[str, str]) -> tuple[int, bytes]:
    is_encrypted = url.lower().startswith("https:")
    guard = partial(open_socket, is_encrypted=is_encrypted, listed=settings.OUTBOUND_NETWORKS)
    usual = {"User-Agent": "cebur", "Accept": "application/json", "Accept-Encoding": "identity"}
    async with (
        asyncio.timeout(ANSWER_WITHIN),
        aiohttp.ClientSession(connector=aiohttp.TCPConnector(socket_factory=guard), auto_decompress=False) as session,
        session.request(
            "POST" if form else "GET", url, data=form, headers={**usual, **headers}, allow_redirects=False
        ) as answer,
    ):
        body = b""
        while len(body) <= LARGEST_ANSWER and (part := await answer.content.readany()):
            body += part
        return answer.status, body if len(body) <= LARGEST_ANSWER else b""


def _explain(error: Exception) -> ProviderFault:
    if isinstance(error, aiohttp.ClientSSLError):
        return ProviderFault("provider_certificate", _("The provider's certificate does not verify."), attr="issuer")
    if isinstance(error, aiohttp.ClientConnectorError) and isinstance(error.os_error, RefusedAddress):
        message = _("Use a public HTTPS address, or ask the operator to allow this network.")
        return ProviderFault("destination_refused", message, attr="issuer")
    return ProviderFault("provider_down", _("The provider does not answer."), attr="issuer")
