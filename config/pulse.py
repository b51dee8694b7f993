"""Proves, every few seconds, that this web process could take an issuer's decision."""

import asyncio
import logging
import time

from django.db import DatabaseError, connection

from apps.core import uptime
from config.lanes import DECISIONS, Lanes

log = logging.getLogger(__name__)


async def keep_pulse(lanes: Lanes) -> None:
    """It goes the way that a decision does: by the event loop, a turn and a thread of that lane, and a commit."""
    loop = asyncio.get_running_loop()
    last_pulse = time.monotonic()
    was_failing = False
    while True:
        began = time.monotonic()
        is_unbroken = lanes.last_failed_decision < last_pulse
        try:
            async with lanes.take_turn(DECISIONS, "pulse"):
                await loop.run_in_executor(lanes.pools[DECISIONS].executor, _take_pulse, is_unbroken)
            last_pulse, was_failing = began, False
        except DatabaseError:
            if not was_failing:
                log.exception("The database could not take a decision now")
            was_failing = True
        await asyncio.sleep(uptime.BETWEEN_PULSES.total_seconds())


def _take_pulse(is_unbroken: bool) -> None:
    # After PostgreSQL restarts, a request would meet the dead connections one by one, with a growing pause after each.
    connection.pool.check()  # type: ignore[attr-defined]
    try:
        uptime.take_pulse(is_unbroken=is_unbroken)
    finally:
        connection.close()
