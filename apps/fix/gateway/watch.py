"""Wakes the sessions that have something to hear."""

import asyncio
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import psycopg

from apps.fix.gateway.database import HOUSE
from apps.fix.gateway.link import Link
from apps.fix.queries.changes import Lookout

# Seconds.
SOONEST_LOOK = 0.004
LATEST_LOOK = 0.5


class Watch:
    """It looks often just after something has happened, less and less while nothing does, and never for nobody."""

    def __init__(self, links: Mapping[int, Link]) -> None:
        self._links = links
        self._stirred = asyncio.Event()
        self._lookouts: dict[bool, Lookout] = {}

    def stir(self) -> None:
        self._stirred.set()

    async def hear(self, hints: psycopg.AsyncConnection[Any]) -> None:
        """A command for the exchange, or news for a brokerage, means that reports are about to be due."""
        await hints.execute("LISTEN cebur_inbox; LISTEN cebur_news")
        async for _notice in hints.notifies():
            if self._links:
                self.stir()

    async def keep(self) -> None:
        pause = SOONEST_LOOK
        thorough_at = 0.0
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(pause if self._links or self._lookouts else None):
                    await self._stirred.wait()
            is_stirred = self._stirred.is_set()
            self._stirred.clear()
            await asyncio.sleep(SOONEST_LOOK)
            if is_thorough := time.monotonic() >= thorough_at:
                thorough_at = time.monotonic() + LATEST_LOOK
            is_busy = await self._look(is_thorough)
            pause = SOONEST_LOOK if is_busy or is_stirred else min(LATEST_LOOK, 2 * pause)

    async def _look(self, is_thorough: bool) -> bool:
        kinds = {link.is_member for link in self._links.values()}
        is_busy = False
        self._lookouts = {kind: self._lookouts.get(kind) or Lookout(for_members=kind) for kind in kinds}
        for kind, lookout in self._lookouts.items():
            found = await HOUSE.call(lookout.look, is_thorough=is_thorough)
            is_busy |= found.has_more
            for session_id, link in self._links.items():
                if link.is_member == kind and (found.is_rare or session_id in found.sessions):
                    link.wake(is_rare=found.is_rare)
                    is_busy = True
        return is_busy
