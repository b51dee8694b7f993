"""Allocates 100,000 bids in a process of its own, and prints the seconds and the peak memory.

With the argument `caps`, they are of 200 firms under a cap, and one in fifty gives no rate.
"""

import json
import resource
import sys
import time
from dataclasses import replace
from random import Random

from apps.awards.rules.allocation import Book, Line
from apps.awards.rules.prices import Method
from benchmarks.books import random_bids

BIDS = 100_000
FIRMS = 200
AMOUNT = 20_000_000_000


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    lines: list[Line] = [
        (folio, int(bid["amount"]) // 100, bid.get("percent"), int(bid["rate"].replace(".", "")))
        for folio, bid in enumerate(random_bids(BIDS), 1)
    ]
    method = Method(mode="weighted", basis="discount")
    firms = None
    if "caps" in sys.argv:
        method = replace(method, cap_percent=1, noncompetitive_percent=10)
        lines = [line if line[0] % 50 else (line[0], line[1], None, None) for line in lines]
        # A few large firms pass their caps, and many small ones do not.
        firms = {folio: int(FIRMS * Random(folio).random() ** 2) for folio in range(1, BIDS + 1)}
    started = time.perf_counter()
    allocation = Book(lines, method, firms).allocate(AMOUNT // 100)
    shares = list(allocation.shares())
    seconds = time.perf_counter() - started
    assert sum(share.titles for share in shares) * 100 == AMOUNT
    assert bool(allocation.trims) == bool(firms)
    print(json.dumps([seconds, megabytes(resource.getrusage(resource.RUSAGE_SELF))]))


if __name__ == "__main__":
    main()
