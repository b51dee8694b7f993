"""The exchange's engine against its peers. As a script, it prints the memory of a million resting orders."""

import gc
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import flow
from benchmarks.allocation import megabytes
from benchmarks.flow import COMMANDS, Trades
from benchmarks.report import Line
from scripts.server import CEBUR

# On a shared machine a slow spell can last through several rounds.
ROUNDS = 11
Run = Callable[[], Callable[[], Trades]]


def _race(runs: list[Run]) -> tuple[list[float], list[Trades]]:
    """They take turns, and each keeps its best time. The garbage collector is off for all."""
    best, trades = [float("inf")] * len(runs), []
    for turn in range(ROUNDS):
        for index, run in enumerate(runs):
            gc.collect()
            gc.disable()
            started = time.perf_counter()
            collect = run()
            best[index] = min(best[index], time.perf_counter() - started)
            gc.enable()
            trades += [collect()] if turn == 0 else []
            del collect
    return best, trades


def in_memory() -> Iterator[Line]:
    from benchmarks import peers

    # Plain tuples, so that the loop around each book costs as little as it can.
    steps: list[Any] = [tuple(step) for step in flow.flow()]

    def ours() -> Callable[[], Trades]:
        found = flow.play(engine := flow.new_engine(), steps)
        return lambda: flow.trades_of(found) if engine else []

    times, trades = _race([ours, partial(peers.py_order_book, steps), partial(peers.light_matching_engine, steps)])
    own, py_order_book, light = (COMMANDS / seconds for seconds in times)
    is_same, gain = trades[0] == trades[1] == trades[2], own / max(py_order_book, light)
    yield Line("pyorderbook, lightmatchingengine", f"{py_order_book:,.0f}/s, {light:,.0f}/s")
    yield Line("Engine in memory", f"{own:,.0f}/s, {gain:.1f} x the faster", ">= 3 x", gain >= 3)
    yield Line(
        "Its trades against both",
        f"{len(trades[0]):,}, {'identical' if is_same else 'different'}",
        "identical",
        is_same,
    )


def whole_process(folder: Path) -> Iterator[Line]:
    script = [{"cmd": "list", "symbol": flow.SYMBOL, "reference": "100"}, *(step.fields() for step in flow.flow())]
    (file := folder / "flow.jsonl").write_text("".join(json.dumps(command) + "\n" for command in script))

    def process(*command: str | Path) -> Callable[[], Trades]:
        with (folder / "events.jsonl").open("wb") as out:
            subprocess.run(command, stdout=out, check=True)

        def trades() -> Trades:
            found = map(json.loads, (folder / "events.jsonl").read_text().splitlines())
            return [(e["buy"], e["sell"], e["qty"], int(e["price"].replace(".", ""))) for e in found if "buy" in e]

        return trades

    (own, peer), trades = _race(
        [
            partial(process, CEBUR, "replay", file, "--json"),
            partial(process, sys.executable, "-m", "benchmarks.peers", file),
        ]
    )
    is_met = peer >= 1.5 * own and trades[0] == trades[1]
    yield Line(
        "`cebur replay --json`, whole process", f"{own:.2f} s, {peer / own:.1f} x pyorderbook", ">= 1.5 x", is_met
    )


def depth() -> Iterator[Line]:
    books, best = [(10_000, 50), (100_000, 500)], [float("inf")] * 2
    for _round in range(ROUNDS):
        for index, book in enumerate(books):
            steps, engine = flow.flow(*book), flow.new_engine()
            flow.play(engine, flow.resting(*book))
            started = time.perf_counter()
            flow.play(engine, steps)
            best[index] = min(best[index], time.perf_counter() - started)
    ratio = best[1] / best[0]
    yield Line("Cost with ten times the orders and levels", f"{ratio:.2f} x", "< 1.5 x", ratio < 1.5)
    used = float(subprocess.check_output([sys.executable, "-m", "benchmarks.engine"]))
    yield Line("A million resting orders", f"{used:.0f} MB", "< 600 MB", used < 600)


def main() -> None:
    engine = flow.new_engine()
    for step in flow.resting(1_000_000, 1000):
        flow.play(engine, [step._replace(id=f"order{step.id}")])  # type: ignore[arg-type]
    assert len(engine.tape.orders) == 1_000_000
    print(megabytes(resource.getrusage(resource.RUSAGE_SELF)))


if __name__ == "__main__":
    main()
