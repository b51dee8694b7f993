"""A live page without a browser. It follows its stream and fetches its panels as `static/js/live.js` does."""

import asyncio
import json
import re
import time
from collections.abc import Callable
from urllib.parse import urlencode

from benchmarks import load

BETWEEN_REFRESHES = 0.7
_PANEL = re.compile(r'data-live="(?P<kinds>[^"]*)"[^>]* id="(?P<name>[^"]+)"')


class Screen:
    def __init__(self, port: int, session: str, page: str, feed: str, on_drawn: Callable[[bytes], None]) -> None:
        self.port = port
        self.session = session
        self.page = page
        self.feed = feed
        self.on_drawn = on_drawn
        self.errors = 0
        self.is_drawn = False
        self._kinds_by_panel: dict[str, list[str]] = {}
        self._outdated: set[str] = set()
        self._has_news = asyncio.Event()

    def _request(self, path: str, more: str = "") -> bytes:
        return f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: sessionid={self.session}\r\n{more}\r\n".encode()

    async def _fetch(self, line: tuple[asyncio.StreamReader, asyncio.StreamWriter], more: str = "") -> bytes:
        reader, writer = line
        writer.write(self._request(self.page, more))
        is_good, body = await load.answer(reader)
        if not is_good:
            self.errors += 1
        return body

    def _hear(self, kinds: list[str]) -> None:
        for name, followed in self._kinds_by_panel.items():
            if any(kind in followed if followed else kind != "notices" for kind in kinds):
                self._outdated.add(name)
                self._has_news.set()

    async def _listen(self, stream: asyncio.StreamReader) -> None:
        while heard := await stream.readline():
            if heard.startswith(b"data: "):
                self._hear(json.loads(heard.removeprefix(b"data: "))[self.feed])
        self.errors += 1

    async def watch(self, *, rests: int = 0) -> None:
        """Runs until it is cancelled. After each refresh it waits `rests` times as long as that took."""
        line = await asyncio.open_connection("127.0.0.1", self.port)
        whole = (await self._fetch(line)).decode()
        self._kinds_by_panel = {panel["name"]: panel["kinds"].split() for panel in _PANEL.finditer(whole)}
        stream, opening = await asyncio.open_connection("127.0.0.1", self.port)
        opening.write(self._request(f"/tabs/live/?{urlencode({'follow': self.feed})}"))
        listening = asyncio.create_task(self._listen(stream))
        try:
            while await self._has_news.wait():
                self._has_news.clear()
                names = " ".join({"clock", *self._outdated})
                self._outdated.clear()
                asked = time.perf_counter()
                self.on_drawn(await self._fetch(line, f"X-Live-Refresh: {names}\r\n"))
                self.is_drawn = True
                took = time.perf_counter() - asked
                await asyncio.sleep(max(BETWEEN_REFRESHES, rests * took) - took)
        finally:
            listening.cancel()
            opening.close()
            line[1].close()
