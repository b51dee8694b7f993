"""The record of the largest auction: what sealing it takes of the worker, and downloading it of the web."""

import hashlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.books import random_bids
from benchmarks.report import Line
from scripts.server import Server, eventually

BIDS, SET_SIZE = 100_000, 500
DOWNLOADS = 3
MOST_FOR_THE_WORKER, MOST_FOR_THE_WEB = 400, 30


def _find_role(server: Server, role: str) -> psutil.Process:
    children = psutil.Process(server.process.pid).children(recursive=True)
    return next(child for child in children if role in child.cmdline())


@contextmanager
def _watch_memory(process: psutil.Process) -> Iterator[list[float]]:
    """Gives a list that fills with the process's resident megabytes, sampled every 5 ms."""
    samples: list[float] = []
    is_over = threading.Event()

    def sample() -> None:
        while not is_over.is_set():
            samples.append(process.memory_info().rss / 2**20)
            time.sleep(0.005)

    watcher = threading.Thread(target=sample)
    watcher.start()
    try:
        yield samples
    finally:
        is_over.set()
        watcher.join()


def _decide_full_book(server: Server) -> int:
    """Returns an auction in which every bid won, as that makes the longest record."""
    demo, amount = server.demo, str(BIDS * 500_000)
    server.sql("UPDATE convocatorias_programme SET authorised = authorised + %s", int(amount))
    auction, closes_at = server.open_auction(target=amount, maximum=amount, mode="weighted", discloses_book=True)
    bids = random_bids(BIDS)
    for turn, start in enumerate(range(0, BIDS, SET_SIZE)):
        server.bid(demo["bidders"][turn % 2], auction, bids[start : start + SET_SIZE])
    server.travel_to(closes_at)
    version = server.api(demo["issuer"], f"auctions/{auction}/preview/", {"amount": amount})["book_version"]
    server.api(demo["issuer"], f"auctions/{auction}/decision/", {"amount": amount, "book_version": version})
    return auction


def _download(server: Server, auction: int) -> tuple[str, int]:
    """Returns the hash and the size of the issuer's copy."""
    headers = {"Authorization": f"Bearer {server.demo['issuer']['token']}"}
    answer = server.http.get(f"/api/v1/auctions/{auction}/record/", headers=headers, timeout=300)
    answer.raise_for_status()
    return hashlib.sha256(answer.content).hexdigest(), len(answer.content)


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "record", web_processes=1) as server:
        with _watch_memory(_find_role(server, "worker")) as worker:
            auction = _decide_full_book(server)
            decided_at = time.perf_counter()
            eventually(lambda: server.sql("SELECT 1 FROM awards_record WHERE auction_id = %s", auction), 300)
            seconds = time.perf_counter() - decided_at
        with _watch_memory(_find_role(server, "web")) as web, ThreadPoolExecutor(DOWNLOADS) as pool:
            copies = set(pool.map(lambda _turn: _download(server, auction), range(DOWNLOADS)))
    [(_hash, size)] = copies
    peak, growth = max(worker), max(web) - web[0]
    yield Line(
        f"{BIDS:,} bids sealed, and the worker's peak",
        f"{seconds:.1f} s, {peak:,.0f} MB",
        f"< {MOST_FOR_THE_WORKER} MB",
        peak < MOST_FOR_THE_WORKER,
    )
    yield Line(
        f"{DOWNLOADS} downloads at once of its {size / 2**20:.0f} MB add to the web",
        f"{growth:,.0f} MB",
        f"< {MOST_FOR_THE_WEB} MB",
        growth < MOST_FOR_THE_WEB,
    )
