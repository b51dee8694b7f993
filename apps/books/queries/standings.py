"""A book as the leads and the issuer see it: each tranche's demand, rate and allotments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.http import Http404

from apps.awards.queries import books as award_books
from apps.awards.queries.costing import Statement, cost_standing
from apps.awards.rules.orders import demand_at
from apps.awards.rules.prices import PER_BASIS_POINT
from apps.bids.models import Bid
from apps.books.models import Allotting, Book, Kind, Order, Pricing, Revision, Ruling, Tranche
from apps.books.queries import books
from apps.books.rules import allotment, demand
from apps.books.rules.allotment import Claim, Pins, Share
from apps.books.rules.demand import Entry, Level, Mover, Twins
from apps.books.rules.guidance import Guidance
from apps.books.rules.pricing import Price
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import papers
from apps.core import clock
from apps.core.calendar import day_of
from apps.core.money import divide_half_up, face_of, pesos, scaled
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import digest
from apps.participants.models import User

MOST_MOVERS = 6


class ClassDemand(NamedTuple):
    kind: Kind
    investors: int
    amount: Decimal
    percent: int


class Quote(NamedTuple):
    """What a title of a tranche on a spread would cost if it were approved now."""

    price: Decimal
    reference_rate: Decimal
    is_entered: bool


@dataclass(frozen=True)
class Standing:
    """One tranche. `entries` are those that count, in the order of their latest folios."""

    tranche: Tranche
    guidance: Guidance
    entries: list[Entry]
    twins: list[Twins]
    price: Price | None
    allotting: Allotting | None

    @property
    def issue(self) -> Auction:
        return self.tranche.issue

    @property
    def is_issued(self) -> bool:
        return bool(self.price and self.price.titles)

    @property
    def rate_bp(self) -> int:
        """What demand is measured at: the issuer's rate, and until there is one the top of the guidance."""
        return self.price.rate_bp if self.price and self.price.titles else self.guidance.high_bp

    @property
    def rate(self) -> Decimal:
        return scaled(self.rate_bp, 2)

    @property
    def titles(self) -> int:
        return self.price.titles if self.price and self.price.titles else self.guidance.titles

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @cached_property
    def levels(self) -> list[Level]:
        return demand.list_levels(self.entries)

    @cached_property
    def level(self) -> Level:
        return demand.find_level(self.levels, self.rate_bp)

    @property
    def demand(self) -> Decimal:
        return face_of(self.level.titles)

    @property
    def all_demand(self) -> Decimal:
        return face_of(self.levels[-1].titles)

    def find_cover(self, titles: int) -> Decimal:
        return scaled(divide_half_up(100 * titles, self.titles), 2)

    @property
    def cover(self) -> Decimal:
        return self.find_cover(self.level.titles)

    @property
    def covering_level(self) -> Level | None:
        """The lowest at which the demand covers the size."""
        return next((level for level in self.levels if level.titles >= self.titles), None)

    @cached_property
    def claims(self) -> list[Claim]:
        rate_bp = self.rate_bp
        found = (Claim(one.investor, one.name, one.kind, demand_at(one.steps, rate_bp)) for one in self.entries)
        return [claim for claim in found if claim.titles]

    @cached_property
    def classes(self) -> list[ClassDemand]:
        by_kind = defaultdict(list)
        for claim in self.claims:
            by_kind[claim.kind].append(claim.titles)
        found = [
            ClassDemand(Kind(kind), len(own), face_of(sum(own)), divide_half_up(100 * sum(own), self.level.titles))
            for kind, own in by_kind.items()
        ]
        return sorted(found, key=lambda one: -one.amount)

    @cached_property
    def movers(self) -> list[Mover]:
        return demand.list_movers(self.entries, self.guidance.high_bp, MOST_MOVERS)

    @property
    def pins(self) -> Pins:
        return self.allotting.pins if self.allotting else allotment.PRO_RATA

    def allot(self, pins: Pins) -> list[Share]:
        return allotment.allot(self.titles, self.claims, pins, self.issue.amount_unit)

    def check_twins(self) -> Iterator[Problem]:
        if rfcs := [one.rfc for one in self.twins if not one.is_settled]:
            message = _("In %(ticker)s, a lead must first mark which order counts for: %(rfcs)s.")
            yield Problem("duplicates", message, None, {"ticker": self.issue.ticker, "rfcs": ", ".join(rfcs[:10])})

    @cached_property
    def _quoted(self) -> tuple[Quote | None, list[Problem]]:
        """Days may pass between the rate and the approval, and a published reference displaces an entered one."""
        if not (self.price and self.is_issued and self.issue.reference and self.issue.state == State.OFFERED):
            return None, []
        try:
            today = self._read_today()
            if today.needs_reference or today.reference is None:
                message = _("%(ticker)s needs today's reference rate. The issuer enters it by setting the rate again.")
                return None, [Problem("reference_too_old", message, None, {"ticker": self.issue.ticker})]
            method, rate = today.book.method, self.rate_bp * PER_BASIS_POINT
            price = scaled(method.price(paid_rate=rate, issue_rate=rate), method.price_decimals)
        except Refusal as refusal:
            return None, refusal.problems
        return Quote(price, today.reference.rate, today.is_reference_entered), []

    def _read_today(self) -> award_books.Standing:
        today = award_books.standing_now(self.issue, Bid.objects.none())
        entered = self.price.reference_rate if self.price and today.needs_reference else None
        return today.priced_for(award_books.Choice(self.amount, None, entered))

    def state_costs(self, user: User) -> Statement | None:
        """Returns what its `amount` at its `rate` would leave the issuer, to those who may see the issue's costs."""
        if self.issue.state != State.OFFERED or not papers.sees_aviso_papers(user, self.issue):
            return None
        try:
            today = self._read_today()
            if today.needs_reference:
                return None
            method, rate = today.book.method, self.rate_bp * PER_BASIS_POINT
            lots = [share.titles for share in self.shares] or [self.titles]
            centavos = method.cash(lots, method.price(paid_rate=rate, issue_rate=rate), rate)
        except Refusal:
            return None
        return cost_standing(today).state(self.titles, rate, scaled(sum(centavos), 2))

    @property
    def quote(self) -> Quote | None:
        return self._quoted[0]

    @property
    def entered_reference(self) -> Decimal | None:
        return self.quote.reference_rate if self.quote and self.quote.is_entered else None

    @cached_property
    def _outcome(self) -> tuple[list[Share], list[Problem]]:
        if not self.is_issued:
            return [], []
        try:
            shares = self.allot(self.pins)
        except Refusal as refusal:
            return [], refusal.problems
        problems = [*self.check_twins(), *allotment.check_reasons(shares)]
        if self.allotting is None:
            message = _("The leads have yet to allot %(ticker)s.")
            problems.append(Problem("not_allotted", message, None, {"ticker": self.issue.ticker}))
        return shares, problems

    @property
    def shares(self) -> list[Share]:
        """Pro rata until the leads allot. There are none if a later ruling has undone what they fixed."""
        return self._outcome[0]

    @property
    def problems(self) -> list[Problem]:
        """What stands in the way of approving it."""
        return [*self._quoted[1], *self._outcome[1]]

    @property
    def version(self) -> str:
        """Changes with anything that could change its allotments."""
        return digest([self.price and self.price[:2], self.allotting and self.allotting.id, self.claims])[:32]


@dataclass(frozen=True)
class BookStanding:
    book: Book
    revision: Revision
    pricing: Pricing | None
    tranches: list[Standing]

    @cached_property
    def version(self) -> str:
        """Changes with the allotments, with what a title costs, and with a postponement."""
        tranches = [[one.version, one.quote and str(one.quote.price), one.issue.round] for one in self.tranches]
        return digest([self.pricing and self.pricing.id, *tranches])[:32]

    @property
    def problems(self) -> list[Problem]:
        if self.pricing is None:
            return [Problem("not_priced", _("The issuer has yet to set the rate and the amount."))]
        # A postponement gives a tranche in UDIs another value in pesos.
        above = self.check_maximum(self.pricing.prices)
        return [*above, *(problem for one in self.tranches for problem in one.problems)]

    def check_maximum(self, prices: dict[int, Price]) -> Iterator[Problem]:
        together = sum(one.issue.sizing.value_face(prices[one.tranche.pk].amount) for one in self.tranches)
        if together > self.book.maximum:
            message = _("Together they would issue %(total)s, above the shared maximum of %(maximum)s.")
            params = {"total": pesos(Decimal(together)), "maximum": pesos(self.book.maximum)}
            yield Problem("above_shared_maximum", message, None, params)

    def of_tranche(self, tranche_id: int) -> Standing:
        for one in self.tranches:
            if one.tranche.pk == tranche_id:
                return one
        raise Http404


def look_at(user: User, book: Book) -> BookStanding:
    books.look(user, book)
    return read_standing(book)


def read_standing(book: Book) -> BookStanding:
    """The caller has the right to the whole book."""
    revision = books.latest_revision(book)
    entries = _read_entries(book.orders.all(), revision.number)
    pricing = book.pricings.order_by("id").last()
    allottings = {}
    if pricing:
        latest = pricing.allottings.values("tranche").annotate(latest=Max("id")).values("latest")
        allottings = {one.tranche_id: one for one in Allotting.objects.filter(id__in=latest).select_related("by")}
    rulings = list(Ruling.objects.filter(tranche__book=book).order_by("id"))
    found = []
    for tranche in books.tranches(book):
        own = sorted(entries[tranche.pk].values(), key=lambda entry: entry.folio)
        twins = _find_twins(own, rulings, tranche.pk)
        aside = {investor for one in twins for investor in one.set_aside}
        counted = [entry for entry in own if entry.investor not in aside]
        price = pricing.prices[tranche.pk] if pricing else None
        if pricing and price and day_of(pricing.at) != clock.today():
            # What the issuer entered was that day's reference.
            price = price._replace(reference_rate=None)
        found.append(
            Standing(tranche, revision.guidance[tranche.pk], counted, twins, price, allottings.get(tranche.pk))
        )
    return BookStanding(book, revision, pricing, found)


def find_set_aside(book: Book) -> set[tuple[int, int]]:
    """Returns the tranche and the investor of all that is set aside. It reads only the orders that a ruling names."""
    rulings = list(Ruling.objects.filter(tranche__book=book).order_by("id"))
    entries = _read_entries(book.orders.filter(investor__rfc__in={one.rfc for one in rulings}), revision=0)
    return {
        (tranche_id, investor)
        for tranche_id, own in entries.items()
        for twins in _find_twins(own.values(), rulings, tranche_id)
        for investor in twins.set_aside
    }


def _find_twins(entries: Iterable[Entry], rulings: list[Ruling], tranche_id: int) -> list[Twins]:
    ruled = {one.rfc: (one.counts_id, one.set_aside) for one in rulings if one.tranche_id == tranche_id}
    return demand.find_twins(entries, ruled)


def _read_entries(orders: QuerySet[Order], revision: int) -> dict[int, dict[int, Entry]]:
    who = ("investor", *(f"investor__{name}" for name in ("name", "rfc", "kind", "firm", "is_keyed")))
    rows = orders.order_by("folio").values_list("tranche", "steps", "steps_before", "revision", "folio", "by", *who)
    entries: dict[int, dict[int, Entry]] = defaultdict(dict)
    for tranche, steps, before, changed_under, folio, user, *investor in rows:
        if (entry := entries[tranche].get(investor[0])) is None:
            entry = entries[tranche][investor[0]] = Entry(*investor)
        entry.steps += steps
        entry.before += before if changed_under == revision else steps
        entry.folio, entry.user = folio, user
    return entries
