"""What the demo takes of the machine while nobody uses it. Its simulated traders go on."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.report import Line
from scripts.server import Server

SETTLING, SECONDS = 20, 60


def _usage(server: Server) -> tuple[float, float]:
    """Seconds of CPU so far, and megabytes with shared pages counted once."""
    seconds, size, parent = 0.0, 0, psutil.Process(server.process.pid)
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds, size = seconds + sum(process.cpu_times()[:4]), size + process.memory_full_info().pss
    return seconds, size / 2**20


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "idle") as server:
        time.sleep(SETTLING)
        before, _size = _usage(server)
        time.sleep(SECONDS)
        after, size = _usage(server)
    share = 100 * (after - before) / SECONDS
    yield Line("The idle demo", f"{size:,.0f} MB, {share:.1f}% of a core", "< 1 GB, 15%", size < 1024 and share < 15)
