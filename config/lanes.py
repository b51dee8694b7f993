"""Pages that refresh themselves wait in one line, so that hundreds of open screens cannot crowd out a bid."""

import asyncio
from typing import Any


class SlowLane:
    def __init__(self, app: Any) -> None:
        self.app, self._turn = app, asyncio.Lock()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["method"] != "GET" or (b"x-live-refresh", b"1") not in scope["headers"]:
            await self.app(scope, receive, send)
            return
        # Sent after the turn, so that a slow reader holds up nobody.
        answer: list[Any] = []

        async def keep(message: Any) -> None:
            answer.append(message)

        async with self._turn:
            await self.app(scope, receive, keep)
        for message in answer:
            await send(message)
