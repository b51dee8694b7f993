"""A book as the issuer decides on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from apps.awards.models import TopUpOffer
from apps.awards.rules.allocation import Allocation, Book
from apps.awards.rules.ladder import Rung, ladder
from apps.awards.rules.prices import Method
from apps.bids.models import Bid
from apps.bids.queries import bids
from apps.bids.rules.entry import titles_wanted
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import amount_problems
from apps.core import clock
from apps.core.fingerprints import hashed_as
from apps.core.money import face_of, pesos, scaled, titles_of
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import digest
from apps.participants.models import Organisation, User
from apps.rates.models import ReferenceRate
from apps.rates.queries.values import latest_reference, recent_reference
from apps.rates.rules.values import check_rate


@hashed_as("Choice", "amount cutoff", optional="reference_rate")
class Choice(NamedTuple):
    """With no amount the issuer declares the auction void. `reference_rate` is the day's, if it had to enter one."""

    amount: Decimal | None
    cutoff: Decimal | None = None
    reference_rate: Decimal | None = None


class Entry(NamedTuple):
    folio: int
    titles: int | None
    percent: int | None
    rate_bp: int
    id: int
    organisation_id: int
    struck: int | None


class Stake(NamedTuple):
    """One participant's part in an allocation."""

    organisation: int
    name: str
    bids: int
    demand: Decimal
    amount: Decimal
    cash: Decimal
    winning_bids: int = 0


@dataclass(slots=True)
class _Sums:
    bids: int = 0
    winning_bids: int = 0
    wanted_titles: int = 0
    won_titles: int = 0
    centavos: int = 0


@dataclass(frozen=True)
class Standing:
    """A book and what prices it. While it `needs_reference`, its `reference` is too old and serves only to preview."""

    auction: Auction
    valid: dict[int, Entry]
    struck: list[int]
    bidders: set[int]
    book: Book
    reference: ReferenceRate | None
    top_up: bool
    needs_reference: bool = False
    is_reference_entered: bool = False

    def priced_for(self, choice: Choice) -> "Standing":
        """Returns the book priced on the reference that the issuer entered, or as it is if there is none."""
        if choice.amount is None or choice.reference_rate is None:
            return self
        if not self.needs_reference:
            message = _("Leave the reference rate out. It is entered only for a spread that lacks a recent one.")
            raise Refusal("reference_not_needed", message, attr="reference_rate")
        try:
            rate = check_rate(choice.reference_rate)
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.problems[0].message, attr="reference_rate") from None
        # It is never saved to the series, since one issuer's word must not price another's auction or coupon.
        entered = ReferenceRate(reference=self.auction.reference, day=clock.today(), rate=rate)
        book = self.book.with_method(method_of(self.auction, rate))
        return replace(self, book=book, reference=entered, needs_reference=False, is_reference_entered=True)

    def check_reference(self, choice: Choice) -> None:
        """Refuses to issue on a reference that is too old. Declaring the auction void needs none."""
        if choice.amount is not None and self.needs_reference:
            message = _("No value of %(name)s is from the last 7 days. Enter today's with the decision.")
            name = self.auction.get_reference_display()
            raise Conflict("reference_too_old", message, attr="reference_rate", name=name)

    def allocate(self, choice: Choice) -> Allocation:
        if choice.amount is None:
            return Allocation(self.book.method)
        refuse_any(amount_problems(choice.amount, "amount"))
        if choice.amount > self.auction.maximum:
            message = _("The amount cannot exceed the convocatoria's maximum, %(maximum)s.")
            raise Refusal("above_maximum", message, attr="amount", maximum=pesos(self.auction.maximum))
        return self.book.allocate(titles_of(choice.amount), cutoff=choice.cutoff, top_up=self.top_up)

    def rungs(self, amount: Decimal) -> list[Rung]:
        return ladder(self.book, titles_of(amount), top_up=self.top_up)

    def demand_titles(self, allocation: Allocation) -> int:
        """Returns the valid demand. With nothing issued, percentages count at the target."""
        return self.book.demand.at(allocation.titles or titles_of(self.auction.target))

    def stakes(self, allocation: Allocation) -> list[Stake]:
        """Returns each participant's part, the largest award first."""
        issue = allocation.titles or titles_of(self.auction.target)
        sums: dict[int, _Sums] = defaultdict(_Sums)
        for entry in self.valid.values():
            own = sums[entry.organisation_id]
            own.bids += 1
            own.wanted_titles += titles_wanted(entry.titles, entry.percent, issue)
        for share in allocation.shares():
            own = sums[self.valid[share.folio].organisation_id]
            own.winning_bids += 1
            own.won_titles += share.titles
            own.centavos += share.centavos
        names = dict(Organisation.objects.filter(id__in=sums).values_list("id", "name"))
        found = [
            Stake(
                organisation=organisation,
                name=names[organisation],
                bids=own.bids,
                demand=face_of(own.wanted_titles),
                amount=face_of(own.won_titles),
                cash=scaled(own.centavos, 2),
                winning_bids=own.winning_bids,
            )
            for organisation, own in sums.items()
        ]
        return sorted(found, key=lambda stake: (-stake.amount, stake.name))


def method_of(auction: Auction, reference_rate: Decimal | None) -> Method:
    rate = reference_rate or Decimal(0)
    return Method(auction.mode, auction.tie, auction.basis, auction.days, rate, auction.price_decimals)


def reference_now(auction: Auction) -> ReferenceRate | None:
    return latest_reference(auction.reference, on=clock.today()) if auction.reference else None


def top_up_offer(auction: Auction) -> TopUpOffer | None:
    return auction.top_up_offers.filter(round=auction.round).first()


def standing_of(auction: Auction, rows: QuerySet[Bid], reference: ReferenceRate | None) -> Standing:
    """Builds the book of these bids. The caller has the right to these rows."""
    entries = list(map(Entry._make, rows.values_list(*Entry._fields[:-1], "strike")))
    valid = {entry.folio: entry for entry in entries if entry.struck is None}
    return Standing(
        auction,
        valid,
        sorted(entry.folio for entry in entries if entry.struck is not None),
        {entry.organisation_id for entry in entries},
        Book((entry[:4] for entry in valid.values()), method_of(auction, reference.rate if reference else None)),
        reference,
        top_up_offer(auction) is not None,
    )


def standing_now(auction: Auction, rows: QuerySet[Bid]) -> Standing:
    """Returns the book on today's reference. The caller has the right to these rows."""
    if not auction.reference:
        return standing_of(auction, rows, None)
    if recent := recent_reference(auction.reference, on=clock.today()):
        return standing_of(auction, rows, recent)
    return replace(standing_of(auction, rows, reference_now(auction)), needs_reference=True)


def standings(user: User, auction: Auction) -> list[Standing]:
    """Returns the books of the auction and of those linked to it."""
    return [standing_now(one, bids.book(user, one)) for one in auctions.group(auction)]


def version(group: Sequence[Standing]) -> str:
    """Changes with anything that could change an allocation."""
    parts = [
        [one.auction.id, one.auction.round, len(one.valid), one.struck, one.top_up, one.reference and one.reference.id]
        for one in group
    ]
    return digest(parts)[:32]


def check_together(group: Sequence[Standing], allocations: Sequence[Allocation]) -> None:
    link = group[0].auction.link
    total = sum((allocation.amount for allocation in allocations), Decimal(0))
    if link and total > link.maximum:
        message = _("Together they would issue %(total)s, above the shared maximum of %(maximum)s.")
        raise Refusal("above_shared_maximum", message, total=pesos(total), maximum=pesos(link.maximum))
    entered = {(one.auction.reference, one.book.method.reference_rate) for one in group if one.is_reference_entered}
    if len(entered) > len({name for name, _rate in entered}):
        raise Refusal("references_differ", _("Enter one value for the issues that have the same reference rate."))
