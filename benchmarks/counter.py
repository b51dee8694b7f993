"""How long a quote takes from its dealer's request to the asker's screen, with 200 requests open."""

import statistics
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.report import Line
from scripts.server import Server, chromium

OPEN, FEW, QUOTES, WARM_UP = 200, 20, 100, 5
PAUSE_MS = 300
# Notes the time after the first frame that follows a redraw with the rate in it.
_WATCH = """(rate) => {
    window.shown = new Promise((resolve) => addEventListener("panels-drawn", function look() {
        if (!document.querySelector("main").textContent.includes(rate)) return;
        removeEventListener("panels-drawn", look);
        requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    }));
}"""


def _open_requests(server: Server, asker: Mapping[str, str], dealer: Mapping[str, str], count: int) -> list[int]:
    """Each is quoted by the dealer, and none goes to a simulated firm."""
    dealer_id = server.api(dealer, "me/")["organisation"]
    terms = {"symbol": server.demo["note"], "side": "sell", "titles": 10, "dealers": [dealer_id], "minutes": 30}
    ids = [server.api(asker, "quote-requests/", terms)["id"] for _request in range(count)]
    for request_id in ids:
        server.api(dealer, f"quote-requests/{request_id}/quote/", {"yield": "7.25"})
    return ids


def _time_quotes(server: Server, page: Page, requests: Sequence[int], level: str, what: str) -> Line:
    page.goto("/otc/")
    page.wait_for_timeout(2000)
    times = []
    for turn in range(WARM_UP + QUOTES):
        rate = f"{level}{turn:03}1"
        page.evaluate(_WATCH, rate)
        path = f"quote-requests/{requests[turn % len(requests)]}/quote/"
        began = time.time() * 1000
        server.api(server.demo["bidders"][1], path, {"yield": rate})
        times.append(page.evaluate("window.shown") - began)
        page.wait_for_timeout(PAUSE_MS)
    p95 = statistics.quantiles(times[WARM_UP:], n=20)[-1]
    measured = f"{statistics.median(times[WARM_UP:]):.0f} ms, p95 {p95:.0f} ms"
    return Line(f"A quote to the asker's screen, {what}", measured, "p95 < 300 ms", p95 < 300)


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "counter") as server, chromium() as browser:
        asker, dealer = server.demo["bidders"][:2]
        page = browser.new_page(base_url=server.url)
        page.goto("/")
        page.click(f"button[value={asker['username']}]")
        page.wait_for_selector(".board")
        own = _open_requests(server, asker, dealer, FEW)
        terms = {"symbol": server.demo["note"], "side": "buy", "titles": 10, "minutes": 30}
        asked = {"dealers": [server.api(asker, "me/")["organisation"]]}
        others = [server.api(dealer, "quote-requests/", terms | asked)["id"] for _request in range(OPEN - FEW)]
        yield _time_quotes(server, page, own, "7.2", "20 of 200 requests its own")
        for request_id in others:
            server.api(dealer, f"quote-requests/{request_id}/withdraw/", {})
        own += _open_requests(server, asker, dealer, OPEN - FEW)
        yield _time_quotes(server, page, own, "7.3", "all 200 its own")
