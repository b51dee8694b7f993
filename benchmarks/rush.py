"""An auction's last minute: every bidder's screen is live, and does what the page's script would."""

import asyncio
import base64
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from apps.core.sheets.writing import to_xlsx
from benchmarks import load
from benchmarks.books import SPREAD, random_bids
from benchmarks.report import Line
from scripts.server import Server, own_environment

BIDDERS, BIDS, SECONDS = 500, 5000, 60
# A member with this many bids of its own asks for so much at once, every few seconds.
HOG_BIDS, HOG_REQUESTS, BETWEEN_WAVES = 5000, 30, 10
# As in live.js.
BETWEEN_REFRESHES = 0.7


@dataclass
class Rush:
    port: int
    auction: int
    bids: list[float] = field(default_factory=list)
    refreshes: list[float] = field(default_factory=list)
    errors: int = 0
    drawn: int = 0

    async def _ask(self, line: Any, request: bytes, times: list[float], since: float) -> None:
        line[1].write(request)
        self.errors += not (await load.answer(line[0]))[0]
        times.append(time.perf_counter() - since)

    async def screen(self, session: str, page: str) -> None:
        def get(path: str) -> bytes:
            head = f"Host: 127.0.0.1\r\nCookie: sessionid={session}\r\n" + "X-Live-Refresh: 1\r\n" * (path == "bid")
            return f"GET /auctions/{self.auction}/{path}/ HTTP/1.1\r\n{head}\r\n".encode()

        async def listen() -> None:
            while heard := await stream.readline():
                if b"event: change" in heard:
                    changed.set()
            self.errors += 1

        (stream, opening), line = [await asyncio.open_connection("127.0.0.1", self.port) for _each in range(2)]
        changed, is_first = asyncio.Event(), True
        opening.write(get("live"))
        listening = asyncio.create_task(listen())
        try:
            while await changed.wait():
                changed.clear()
                asked = time.perf_counter()
                await self._ask(line, get(page), self.refreshes if page == "bid" else [], asked)
                self.drawn, is_first = self.drawn + is_first, False
                took = time.perf_counter() - asked
                await asyncio.sleep(max(BETWEEN_REFRESHES, 5 * took * (page == "cutoff")) - took)
        finally:
            listening.cancel()
            opening.close()
            line[1].close()

    async def bidder(self, who: dict[str, str], moments: list[float]) -> None:
        line = await asyncio.open_connection("127.0.0.1", self.port)
        for moment, bid in zip(moments, random_bids(len(moments), level=SPREAD), strict=True):
            await asyncio.sleep(moment - time.perf_counter())
            body = {"operation_code": who["operation_code"], "bids": [bid]}
            await self._ask(line, load.request(f"auctions/{self.auction}/bids/", who, body), self.bids, moment)
        line[1].close()

    async def hog(self, requests: list[bytes]) -> None:
        """Hangs up on each wave a second after asking, but for its last few, which it keeps waiting."""
        while True:
            lines = []
            for request in requests * HOG_REQUESTS:
                _reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
                writer.write(request)
                lines.append(writer)
            try:
                await asyncio.sleep(1)
                for writer in lines[:-10]:
                    writer.close()
                await asyncio.sleep(BETWEEN_WAVES - 1)
            finally:
                for writer in lines:
                    writer.close()

    async def run(self, bidders: list[dict[str, str]], issuer: str, heavy: list[bytes]) -> None:
        screens = [asyncio.create_task(self.screen(issuer, "cutoff"))]
        for who in bidders:
            screens.append(asyncio.create_task(self.screen(who["session"], "bid")))
            await asyncio.sleep(0.02)
        while self.drawn < len(screens) and not any(screen.done() for screen in screens):
            await asyncio.sleep(0.1)
        self.refreshes.clear()
        screens.append(asyncio.create_task(self.hog(heavy)))
        start = time.perf_counter() + 1
        moments = [start + SECONDS * number / BIDS for number in range(BIDS)]
        await asyncio.gather(*(self.bidder(who, moments[place::BIDDERS]) for place, who in enumerate(bidders)))
        self.errors += sum(not screen.cancel() for screen in screens)


def _spread(times: list[float]) -> tuple[float, float]:
    return statistics.median(times), statistics.quantiles(times, n=100)[-1]


def _heavy_requests(server: Server, auction: int) -> list[bytes]:
    """Fills a member's book. Returns its request for that book as a workbook, and its upload of the same."""
    member, bids = server.demo["bidders"][0], random_bids(HOG_BIDS, level=SPREAD)
    for start in range(0, HOG_BIDS, 500):
        server.bid(member, auction, bids[start : start + 500])
    rows = [[bid["amount"], bid["rate"]] for bid in bids]
    sheet = {"name": "posturas.xlsx", "content": base64.b64encode(to_xlsx(["monto", "sobretasa"], rows)).decode()}
    download = load.request(f"auctions/{auction}/files/book.xlsx", member)
    return [download, load.request(f"auctions/{auction}/sheet/", member, sheet)]


def _play(folder: Path, *, has_hog: bool) -> Rush:
    with Server(folder) as server:
        rush = Rush(server.port, server.demo["open_auction"])
        environment = own_environment() | {"CEBUR_DATA": str(server.data), "DJANGO_SETTINGS_MODULE": "config.settings"}
        command = [sys.executable, "-m", "benchmarks.crowd", str(rush.auction), str(BIDDERS)]
        bidders = json.loads(subprocess.check_output(command, env=environment))
        heavy = _heavy_requests(server, rush.auction) if has_hog else []
        asyncio.run(rush.run(bidders, server.signed_in("emisor").cookies["sessionid"], heavy))
        [(stored,)] = server.sql("SELECT count(*) FROM bids_bid WHERE auction_id = %s", rush.auction)
    rush.errors += BIDS + (HOG_BIDS if has_hog else 0) - stored
    return rush


def _bids_line(what: str, rush: Rush) -> Line:
    median, p99 = _spread(rush.bids)
    measured = f"p99 {1000 * p99:.0f} ms, median {1000 * median:.0f}, {rush.errors} errors"
    return Line(what, measured, "p99 < 1 s, 0", p99 < 1 and not rush.errors)


def measure(folder: Path) -> Iterator[Line]:
    rush = _play(folder / "rush", has_hog=False)
    yield _bids_line(f"{BIDS:,} bids in a minute, {BIDDERS} live screens", rush)
    median, p99 = _spread(rush.refreshes)
    yield Line("A screen's refresh meanwhile", f"p99 {p99:.1f} s, median {median:.1f}")
    yield _bids_line("The same beside a flood of files and uploads", _play(folder / "flood", has_hog=True))
