"""Everyone who uses the platform during a drill, each in a thread: bidders, traders and a brokerage's clients."""

import threading
import time
import uuid
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import datetime, timedelta
from functools import partial
from random import Random
from typing import NamedTuple, Self

from drills.clock import Clock
from drills.cluster import PATIENCE, Cluster
from drills.counter import Counter
from drills.diary import Diary
from drills.fix import Line
from drills.rest import Caller

# The demo leaves this book empty.
SYMBOL, VENUE = "PRUEBA A", "NORTE"
LINES_A_BIDDER = 4
# Seconds between one line's requests, which leaves two cores time for restarts. Near the close bidders do not pause.
PAUSE, LAST_MOMENTS = 0.4, timedelta(seconds=3)
DEALING_PAUSE = 1
AMOUNT = "20000000"


class Auction(NamedTuple):
    id: int
    opens_at: datetime
    closes_at: datetime
    # A book that is built in the same window, and its one tranche.
    book: int = 0
    tranche: int = 0


class Crowd:
    def __init__(self, cluster: Cluster, clock: Clock, diary: Diary) -> None:
        self._cluster, self._clock, self._diary, self._http = cluster, clock, diary, cluster.client()
        self._leaving, self._giving_up = threading.Event(), threading.Event()
        self._threads = ThreadPoolExecutor(2 * LINES_A_BIDDER + 14)
        self._running: list[Future[None]] = []
        self.issuer, self.line = self.caller(cluster.demo["issuer"]), Line(cluster, diary, self._giving_up)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *more: object) -> None:
        """Each waits for the answer to its last request, so that nothing stored is left unaccounted for."""
        self._leaving.set()
        wait(self._running, 5 if failure else PATIENCE)
        self._giving_up.set()
        self._threads.shutdown()
        self.line.close()
        self._http.close()
        self.check()

    def check(self) -> None:
        for future in self._running:
            if future.done():
                future.result()

    def caller(self, account: Mapping[str, str]) -> Caller:
        return Caller(self._http, account, self._clock, self._diary, self._giving_up)

    def trade(self) -> None:
        traders = [self.caller(account) for account in self._cluster.demo["traders"]]
        listings = traders[0].ask("listings/")["results"]
        [listing] = [one["id"] for one in listings if (one["symbol"], one["venue_code"]) == (SYMBOL, VENUE)]
        self._begin(self._keep, partial(self._order, traders[0], listing, "buy"))
        self._begin(self._keep, partial(self._order, traders[1], listing, "sell"))
        self._begin(self._keep, partial(self._instruct, self.caller(self._cluster.demo["clients"][0])))
        self._begin(self._keep, self._order_by_fix)
        asker, dealer = (self.caller(account) for account in self._cluster.demo["bidders"][:2])
        self._begin(self._keep, Counter(asker, dealer, self._cluster.demo["note"], self._threads).deal, DEALING_PAUSE)

    def bid(self, auction: Auction) -> list[Future[None]]:
        """Each line ends once it has had the answer to a bid sent after the close."""
        bidders = [self.caller(account) for account in self._cluster.demo["bidders"]]
        codes = [one.ask(f"auctions/{auction.id}/operation-code/")["operation_code"] for one in bidders]
        seats = list(zip(bidders, codes, strict=True)) * LINES_A_BIDDER
        building = [self._begin(self._build, bidder, auction) for bidder in bidders]
        return [*building, *(self._begin(self._rush, bidder, code, auction) for bidder, code in seats)]

    def decide(self, auction: Auction) -> list[Future[None]]:
        """Two different decisions at once, of which only one may stand."""
        path = f"auctions/{auction.id}"
        version = self.issuer.ask(f"{path}/preview/", {"amount": AMOUNT})["book_version"]
        send = partial(self.issuer.commit, "decision", f"{path}/decision/", times=2, auction=auction.id)
        choices = [{"amount": amount, "book_version": version} for amount in (AMOUNT, "15000000")]
        deciding = [self._begin(partial(send, choice, key=uuid.uuid4().hex)) for choice in choices]
        return [*deciding, *self._approve(auction)]

    def _approve(self, auction: Auction) -> list[Future[None]]:
        """Prices and allots the book, and then approves it twice at once."""
        path = f"books/{auction.book}"
        self.issuer.ask(
            f"{path}/price/", {"tranches": [{"tranche": auction.tranche, "amount": "1000000", "rate": "8"}]}
        )
        self.caller(self._cluster.demo["coordinator"]).ask(f"{path}/tranches/{auction.tranche}/allotments/", {})
        body = {"version": self.issuer.ask(f"{path}/demand/")["version"]}
        send = partial(self.issuer.commit, "approval", f"{path}/approve/", body, times=2, book=auction.book)
        return [self._begin(partial(send, key=uuid.uuid4().hex)) for _ in range(2)]

    def _begin(self, work: Callable[..., None], *arguments: object) -> Future[None]:
        self._running.append(future := self._threads.submit(work, *arguments))
        return future

    def _keep(self, act: Callable[[Random, str], None], pause: float = PAUSE) -> None:
        random = Random()
        while not self._leaving.wait(pause):
            act(random, uuid.uuid4().hex)

    def _rush(self, bidder: Caller, code: str, auction: Auction) -> None:
        random, left = Random(), timedelta.max
        while left > timedelta() and not self._leaving.is_set():
            time.sleep(PAUSE if left > LAST_MOMENTS else 0)
            key, left = uuid.uuid4().hex, auction.closes_at - self._clock.earliest()
            # The client's name marks each bid, so that one stored twice, or stored and refused, can be found.
            bids = [
                {
                    "amount": f"{random.randint(1, 5)}000000",
                    "rate": f"7.{random.randint(10, 99)}",
                    "client": f"{key}-{n}",
                }
                for n in range(random.choice((1, 1, 1, 3)))
            ]
            path, body = f"auctions/{auction.id}/bids/", {"operation_code": code, "bids": bids}
            bidder.commit("bid", path, body, key=key, times=_times(random), auction=auction.id)

    def _build(self, bidder: Caller, auction: Auction) -> None:
        """Sends orders to the book, and amends or withdraws some. It never withdraws its first."""
        random, left = Random(), timedelta.max
        standing: list[int] = []
        while left > timedelta() and not self._leaving.is_set():
            time.sleep(PAUSE if left > LAST_MOMENTS else 0)
            key, left = uuid.uuid4().hex, auction.closes_at - self._clock.earliest()
            step = {"amount": f"{random.randint(1, 5)}000000.00", "rate": f"7.{random.randint(10, 99)}"}
            path, body, luck = f"books/{auction.book}/orders/", {"steps": [step]}, random.random()
            if luck < 0.15 and len(standing) > 1:
                path, body = f"{path}{standing.pop()}/withdraw/", {}
            elif luck < 0.5 and standing:
                path += f"{random.choice(standing)}/amend/"
            taken = bidder.commit("book", path, body, key=key, times=_times(random), book=auction.book)
            if taken and taken["version"] == 1:
                standing.append(taken["id"])

    def _order(self, trader: Caller, listing: int, side: str, random: Random, key: str) -> None:
        # Sellers bring enough for all three buyers.
        qty = 100 * random.randint(1, 3) * (4 if side == "sell" else 1)
        body = {"listing": listing, "side": side, "qty": qty, "price": _price(random)}
        trader.commit("order", "market/orders/", body, key=key, times=_times(random))

    def _instruct(self, client: Caller, random: Random, key: str) -> None:
        terms = {"side": "buy", "symbol": SYMBOL, "type": "limit", "qty": 100 * random.randint(1, 3), "price": "50.02"}
        body = {"account": client.account["account"], "route": "book", **terms}
        client.commit("instruction", "instructions/", body, key=key, times=_times(random))

    def _order_by_fix(self, random: Random, key: str) -> None:
        self.line.order(key, symbol=SYMBOL, side="buy", qty=100 * random.randint(1, 3), price=_price(random))


def _price(random: Random) -> str:
    return random.choice(("49.99", "50.00", "50.01"))


def _times(random: Random) -> int:
    return 2 if random.random() < 0.1 else 1
