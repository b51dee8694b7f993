"""What each client got of each bid."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from apps.awards.rules.clients import OWN_ACCOUNT, Client, Holding, merge_holdings, share_cash
from apps.bids.rules.entry import Offer
from apps.core.money import face_of

NO_CASH = Decimal("0.00")


class Allotment(NamedTuple):
    """One client's part of one bid. A bid that won nothing has one too, with no price."""

    folio: int
    reference: str
    offer: Offer
    client: Client
    titles: int
    price: Decimal | None
    cash: Decimal
    is_struck: bool = False
    is_trimmed: bool = False
    is_void: bool = False
    is_corrected: bool = False
    # The bid named nobody, and the member's split gave titles at its price to clients.
    is_split: bool = False
    may_be_corrected: bool = False

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @property
    def status(self) -> str:
        if self.is_struck:
            return "struck"
        if self.is_void:
            return "void"
        return "won" if self.titles else "lost"


@dataclass(frozen=True)
class ClientAward:
    """All that one client bid for and got in one auction."""

    client: Client
    allotments: list[Allotment]

    @property
    def titles(self) -> int:
        return sum(one.titles for one in self.allotments)

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @property
    def cash(self) -> Decimal:
        return sum((one.cash for one in self.allotments), NO_CASH)

    @property
    def prices(self) -> list[Decimal]:
        return sorted({one.price for one in self.allotments if one.price is not None})

    @property
    def bids(self) -> list[Allotment]:
        """Those that were this client's alone."""
        return [one for one in self.allotments if not one.is_split]

    @property
    def assigned(self) -> list[Holding]:
        """What the split gave it, without the bids that it came from, since those are other clients' too."""
        shared = (one for one in self.allotments if one.is_split)
        return merge_holdings(Holding(one.client, one.titles, one.price, one.cash) for one in shared if one.price)


def apply_split(bids: Sequence[Allotment], lines: Sequence[Holding]) -> list[Allotment]:
    """Returns the bids in folio order, with each that named nobody cut among the split's lines at its price."""
    split_prices = {line.price for line in lines if line.client != OWN_ACCOUNT}
    pools: dict[Decimal, list[Allotment]] = defaultdict(list)
    found = []
    for bid in bids:
        if bid.client == OWN_ACCOUNT and bid.price is not None and bid.price in split_prices:
            pools[bid.price].append(bid)
        else:
            found.append(bid)
    for price, pool in pools.items():
        found += _cut_pool(pool, merge_holdings(line for line in lines if line.price == price))
    return sorted(found, key=lambda one: one.folio)


def _cut_pool(pool: Sequence[Allotment], lines: Sequence[Holding]) -> Iterator[Allotment]:
    """Fills each line from the earliest bids that are left, and the own account last. A line keeps its cash."""
    left = deque((bid, bid.titles) for bid in pool)
    for line in sorted(lines, key=lambda line: line.client == OWN_ACCOUNT):
        pieces = []
        lacking = line.titles
        while lacking:
            bid, titles = left.popleft()
            taken = min(titles, lacking)
            pieces.append((bid, taken))
            lacking -= taken
            if taken < titles:
                left.appendleft((bid, titles - taken))
        shares = share_cash(line.cash, [taken for _bid, taken in pieces])
        for (bid, taken), cash in zip(pieces, shares, strict=True):
            is_still_own = line.client == OWN_ACCOUNT and taken == bid.titles
            yield bid._replace(
                client=line.client, titles=taken, cash=cash, is_split=True, may_be_corrected=is_still_own
            )


def group_by_client(allotments: Iterable[Allotment]) -> list[ClientAward]:
    """Returns each client's award, the largest first."""
    by_client: dict[Client, list[Allotment]] = defaultdict(list)
    for one in allotments:
        by_client[one.client].append(one)
    awards = [ClientAward(client, own) for client, own in by_client.items()]
    return sorted(awards, key=lambda award: (-award.titles, award.client.label.casefold()))
