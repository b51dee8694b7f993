"""Slow kinds of request wait in line without a thread, so that no number of them can crowd out a bid."""

import asyncio
from typing import Any

LONGEST_WAIT_MS = 500


class SlowLane:
    """One line for pages that refresh themselves, and one for PDFs."""

    def __init__(self, app: Any) -> None:
        self.app, self._refreshes, self._pdfs = app, asyncio.Lock(), asyncio.Lock()
        self._others = 0

    def _line_for(self, scope: Any) -> asyncio.Lock | None:
        if scope["path"].endswith(".pdf"):
            return self._pdfs
        is_refresh = scope["method"] == "GET" and (b"x-live-refresh", b"1") in scope["headers"]
        return self._refreshes if is_refresh and scope["path"].endswith("/") else None

    async def _give_way(self) -> None:
        """While other requests pile up, but never for good."""
        for _look in range(LONGEST_WAIT_MS // 10):
            if self._others <= 1:
                return
            await asyncio.sleep(0.01)

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if (line := self._line_for(scope)) is None:
            self._others += 1
            try:
                await self.app(scope, receive, send)
            finally:
                self._others -= 1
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
                await self._give_way()
                if not gone.done():
                    await self.app(scope, no_body, keep)
        finally:
            gone.cancel()
        for message in answer:
            await send(message)
