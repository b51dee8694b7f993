"""`make bench`, or `make bench ARGS=exchange` for one part. docs/benchmarks.md gives the method."""

import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from apps.core.console import table
from benchmarks import (
    auction,
    bookbuilding,
    brokerage,
    counter,
    dealing,
    durable,
    engine,
    fix,
    idle,
    lists,
    portfolio,
    pricing,
    record,
    rush,
    servicing,
    settlement,
    treasury,
    webhooks,
)
from benchmarks.report import Line
from scripts.server import Server


def primary(folder: Path) -> Iterator[Line]:
    yield from auction.allocating(folder)
    # Each on a server of its own, so that sealing one test's huge book does not run during the next.
    with Server(folder / "intake") as server:
        yield from auction.intake(server)
    with Server(folder / "decision") as server:
        yield from auction.previewing(server)
        yield from auction.deciding(server)


def secondary(folder: Path) -> Iterator[Line]:
    yield from engine.in_memory()
    yield from engine.whole_process(folder)
    yield from engine.depth()
    with Server(folder / "exchange") as server:
        yield from durable.measure(server)


MARKETS = {
    "auction": primary,
    "dealing": dealing.measure,
    "books": bookbuilding.measure,
    "exchange": secondary,
    "counter": counter.measure,
    "pricing": pricing.measure,
    "custody": settlement.measure,
    "servicing": servicing.measure,
    "treasury": treasury.measure,
    "portfolio": portfolio.measure,
    "brokerage": brokerage.measure,
    "fix": fix.measure,
    "webhooks": webhooks.measure,
    "record": record.measure,
    "rush": rush.measure,
    "lists": lists.measure,
    "idle": idle.measure,
}


def main(markets: list[str]) -> int:
    # pyorderbook turns on the root logger.
    logging.getLogger("httpx").setLevel(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        lines = [line for market in markets for line in MARKETS[market](Path(folder))]
    rows = [[*line[:3], "MISSED" if not line.is_met else "met" if line.target else ""] for line in lines]
    print(f"On {os.cpu_count()} cores, which the server, the database and the load share.\n")
    print(table([["", "Measured", "Target", ""], *rows], left=range(4)))
    return 0 if all(line.is_met for line in lines) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(MARKETS)))
