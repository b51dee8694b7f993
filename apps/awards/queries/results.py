"""Results, as far as `disclosure` allows. Awards are reached only through the bids that the user may see."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, F, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.http import Http404
from django.utils.translation import gettext as _

from apps.awards.models import Result, Trim
from apps.awards.queries import books, disclosure
from apps.awards.queries.books import Choice, Standing
from apps.awards.queries.methods import restore_method
from apps.awards.rules.allocation import Allocation, Book, Stated
from apps.awards.rules.ladder import Rung, ladder
from apps.bids.models import Bid
from apps.bids.queries import bids
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.core.money import face_of, titles_of
from apps.participants.models import User
from apps.rates.models import ReferenceRate

# Non-competitive bids are served first, so they sort below any rate.
_RANK = Coalesce("rate_bp", -10_000)


class Lot(NamedTuple):
    """The titles that one bidder won at one price."""

    price: Decimal
    titles: int
    cash: Decimal


@dataclass(frozen=True)
class Position:
    """What one bidder won, or what the underwriter took to complete the issue. The highest price comes first."""

    bids: int
    lots: list[Lot]
    is_top_up: bool = False

    @property
    def titles(self) -> int:
        return sum(lot.titles for lot in self.lots)

    @property
    def cash(self) -> Decimal:
        return sum((lot.cash for lot in self.lots), Decimal("0.00"))

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @property
    def summary(self) -> str:
        if self.is_top_up:
            return _("As you offered, you take the titles that the bids left uncovered.")
        return _("You were awarded titles.") if self.titles else _("None of your bids won.")


class Disclosed(NamedTuple):
    """A row of the book that bidders are shown. It has no place for a name."""

    folio: int
    titles: int | None
    percent: int | None
    rate_bp: int | None
    is_own: bool
    is_struck: bool
    won: int | None
    price: Decimal | None

    @property
    def offer(self) -> Offer:
        return Offer(self.titles, self.percent, self.rate_bp)

    @property
    def allocated(self) -> Decimal | None:
        return face_of(self.won) if self.won else None


def result(auction: Auction, user: User | None = None) -> Result | None:
    """Returns the result as this user may see it, or with no user as the notices state it."""
    if not auction.is_decided:
        return None
    return disclosure.show_result(auction.result, user)


def decided(auction: Auction, user: User | None = None) -> Result:
    if (found := result(auction, user)) is None:
        raise Http404
    return found


def with_results(rows: QuerySet[Auction]) -> QuerySet[Auction]:
    return rows.select_related("result")


def with_awards(rows: QuerySet[Bid]) -> QuerySet[Bid]:
    return rows.select_related("award", "trim")


def listed(book: QuerySet[Bid]) -> QuerySet[Bid]:
    """Adds all that a page of the book shows, and puts the best rate first."""
    return (
        with_awards(book).select_related("submission__user", "strike__by").alias(rank=_RANK).order_by("rank", "folio")
    )


def awarded_bids(user: User, auction: Auction) -> QuerySet[Bid]:
    """Returns the user's bids with their awards.

    The desk keyed some of them, but has no business with what they won.
    """
    if user.is_desk:
        raise Http404
    return with_awards(bids.bids(user, auction))


def top_up(user: User, auction: Auction) -> Position | None:
    """Returns what the underwriter took, if it took any and the user may know."""
    found = result(auction, user)
    if found is None or found.price is None or not found.top_up:
        return None
    return Position(0, [Lot(found.price, titles_of(found.top_up), found.top_up_cash)], is_top_up=True)


def position(user: User, auction: Auction) -> Position | None:
    """Returns what the user won.

    It is None before the decision, and for anyone who neither bid nor completed the issue.
    """
    if auctions.is_coordinator(user, auction):
        return top_up(user, auction)
    if not (user.may_view and auction.is_decided):
        return None
    by_price = bids.bids(user, auction).order_by("-award__price").values_list("award__price")
    sums = list(by_price.annotate(Count("id"), Sum("award__titles"), Sum("award__cash")))
    if not sums:
        return None
    sent = sum(count for _price, count, _titles, _cash in sums)
    lots = [Lot(price, int(titles), cash) for price, _count, titles, cash in sums if price is not None]
    return Position(sent, lots)


def disclosed(user: User, auction: Auction) -> QuerySet[Bid, Any]:
    """Returns the fields of `Disclosed`, best rate first."""
    rows = bids.nameless_book(user, auction).annotate(won=F("award__titles"), price=F("award__price"))
    return rows.alias(rank=_RANK).order_by("rank", "folio")


def replayed(found: Result, rows: QuerySet[Bid]) -> tuple[Standing, Allocation]:
    """Returns the book and its allocation as they were decided, for charts and reports."""
    reference = None if found.reference_rate is None else ReferenceRate(rate=found.reference_rate)
    standing = books.standing_of(found.auction, rows, reference, restore_method(found))
    return standing, standing.allocate(Choice(found.chosen_amount, found.chosen_cutoff))


class NamelessReplay(NamedTuple):
    rungs: list[Rung]
    allocation: Allocation
    own_bids: list[Disclosed]


def replay_nameless(user: User, found: Result) -> NamelessReplay:
    """Returns the demand and its allocation from the book without names alone, and which valid bids are the user's."""
    rows = [Disclosed(**row) for row in disclosed(user, found.auction) if not row["is_struck"]]
    titles = titles_of(found.amount)
    # The disclosed record has these too. Whose each bid is stays unread.
    trims = Trim.objects.filter(bid__auction=found.auction).values_list("bid__folio", "titles")
    book = Book((row[:4] for row in rows), restore_method(found), stated=Stated(titles, dict(trims)))
    chosen = found.auction.sizing.count_titles(found.chosen_amount) if found.chosen_amount else titles
    allocation = book.allocate(chosen, cutoff=found.cutoff, top_up=bool(found.top_up))
    return NamelessReplay(ladder(book, titles, chosen=chosen), allocation, [row for row in rows if row.is_own])
