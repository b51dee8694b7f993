"""A session on its line: it reads at its pace, runs the conversation's turns, and writes what they committed."""

import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime

from apps.core.refusals import translatable as _
from apps.fix.gateway import database
from apps.fix.gateway.line import Line
from apps.fix.rules.pace import Pace
from apps.fix.rules.wire import LARGEST_BODY, TooLarge
from apps.fix.services.conversation import Conversation

LONGEST_BACKLOG = 500


def now() -> datetime:
    return datetime.now(UTC)


class Link:
    def __init__(self, conversation: Conversation, line: Line) -> None:
        self.conversation = conversation
        self._line = line
        self.is_member = conversation.session.venue_id is not None
        self.lane = database.MEMBERS if self.is_member else database.CLIENTS
        self._woken = asyncio.Event()
        self._has_room = asyncio.Event()
        self._has_news = self._is_rare = self._is_cut = False
        self._farewell = ""

    def wake(self, *, is_rare: bool = False) -> None:
        self._has_news = True
        self._is_rare = self._is_rare or is_rare
        self._woken.set()

    def dismiss(self, why: str) -> None:
        self._farewell = self._farewell or why
        self._woken.set()

    async def run(self) -> str:
        """Returns why it ended."""
        reading = asyncio.create_task(self._read())
        protocol = self.conversation.protocol
        try:
            # Whole messages that came before the line was cut are still acted on.
            while not protocol.is_closed and (self.conversation.backlog or not self._is_cut):
                await self._turn()
                if not (self.conversation.has_work or protocol.is_closed or self._is_cut):
                    with suppress(TimeoutError):
                        async with asyncio.timeout((protocol.deadline - now()).total_seconds()):
                            await self._woken.wait()
                    # A look at each heartbeat keeps a quiet session from falling far behind the journal.
                    self._has_news |= not self._woken.is_set()
        except TimeoutError:
            return _("The counterparty stopped reading")
        finally:
            reading.cancel()
        return protocol.ending or _("The connection was lost")

    async def _turn(self) -> None:
        # Nothing more is numbered for a line that is cut: it waits for the next Logon, even one that resets.
        has_news = self._has_news and not self._is_cut
        is_rare = self._is_rare and not self._is_cut
        self._has_news = self._is_rare = False
        self._woken.clear()
        turn = self.conversation.turn
        data = await self.lane.call(turn, now(), has_news=has_news, is_rare=is_rare, farewell=self._farewell)
        self._has_room.set()
        if data:
            await self._line.write(data)

    async def _read(self) -> None:
        backlog = self.conversation.backlog
        pace = Pace(self.conversation.session.messages_per_second)
        try:
            async for message in self._line.incoming:
                if wait := pace.wait_for_one(time.monotonic()):
                    await asyncio.sleep(wait)
                while len(backlog) >= LONGEST_BACKLOG:
                    self._has_room.clear()
                    await self._has_room.wait()
                if message:
                    backlog.append(message)
                    self._woken.set()
        except TooLarge:
            return self.dismiss(f"A message's body may have at most {LARGEST_BODY} bytes")
        except OSError:
            pass
        self._is_cut = True
        self._woken.set()
