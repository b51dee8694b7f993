"""A book as the issuer decides on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from apps.awards.models import TopUpOffer
from apps.awards.queries.methods import build_method
from apps.awards.rules.allocation import Allocation, Book
from apps.awards.rules.conditions_text import write_conditions
from apps.awards.rules.ladder import Rung, ladder
from apps.awards.rules.prices import Method
from apps.bids.models import Bid
from apps.bids.queries import bids
from apps.bids.rules.entry import titles_wanted
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions, reopenings
from apps.convocatorias.queries.notes import load_auctioned_note
from apps.convocatorias.rules.terms import amount_problems
from apps.core import clock
from apps.core.fingerprints import hashed_as
from apps.core.money import amount_in, face_of, pesos, scaled, titles_of
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import digest
from apps.notes.rules.conditions import find_gap_in_accrued
from apps.participants.models import Organisation, User
from apps.rates.models import ReferenceRate
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import OLDEST_VALUE, MissingValue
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
    rate_bp: int | None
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
    trimmed_bids: int = 0


@dataclass(slots=True)
class _Sums:
    bids: int = 0
    winning_bids: int = 0
    wanted_titles: int = 0
    won_titles: int = 0
    centavos: int = 0
    trimmed_bids: int = 0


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
        book = self.book.with_method(replace(self.book.method, reference_rate=rate))
        return replace(self, book=book, reference=entered, needs_reference=False, is_reference_entered=True)

    def check_can_issue(self, choice: Choice) -> None:
        """Refuses to issue on a reference that is too old, or more of a note that is no longer fit to be reopened.

        Declaring the auction void needs neither.
        """
        if choice.amount is None:
            return
        if self.needs_reference:
            message = _("No value of %(name)s is from the last 7 days. Enter today's with the decision.")
            name = self.auction.get_reference_display()
            raise Conflict("reference_too_old", message, attr="reference_rate", name=name)
        if self.auction.reopens:
            settles_on = self.auction.settlement_date
            refuse_any(replace(one, attr=None) for one in reopenings.find_obstacles(self.auction.reopens, settles_on))
            note = load_auctioned_note(self.auction)
            if gap := find_gap_in_accrued(note, settles_on=settles_on, today=clock.today()):
                raise MissingValue(gap)

    def allocate(self, choice: Choice) -> Allocation:
        if choice.amount is None:
            return Allocation(self.book.method)
        refuse_any(amount_problems(choice.amount, "amount", self.auction.amount_unit))
        if choice.amount > self.auction.maximum:
            message = _("The amount cannot exceed the convocatoria's maximum, %(maximum)s.")
            maximum = amount_in(self.auction.maximum, self.auction.amount_unit)
            raise Refusal("above_maximum", message, attr="amount", maximum=maximum)
        return self.book.allocate(
            self.auction.sizing.count_titles(choice.amount), cutoff=choice.cutoff, top_up=self.top_up
        )

    def convert_amount(self, amount: Decimal) -> Decimal:
        """Returns the face value, in the note's currency, that an amount in the auction's unit comes to."""
        return face_of(self.auction.sizing.count_titles(amount))

    def rungs(self, face: Decimal, *, chosen_titles: int = 0) -> list[Rung]:
        """Returns what each cut-off would bring of a face value in the note's currency."""
        return ladder(self.book, titles_of(face), top_up=self.top_up, chosen=chosen_titles)

    @property
    def noncompetitive_demand(self) -> Decimal:
        return face_of(self.book.noncompetitive.fixed)

    def demand_titles(self, allocation: Allocation) -> int:
        """Returns the valid demand. With nothing issued, percentages count at the target."""
        return self.book.demand.at(allocation.titles or self.auction.sizing.count_titles(self.auction.target))

    def stakes(self, allocation: Allocation) -> list[Stake]:
        """Returns each participant's part, the largest award first."""
        sizing = self.auction.sizing
        issue = allocation.titles or sizing.count_titles(self.auction.target)
        sums: dict[int, _Sums] = defaultdict(_Sums)
        for entry in self.valid.values():
            own = sums[entry.organisation_id]
            own.bids += 1
            titles = entry.titles and sizing.convert_hundreds(entry.titles)
            own.wanted_titles += titles_wanted(titles, entry.percent, issue)
        for share in allocation.shares():
            own = sums[self.valid[share.folio].organisation_id]
            own.winning_bids += 1
            own.won_titles += share.titles
            own.centavos += share.centavos
        for folio in allocation.trims:
            sums[self.valid[folio].organisation_id].trimmed_bids += 1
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
                trimmed_bids=own.trimmed_bids,
            )
            for organisation, own in sums.items()
        ]
        return sorted(found, key=lambda stake: (-stake.amount, stake.name))


def reference_now(auction: Auction) -> ReferenceRate | None:
    return latest_reference(auction.reference, on=clock.today()) if auction.reference else None


def top_up_offer(auction: Auction) -> TopUpOffer | None:
    return auction.top_up_offers.filter(round=auction.round).first()


def standing_of(auction: Auction, rows: QuerySet[Bid], reference: ReferenceRate | None, method: Method) -> Standing:
    """Builds the book of these bids. The caller has the right to these rows."""
    entries = list(map(Entry._make, rows.values_list(*Entry._fields[:-1], "strike")))
    valid = {entry.folio: entry for entry in entries if entry.struck is None}
    firms = {folio: entry.organisation_id for folio, entry in valid.items()} if method.cap_percent else None
    return Standing(
        auction,
        valid,
        sorted(entry.folio for entry in entries if entry.struck is not None),
        {entry.organisation_id for entry in entries},
        Book((entry[:4] for entry in valid.values()), method, firms),
        reference,
        top_up_offer(auction) is not None,
    )


def standing_now(auction: Auction, rows: QuerySet[Bid]) -> Standing:
    """Returns the book on today's reference. The caller has the right to these rows."""
    reference = reference_now(auction)
    standing = standing_of(auction, rows, reference, build_method(auction, reference))
    is_recent = reference is not None and clock.today() - reference.day <= OLDEST_VALUE
    return replace(standing, needs_reference=bool(auction.reference) and not is_recent)


def standings(user: User, auction: Auction) -> list[Standing]:
    """Returns the books of the auction and of those linked to it."""
    return [standing_now(one, bids.book(user, one)) for one in auctions.group(auction)]


def version(group: Sequence[Standing]) -> str:
    """Changes with anything that could change an allocation."""
    return digest([_list_inputs(one) for one in group])[:32]


def _list_inputs(one: Standing) -> list[object]:
    reference_id = one.reference and one.reference.id
    inputs: list[object] = [one.auction.id, one.auction.round, len(one.valid), one.struck, one.top_up, reference_id]
    if conditions := one.book.method.conditions:
        inputs.append(write_conditions(conditions))
    return inputs


def check_together(group: Sequence[Standing], allocations: Sequence[Allocation]) -> None:
    link = group[0].auction.link
    total = sum((allocation.amount_in_pesos for allocation in allocations), Decimal(0))
    if link and total > link.maximum:
        message = _("Together they would issue %(total)s, above the shared maximum of %(maximum)s.")
        raise Refusal("above_shared_maximum", message, total=pesos(total), maximum=pesos(link.maximum))
    entered = {(one.auction.reference, one.book.method.reference_rate) for one in group if one.is_reference_entered}
    if len(entered) > len({name for name, _rate in entered}):
        raise Refusal("references_differ", _("Enter one value for the issues that have the same reference rate."))
