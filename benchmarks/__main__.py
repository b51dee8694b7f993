"""`make bench`, or `make bench ARGS=exchange` for one market. docs/benchmarks.md gives the method."""

import os
import sys
import tempfile
from pathlib import Path

from apps.core.console import table
from benchmarks import auction, durable, engine
from benchmarks.report import Line
from scripts.server import Server


def main(markets: list[str]) -> int:
    lines: list[Line] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "auction" in markets:
            lines += auction.allocating(folder)
        with Server(folder) as server:
            if "auction" in markets:
                lines += [*auction.intake(server), *auction.previewing(server), *auction.deciding(server)]
            if "exchange" in markets:
                lines += durable.measure(server)
        if "exchange" in markets:
            lines += [*engine.in_memory(), *engine.whole_process(folder), *engine.depth()]
    rows = [[*line[:3], "MISSED" if not line.is_met else "met" if line.target else ""] for line in lines]
    print(f"On {os.cpu_count()} cores, which the server, the database and the load share.\n")
    print(table([["", "Measured", "Target", ""], *rows], left=range(4)))
    return 0 if all(line.is_met for line in lines) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["auction", "exchange"]))
