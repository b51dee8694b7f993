"""Results are public. Awards are reached only through the bids that the user may see."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, Max, Min, QuerySet, Sum
from django.http import Http404

from apps.awards.models import Result
from apps.awards.queries import books
from apps.awards.queries.books import Choice, Standing
from apps.awards.rules.allocation import Allocation
from apps.bids.models import Bid
from apps.bids.queries import bids
from apps.convocatorias.models import Auction
from apps.core.models import ReferenceRate
from apps.core.money import face_of
from apps.participants.models import User


@dataclass(frozen=True)
class Position:
    """What one bidder won. `price` is None unless it is the same for all its titles."""

    bids: int
    winning_bids: int
    titles: int
    cash: Decimal
    price: Decimal | None

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


def result(auction: Auction) -> Result | None:
    return Result.objects.filter(auction=auction).first() if auction.is_decided else None


def decided(auction: Auction) -> Result:
    if (found := result(auction)) is None:
        raise Http404
    return found


def with_results(rows: QuerySet[Auction]) -> QuerySet[Auction]:
    return rows.select_related("result")


def with_awards(rows: QuerySet[Bid]) -> QuerySet[Bid]:
    return rows.select_related("award")


def awarded_bids(user: User, auction: Auction) -> QuerySet[Bid]:
    """The desk keyed some of them, but has no business with what they won."""
    if user.is_desk:
        raise Http404
    return with_awards(bids.bids(user, auction))


def position(user: User, auction: Auction) -> Position | None:
    """None before the decision, and for anyone who did not bid."""
    if not (user.is_bidder and auction.is_decided):
        return None
    sums = bids.bids(user, auction).aggregate(
        sent=Count("id"),
        won=Count("award"),
        total=Sum("award__titles", default=0),
        cash=Sum("award__cash", default=Decimal("0.00")),
        low=Min("award__price"),
        high=Max("award__price"),
    )
    price = sums["low"] if sums["low"] == sums["high"] else None
    return Position(sums["sent"], sums["won"], int(sums["total"]), sums["cash"], price) if sums["sent"] else None


def replayed(found: Result, rows: QuerySet[Bid]) -> tuple[Standing, Allocation]:
    """The book and its allocation as they were decided, for charts and reports."""
    reference = None if found.reference_rate is None else ReferenceRate(rate=found.reference_rate)
    standing = books.standing_of(found.auction, rows, reference)
    return standing, standing.allocate(Choice(found.chosen_amount, found.chosen_cutoff))
