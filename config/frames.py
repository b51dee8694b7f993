"""Room for deep calls.

CPython keeps frames in blocks of 16 KB, and maps and unmaps one whenever a call crosses their edge (its issue 142183).
A page's templates cross it dozens of times, which took a tenth of the page's time.
"""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def with_room(call: Callable[..., T], *arguments: object) -> T:
    return call(*arguments)


# A frame this large gets a block with as much again to spare. Only the pages that are used take memory.
with_room.__code__ = with_room.__code__.replace(co_stacksize=2**15)
