"""The primary auction: intake, allocation, the preview and the decision."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import allocation, load
from benchmarks.books import SPREAD, random_bids
from benchmarks.report import Line, seconds_of
from scripts.server import CEBUR, Server

CLIENTS, ROUNDS, SECONDS = 50, 4, 2.5


def intake(server: Server) -> Iterator[Line]:
    """The three loads take turns, so that a noisy moment falls on all of them."""
    demo = server.demo
    bidders, path = demo["bidders"], f"auctions/{demo['open_auction']}/bids/"

    def sending(count: int) -> load.Request:
        bodies = [
            {"operation_code": one["operation_code"], "bids": random_bids(count, level=SPREAD)} for one in bidders
        ]
        return lambda client: load.request(path, bidders[client % 2], bodies[client % 2])

    loads: list[load.Request] = [lambda client: load.request("me/", bidders[client % 2]), sending(1), sending(50)]
    warm_up, tallies = load.Tally(), [load.Tally() for _load in loads]
    for make in loads[:2]:
        load.run(server.port, make, warm_up, clients=CLIENTS, seconds=1)
    for _round in range(ROUNDS):
        for make, tally in zip(loads, tallies, strict=True):
            load.run(server.port, make, tally, clients=CLIENTS, seconds=SECONDS)
    nothing, single, sets = (tally.rate for tally in tallies)
    errors = sum(tally.errors for tally in (warm_up, *tallies))
    stored, last = server.sql("SELECT count(*), max(folio) FROM bids_bid WHERE auction_id = %s", demo["open_auction"])[
        0
    ]
    yield Line("Do-nothing authenticated requests", f"{nothing:,.0f}/s")
    yield Line("Single bids", f"{single:,.0f}/s, {single / nothing:.2f} of that", ">= 0.40", single >= 0.4 * nothing)
    gain = 50 * sets / single
    yield Line("Bids in sets of 50", f"{50 * sets:,.0f}/s, {gain:.1f} x single", ">= 10 x", gain >= 10)
    yield Line("Errors, and gaps in the folios", f"{errors}, {last - stored}", "0, 0", not errors and last == stored)


def allocating(folder: Path) -> Iterator[Line]:
    seconds, megabytes = json.loads(subprocess.check_output([sys.executable, "-m", "benchmarks.allocation"]))
    is_met = seconds < 1 and megabytes < 300
    yield Line("100,000 bids allocated", f"{seconds:.2f} s, {megabytes:.0f} MB", "< 1 s, 300 MB", is_met)
    seconds, megabytes = json.loads(subprocess.check_output([sys.executable, "-m", "benchmarks.allocation", "caps"]))
    yield Line("100,000 bids allocated under caps", f"{seconds:.2f} s, {megabytes:.0f} MB", "< 1 s", seconds < 1)
    rows = [f"{bid['amount']},{bid.get('percent', '')},{bid['rate']}" for bid in random_bids(allocation.BIDS)]
    (sheet := folder / "bids.csv").write_text("\n".join(["amount,percent,rate", *rows]))
    started = time.perf_counter()
    command = [CEBUR, "allocate", str(sheet), "--amount", str(allocation.AMOUNT), "--mode", "weighted", "--json"]
    _pid, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    measured = f"{time.perf_counter() - started:.2f} s, {allocation.megabytes(usage):.0f} MB"
    yield Line("The same by `cebur allocate`, CSV to JSON", measured, is_met=status == 0)


def _closed_book(server: Server, count: int, amount: int, **terms: object) -> int:
    auction, closes_at = server.open_auction(target=str(amount), maximum=str(amount), mode="weighted", **terms)
    bids = random_bids(count, level=0 if "reference" in terms else 7)
    for start in range(0, count, 500):
        server.bid(server.demo["bidders"][start // 500 % 2], auction, bids[start : start + 500])
    server.travel_to(closes_at)
    return auction


def previewing(server: Server) -> Iterator[Line]:
    yield _time_preview(server, "Cut-off screen on 2,000 bids")
    server.allow_long_notes()
    yield _time_preview(server, "The same for a ten-year floater, by coupons", days=3640, reference="tiie_fondeo")


def _time_preview(server: Server, name: str, **terms: object) -> Line:
    auction, issuer = _closed_book(server, 2000, 400_000_000, **terms), server.signed_in("emisor")
    costs = [{"name": kind, "kind": kind, "figure": "0.25", "has_iva": True} for kind in ("flat", "percent", "yearly")]
    server.api(server.demo["issuer"], f"auctions/{auction}/costs/", {"costs": costs}, "PUT")

    def preview() -> None:
        page = issuer.post(f"/auctions/{auction}/cutoff/", data={f"a{auction}-amount": "400,000,000"})
        assert 'class="chosen"' in page.text

    times = [1000 * seconds_of(preview) for _turn in range(23)][3:]
    median = statistics.median(times)
    return Line(name, f"{median:.0f} ms (slowest {max(times):.0f})", "< 150 ms", median < 150)


def deciding(server: Server) -> Iterator[Line]:
    auction, issuer = _closed_book(server, 10_000, 2_000_000_000), server.demo["issuer"]
    choice, bidder = {"amount": "2000000000"}, server.signed_in("postor1")
    version = server.api(issuer, f"auctions/{auction}/preview/", choice)["book_version"]

    def decide_and_look() -> None:
        server.api(issuer, f"auctions/{auction}/decision/", choice | {"book_version": version})
        assert "Su asignación" in bidder.get(f"/auctions/{auction}/bid/").text

    seconds = seconds_of(decide_and_look)
    yield Line("10,000 bids, decision to a bidder's screen", f"{seconds:.2f} s", "< 2 s", seconds < 2)
