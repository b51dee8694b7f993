"""Asks the API of Banco de México's SIE for a series. The token travels in a header, and appears in no message."""

import json
import re
from datetime import date, timedelta
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.conf import settings

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.rates.rules.sheet import LIMITS

TIMEOUT_SECONDS = 20
# The shorter of the two windows in which the SIE counts requests. The longer is a day.
_WINDOW_SECONDS = 300
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Unavailable(Refusal):
    """Asking for another series now would fail too. `wait` is set if the SIE has said how long."""

    wait: timedelta | None = None


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would carry the token to another address."""

    def redirect_request(self, *_arguments: Any) -> None:
        return None


def download(sie_id: str, first: date, last: date) -> bytes:
    """Returns the SIE's JSON for those days. A plain `Refusal` concerns only this series."""
    _check_settings()
    address = f"{settings.BANXICO_URL}/series/{sie_id}/datos/{first}/{last}"
    request = Request(address, headers={"Bmx-Token": settings.BANXICO_TOKEN, "Accept": "application/json"})
    try:
        status, headers, body = _send(request)
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        message = _("Banco de México could not be reached: %(cause)s.")
        raise Unavailable(
            "unreachable", message, cause=getattr(cause, "strerror", "") or type(cause).__name__
        ) from None
    if status != 200:
        raise _explain(status, headers, body)
    if len(body) > LIMITS.size:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), limit=LIMITS.megabytes)
    return body


def _check_settings() -> None:
    if not re.fullmatch("[A-Za-z0-9]+", settings.BANXICO_TOKEN):
        raise Unavailable("bad_token", _("CEBUR_BANXICO_TOKEN must hold only letters and digits."))
    try:
        address = urlsplit(settings.BANXICO_URL)
        is_private = address.scheme == "https" or (address.scheme == "http" and address.hostname in _LOOPBACK)
    except ValueError:
        is_private = False
    if not is_private:
        raise Unavailable("bad_url", _("CEBUR_BANXICO_URL must start with https://."))


def _send(request: Request) -> tuple[int, Any, bytes]:
    try:
        response = build_opener(_NoRedirects).open(request, timeout=TIMEOUT_SECONDS)
    except HTTPError as refused:
        response = refused
    with response:
        return response.status, response.headers, response.read(LIMITS.size + 1)


def _explain(status: int, headers: Any, body: bytes) -> Refusal:
    """The SIE answers 400 to a spent limit, a wrong token and a wrong series alike, so its words decide."""
    error = _read_error(body)
    said = str(error.get("mensaje", "")).replace(settings.BANXICO_TOKEN, "…")
    said = "".join(filter(str.isprintable, said))[:200]
    seconds = str(headers.get("Bmx-secondsToReset") or error.get("secondsToReset", ""))
    if status == 429 or seconds:
        limit = Unavailable("limit_reached", _("The token has reached Banco de México's limit of requests."))
        wait = int(seconds) if re.fullmatch("[0-9]{1,9}", seconds) else _WINDOW_SECONDS
        limit.wait = timedelta(seconds=min(wait, 86_400))
        return limit
    if status == 401 or "token" in said.lower():
        return Unavailable("bad_token", _("Banco de México refuses the token. Check CEBUR_BANXICO_TOKEN."))
    kind = Refusal if status in (400, 404) else Unavailable
    return kind("refused", _("Banco de México answered %(answer)s."), answer=f"{status} {said}".strip(" ."))


def _read_error(body: bytes) -> dict[str, Any]:
    try:
        return dict(json.loads(body)["error"])
    except (ValueError, LookupError, TypeError, RecursionError):
        return {}
