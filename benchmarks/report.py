import time
from collections.abc import Callable
from typing import NamedTuple


class Line(NamedTuple):
    what: str
    measured: str
    target: str = ""
    is_met: bool = True


def seconds_of(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started
