"""A bidding firm's desk: a busy hour by keyboard, a full board, and what limits cost a bid."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import load
from benchmarks.books import SPREAD, random_bids
from benchmarks.report import Line, seconds_of
from scripts.server import Server, chromium

AUCTIONS, ORDERS = 50, 2000
CLIENTS, ROUNDS, SECONDS = 50, 6, 2
_OUT_OF_REACH = "900000000000000"


def send_twenty_orders(server: Server, page: Page) -> tuple[float, int]:
    """Pastes the second bidder's orders for six auctions on its pad, from its board, and sends them.

    Returns the seconds from the paste until six receipts show, and the keys that were pressed after the paste.
    """
    bidder = server.demo["bidders"][1]
    auctions = [row for row in server.api(bidder, "board/")["results"] if row["state"] == "open"][-6:]
    clients = server.api(bidder, "firm/clients/")["results"]
    lines = []
    for number, client in enumerate(clients[:20]):
        auction = auctions[number % 6]
        lines.append(
            f"{auction['ticker']}\t{number + 1},000,000\t{auction['indicative_rate']}\t{client['name']}\tK-{number}"
        )
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("(text) => navigator.clipboard.writeText(text)", "\r\n".join(lines))
    page.keyboard.press("p")
    page.wait_for_selector(".grid input:focus")

    began = time.perf_counter()
    with page.expect_navigation():
        page.keyboard.press("Control+v")
    pressed = []
    for ready in (".grid input:focus", "[value=send]:not([aria-disabled])"):
        page.wait_for_load_state()
        page.wait_for_selector(ready)
        with page.expect_navigation():
            page.keyboard.press("Control+Enter")
        pressed += ["Control", "Enter"]
    page.wait_for_selector(".sent.good >> nth=5")
    return time.perf_counter() - began, len(pressed)


def _by_keyboard(server: Server) -> Line:
    with chromium() as browser:
        page = browser.new_page(base_url=server.url)
        page.goto("/")
        page.click("button[value=postor2]")
        page.wait_for_selector(".board")
        seconds, keys = send_twenty_orders(server, page)
    measured = f"{seconds:.1f} s, {keys} keys"
    return Line("Twenty pasted orders sent to six auctions", measured, "< 30 s, 10", seconds < 30 and keys <= 10)


def _with_limits(server: Server) -> Line:
    """One firm has every limit, and the other none. They take turns."""
    demo = server.demo
    path = f"auctions/{demo['open_auction']}/bids/"
    names = ("per_bid", "per_user_day", "per_issuer", "per_day", "release_above")
    server.api(demo["bidders"][0], "firm/limits/", dict.fromkeys(names, _OUT_OF_REACH), "PUT")

    def sending(bidder: dict[str, str]) -> load.Request:
        body = {"operation_code": bidder["operation_code"], "bids": random_bids(1, level=SPREAD)}
        return lambda _client: load.request(path, bidder, body)

    loads = [(sending(bidder), load.Tally()) for bidder in demo["bidders"]]
    for make, _tally in loads:
        load.run(server.port, make, load.Tally(), clients=CLIENTS, seconds=1)
    for _round in range(ROUNDS):
        for make, tally in loads:
            load.run(server.port, make, tally, clients=CLIENTS, seconds=SECONDS)
    limited, free = (tally for _make, tally in loads)
    share = limited.rate / free.rate
    is_met = share >= 0.8 and not (limited.errors or free.errors)
    return Line("Bids of a firm with limits", f"{limited.rate:,.0f}/s, {share:.2f} of one without", ">= 0.8", is_met)


def _draw_board(server: Server) -> Line:
    bidder = server.demo["bidders"][1]
    size = {"target": "10000000", "maximum": "10000000"}
    auctions = [server.publish_auction(**size)[0] for _more in range(AUCTIONS - 1)]
    auctions.append(server.open_auction(**size)[0])
    for auction in auctions:
        server.bid(bidder, auction, [{"amount": "100000", "rate": "7.00"}] * 10)
    for number in range(ORDERS):
        server.api(bidder, "pad/", {"auction": auctions[number % AUCTIONS], "amount": "100000", "rate": "7.10"})
    browser = server.signed_in(bidder["username"])

    def draw() -> None:
        assert browser.get("/").text.count("unsent-count") >= AUCTIONS

    times = [1000 * seconds_of(draw) for _turn in range(23)][3:]
    median = statistics.median(times)
    measured = f"{median:.0f} ms (slowest {max(times):.0f})"
    return Line("The board, with 50 auctions and 2,000 orders", measured, "< 150 ms", median < 150)


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "dealing") as server:
        yield _by_keyboard(server)
        yield _with_limits(server)
        yield _draw_board(server)
