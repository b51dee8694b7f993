"""Delivers webhooks from a thread of the worker, for as long as there are any.

Every receiver is a coroutine of its own, so one that hangs costs a socket and delays no other.
"""

import asyncio
import json
import logging
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from functools import partial
from typing import Self

import aiohttp
import standardwebhooks
import uvloop
from django.conf import settings
from django.db import connection

from apps.core.destinations import RefusedAddress, open_socket
from apps.events import rules
from apps.events.models import Attempt, Event, Webhook
from apps.events.queries import describe_event
from apps.events.services import parcels
from apps.events.services.parcels import Parcel

log = logging.getLogger(__name__)
# In seconds. It asks the database, since a NOTIFY would make every bid's commit wait in one line.
BETWEEN_LOOKS = 0.1
LONGEST_PARCEL = 20
_LOOKS_BETWEEN_CHECKS = 100
# Names are resolved in threads, and a firm's slow name server must not take them all.
_RESOLVERS = 8 * rules.MOST_WEBHOOKS
_running = threading.Lock()


class Sender:
    """It follows no redirect, keeps no cookie, uses no proxy and reads no body."""

    async def __aenter__(self) -> Self:
        self._sessions = {
            scheme: aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(
                    limit=0,
                    socket_factory=partial(
                        open_socket, is_encrypted=scheme == "https", listed=settings.OUTBOUND_NETWORKS
                    ),
                ),
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(total=rules.ANSWER_WITHIN.total_seconds()),
                headers={"User-Agent": "cebur", "Content-Type": "application/json"},
            )
            for scheme in ("http", "https")
        }
        return self

    async def __aexit__(self, *_failure: object) -> None:
        for session in self._sessions.values():
            await session.close()

    async def deliver(self, parcel: Parcel) -> Parcel:
        began = time.monotonic()
        for event in parcel.events:
            parcel.attempts.append(attempt := await self._post(parcel.webhook, event))
            if not attempt.is_delivered or time.monotonic() - began > LONGEST_PARCEL:
                break
        return parcel

    async def _post(self, webhook: Webhook, event: Event) -> Attempt:
        body = json.dumps(describe_event(event), separators=(",", ":"))
        name, now = f"event_{event.organisation_id}_{event.number}", datetime.now(UTC)
        headers = {
            "webhook-id": name,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": standardwebhooks.Webhook(webhook.secret).sign(name, now, body),
        }
        attempt = Attempt(webhook_id=webhook.id, number=event.number, type=event.type)
        session = self._sessions[webhook.url.partition(":")[0].lower()]
        began = time.monotonic()
        try:
            async with session.post(webhook.url, data=body, headers=headers, allow_redirects=False) as answer:
                attempt.status = answer.status
        except (aiohttp.ClientError, TimeoutError, ValueError) as error:
            attempt.fault = _name_fault(error)
        attempt.milliseconds = round(1000 * (time.monotonic() - began))
        return attempt


def _name_fault(error: Exception) -> str:
    if isinstance(error, aiohttp.ClientSSLError):
        return "certificate"
    if isinstance(error, aiohttp.ClientConnectorError) and isinstance(error.os_error, RefusedAddress):
        return "refused_address"
    return "timeout" if isinstance(error, TimeoutError) else "unreachable"


def _exchange(done: list[Parcel], look: int) -> list[Parcel] | None:
    """Stores what was sent, and returns what to send next, or None if no webhook is left."""
    if done:
        parcels.store_outcomes(done)
    if look % _LOOKS_BETWEEN_CHECKS == 0 and not parcels.is_any_active():
        return None
    return parcels.take_parcels()


async def _run() -> None:
    loop = asyncio.get_running_loop()
    loop.set_default_executor(ThreadPoolExecutor(_RESOLVERS))
    sending: set[asyncio.Task[Parcel]] = set()
    look = 0
    with ThreadPoolExecutor(1) as database:
        try:
            async with Sender() as sender:
                while threading.main_thread().is_alive():
                    done = {task for task in sending if task.done()}
                    sending -= done
                    look += 1
                    taken = await loop.run_in_executor(database, _exchange, [task.result() for task in done], look)
                    if taken is None:
                        return
                    sending |= {asyncio.create_task(sender.deliver(parcel)) for parcel in taken}
                    await asyncio.sleep(BETWEEN_LOOKS)
        finally:
            if threading.main_thread().is_alive():
                await loop.run_in_executor(database, lambda: connection.close())


def _run_alone() -> None:
    try:
        uvloop.run(_run())
    except Exception:  # The next sweep starts it again, and leases bring back what it was sending.
        if threading.main_thread().is_alive():
            log.exception("The courier of webhooks stopped")
    finally:
        _running.release()


def start() -> None:
    """Starts it, unless this process already runs one."""
    if _running.acquire(blocking=False):
        threading.Thread(target=_run_alone, name="courier", daemon=True).start()
