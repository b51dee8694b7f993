"""Allocates 100,000 bids in a process of its own, and prints the seconds and the peak memory."""

import json
import resource
import sys
import time

from apps.awards.rules.allocation import Book
from apps.awards.rules.prices import Method
from benchmarks.books import random_bids

BIDS = 100_000
AMOUNT = 20_000_000_000


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    lines = [
        (folio, int(bid["amount"]) // 100, bid.get("percent"), int(bid["rate"].replace(".", "")))
        for folio, bid in enumerate(random_bids(BIDS), 1)
    ]
    started = time.perf_counter()
    shares = list(Book(lines, Method(mode="weighted", basis="discount")).allocate(AMOUNT // 100).shares())
    seconds = time.perf_counter() - started
    assert sum(share.titles for share in shares) * 100 == AMOUNT
    print(json.dumps([seconds, megabytes(resource.getrusage(resource.RUSAGE_SELF))]))


if __name__ == "__main__":
    main()
