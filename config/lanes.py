"""Slow kinds of request wait in line without a thread, so that no number of them can crowd out a bid."""

import asyncio
import time
from typing import Any

# As a multiple of the last turn, and in seconds.
MOST_REST, LONGEST_REST = 1, 0.25


class SlowLane:
    """One line for pages that refresh themselves, and one for PDFs and the API's schema."""

    def __init__(self, app: Any) -> None:
        self.app, self._refreshes, self._pdfs = app, asyncio.Lock(), asyncio.Lock()
        self._others, self._resting_until = 0, 0.0

    def _line_for(self, scope: Any) -> asyncio.Lock | None:
        if scope["path"].endswith((".pdf", "/schema/")):
            return self._pdfs
        is_refresh = scope["method"] == "GET" and (b"x-live-refresh", b"1") in scope["headers"]
        return self._refreshes if is_refresh and scope["path"].endswith("/") else None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if (line := self._line_for(scope)) is None:
            self._others += 1
            await self.app(scope, receive, send)
            return
        # Sent after the turn, so that a slow reader holds up nobody.
        answer: list[Any] = []

        async def keep(message: Any) -> None:
            answer.append(message)

        async def no_body() -> Any:
            return {"type": "http.request", "body": b""}

        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        gone = asyncio.create_task(until_gone())
        try:
            async with line:
                if (rest := self._resting_until - time.monotonic()) > 0:
                    await asyncio.sleep(rest)
                if not gone.done():
                    began, others = time.monotonic(), self._others
                    await self.app(scope, no_body, keep)
                    # The busier the process was meanwhile, the more of its time is left to the rest.
                    share = min(MOST_REST, self._others - others)
                    self._resting_until = time.monotonic() + min(LONGEST_REST, share * (time.monotonic() - began))
        finally:
            gone.cancel()
        for message in answer:
            await send(message)
