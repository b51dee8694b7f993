"""An auction's last minute: every bidder's screen is live, and does what the page's script would."""

import asyncio
import base64
import json
import math
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from apps.core.sheets.writing import to_xlsx
from benchmarks import load
from benchmarks.books import SPREAD, random_bids
from benchmarks.report import Line
from benchmarks.screens import Screen
from scripts.server import Server, own_environment

BIDDERS, BIDS, SECONDS = 500, 5000, 60
LONGEST_WAIT = 60
# A member with this many bids of its own asks for so much at once, every few seconds.
HOG_BIDS, HOG_REQUESTS, BETWEEN_WAVES = 5000, 30, 10
_RECEIPT = re.compile(rb"/receipts/([0-9a-f-]{36})\.pdf")


@dataclass
class Rush:
    port: int
    auction: int
    bids: list[float] = field(default_factory=list)
    # By receipt: when its bid was due to be sent, and when its bidder's screen first showed it.
    sent_at: dict[str, float] = field(default_factory=dict)
    shown_at: dict[str, float] = field(default_factory=dict)
    errors: int = 0

    def note_receipts(self, panels: bytes) -> None:
        for receipt in _RECEIPT.findall(panels):
            self.shown_at.setdefault(receipt.decode(), time.perf_counter())

    def open_screen(self, session: str, page: str, on_drawn: Callable[[bytes], None]) -> Screen:
        auction = f"/auctions/{self.auction}"
        return Screen(self.port, session, f"{auction}/{page}/", f"{auction}/live/", on_drawn)

    async def bidder(self, who: dict[str, str], moments: list[float]) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        for moment, bid in zip(moments, random_bids(len(moments), level=SPREAD), strict=True):
            await asyncio.sleep(moment - time.perf_counter())
            body = {"operation_code": who["operation_code"], "bids": [bid]}
            writer.write(load.request(f"auctions/{self.auction}/bids/", who, body))
            is_taken, answer = await load.answer(reader)
            self.bids.append(time.perf_counter() - moment)
            if is_taken:
                self.sent_at[json.loads(answer)["receipt"]["receipt"]] = moment
            else:
                self.errors += 1
        writer.close()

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
        screens = [self.open_screen(issuer, "cutoff", lambda panels: None)]
        tasks = [asyncio.create_task(screens[0].watch(rests=5))]
        for who in bidders:
            screens.append(self.open_screen(who["session"], "bid", self.note_receipts))
            tasks.append(asyncio.create_task(screens[-1].watch()))
            await asyncio.sleep(0.04)
        while not all(screen.is_drawn for screen in screens) and not any(task.done() for task in tasks):
            await asyncio.sleep(0.1)
        tasks.append(asyncio.create_task(self.hog(heavy)))
        start = time.perf_counter() + 1
        moments = [start + SECONDS * number / BIDS for number in range(BIDS)]
        await asyncio.gather(*(self.bidder(who, moments[place::BIDDERS]) for place, who in enumerate(bidders)))
        gives_up_at = time.perf_counter() + LONGEST_WAIT
        while len(self.shown_at) < len(self.sent_at) and time.perf_counter() < gives_up_at:
            await asyncio.sleep(0.1)
        self.errors += sum(screen.errors for screen in screens) + sum(task.done() for task in tasks)
        for task in tasks:
            task.cancel()

    def list_waits_to_be_shown(self) -> list[float]:
        """A bid that was never shown has waited for ever."""
        return [self.shown_at.get(receipt, math.inf) - moment for receipt, moment in self.sent_at.items()]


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
    median, p99 = _spread(rush.list_waits_to_be_shown())
    measured = f"p99 {p99:.1f} s, median {median:.2f}"
    yield Line("  until its bidder's screen shows it", measured, "< 3 s, < 0.5", p99 < 3 and median < 0.5)
    yield _bids_line("The same beside a flood of files and uploads", _play(folder / "flood", has_hog=True))
