"""The leads' pages of a book with 2,000 investors."""

import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from random import Random
from typing import Any

import httpx

from benchmarks.report import Line, seconds_of
from scripts.server import Server

INVESTORS = 2000
_KINDS = ("pension", "fund", "insurer", "bank", "brokerage", "private", "corporate", "other")


def _write_order(number: int, tranche: int) -> dict[str, Any]:
    random = Random(number)
    rates = random.sample(range(30, 70), 3)
    return {
        "tranche": tranche,
        "investor": {"name": f"Inversionista {number}", "rfc": f"BEN010101{number:03X}", "kind": random.choice(_KINDS)},
        "steps": [{"amount": f"{random.randint(1, 9)}00000", "rate": f"9.{rate}"} for rate in rates],
    }


def _time_page(what: str, browser: httpx.Client, path: str, shows: str, most: int | None = None) -> Line:
    def draw() -> None:
        assert shows in browser.get(path).text

    times = [1000 * seconds_of(draw) for _turn in range(23)][3:]
    median = statistics.median(times)
    measured = f"{median:.0f} ms (slowest {max(times):.0f})"
    return Line(what, measured, f"< {most} ms", median < most) if most else Line(what, measured)


def measure_on(server: Server) -> Iterator[Line]:
    lead, issuer = server.demo["coordinator"], server.demo["book_issuer"]
    path = f"books/{server.demo['open_book']}/"
    book = server.api(lead, path)
    first, second = (tranche["id"] for tranche in book["tranches"])
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda number: server.api(lead, f"{path}orders/", _write_order(number, first)), range(INVESTORS)))
    browser = server.signed_in(lead["username"])
    yield _time_page("The leads' screen, with 2,000 investors", browser, f"/{path}", 'class="demand"', 200)

    for twins in server.api(lead, f"{path}demand/")["tranches"][0]["duplicates"]:
        server.api(lead, f"{path}duplicates/", {"tranche": first, "investor": twins["investors"][0]})
    server.travel_to(datetime.fromisoformat(book["closes_at"]))
    prices = [{"tranche": first, "amount": "400000000", "rate": "9.69"}, {"tranche": second, "amount": "0"}]
    server.api(issuer, f"{path}price/", {"tranches": prices})
    browser = server.signed_in(lead["username"])
    yield _time_page("Its allotment grid", browser, f"/{path}tranches/{first}/allotments/", "data-allots")
    server.api(lead, f"{path}tranches/{first}/allotments/", {})
    version = server.api(issuer, f"{path}demand/")["version"]
    seconds = seconds_of(lambda: server.api(issuer, f"{path}approve/", {"version": version}))
    yield Line("Approving it and signing its record", f"{seconds:.1f} s")


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "bookbuilding") as server:
        yield from measure_on(server)
