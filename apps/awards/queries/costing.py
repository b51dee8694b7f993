"""What an issue leaves its issuer once its costs are paid, and the yield that this comes to."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from apps.awards.models import Result
from apps.awards.queries import disclosure
from apps.awards.queries.books import Standing
from apps.awards.queries.methods import restore_method
from apps.awards.rules.allocation import Allocation
from apps.awards.rules.prices import Method, recall_coupon_prices
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import papers, programmes
from apps.convocatorias.queries.notes import load_auctioned_note
from apps.core.calendar import FIRST_DAY
from apps.core.money import face_of, scaled, titles_of, units
from apps.core.refusals import Refusal
from apps.notes.rules.all_in import AllIn
from apps.notes.rules.arithmetic import to_decimal
from apps.notes.rules.conditions import capture_conditions
from apps.notes.rules.costs import Charge, Cost, add_charges, list_charges
from apps.notes.rules.issues import RATE_PLACES
from apps.notes.rules.note import Note
from apps.participants.models import User

_recall_all_in = lru_cache(maxsize=16)(AllIn)


@dataclass(frozen=True)
class Statement:
    """Costs on an `amount` of pesos. Until there is an allocation it has no proceeds, and no all-in cost."""

    amount: Decimal
    charges: list[Charge]
    proceeds: Decimal | None = None
    is_at_issue_price: bool = False
    pricer: AllIn | None = None
    note_rate: int = 0
    # How many of the note's currency one peso of proceeds is for each title.
    each_peso: Fraction = Fraction(0)

    @property
    def costs(self) -> list[Cost]:
        return [charge.cost for charge in self.charges]

    @property
    def total(self) -> Decimal:
        return add_charges(self.charges)

    @property
    def net_proceeds(self) -> Decimal | None:
        return None if self.proceeds is None else self.proceeds - self.total

    @property
    def _net_each(self) -> Decimal:
        return to_decimal(Fraction(self.net_proceeds or 0) * self.each_peso)

    @cached_property
    def all_in(self) -> Decimal | None:
        return self.pricer.find_yield(self.note_rate, self._net_each) if self.pricer else None

    @cached_property
    def all_in_spread(self) -> Decimal | None:
        return self.pricer.find_spread(self.note_rate, self._net_each) if self.pricer else None


@dataclass
class Costing:
    """States the costs of any allocation of one issue. The caller has the right to them."""

    auction: Auction
    method: Method
    reference_day: date | None
    # Given by a caller that has loaded many at once.
    note: Note | None = None
    _stated: dict[tuple[int, int, Decimal], Statement] = field(default_factory=dict)

    @cached_property
    def costs(self) -> list[Cost]:
        return papers.list_costs(self.auction)

    @cached_property
    def _pricer(self) -> AllIn | None:
        """The Bases' formula sets only the price. The note still pays its coupons, so those are discounted."""
        auction = self.auction
        try:
            conditions = self.method.conditions or capture_conditions(
                self.note or load_auctioned_note(auction),
                settles_on=auction.settlement_date,
                known_until=self.reference_day or FIRST_DAY,
                is_reopening=False,
            )
            return _recall_all_in(recall_coupon_prices(conditions, self.method.reference_rate))
        except Refusal:
            return None

    def state(self, titles: int, note_rate: int, proceeds: Decimal, *, is_at_issue_price: bool = False) -> Statement:
        amount = self.method.sizing.value_face(face_of(titles))
        charges = list_charges(self.costs, amount=amount, days=self.auction.days)
        each_peso = 1 / (titles * Fraction(self.method.settlement_udi or 1))
        return Statement(amount, charges, proceeds, is_at_issue_price, self._pricer, note_rate, each_peso)

    def state_outcome(self, outcome: Allocation | None) -> Statement | None:
        """A void one has none. The rungs above the one that covers the amount all share its statement."""
        if outcome is None or outcome.is_void:
            return None
        figures = (outcome.titles, outcome.issue_rate, outcome.proceeds)
        if figures not in self._stated:
            self._stated[figures] = self.state(*figures)
        return self._stated[figures]


def cost_standing(standing: Standing) -> Costing:
    return Costing(standing.auction, standing.book.method, standing.reference.day if standing.reference else None)


def state_costs(user: User | None, auction: Auction) -> Statement | None:
    """Returns None to whoever may not see them yet. With no user they are as the aviso states them."""
    if not papers.sees_aviso_papers(user, auction):
        return None
    if auction.state == State.ALLOCATED:
        return state_result(disclosure.show_result(auction.result, user))
    # The maximum in pesos is known for a note in UDIs too.
    amount = round(programmes.claim_of(auction).maximum * auction.target / auction.maximum, 2)
    return Statement(amount, list_charges(papers.list_costs(auction), amount=amount, days=auction.days))


def state_result(result: Result, note: Note | None = None) -> Statement:
    """A brief result withholds its proceeds, so it is stated as if every title had sold at the issue's price."""
    assert result.rate is not None and result.price is not None
    method = restore_method(result)
    titles = titles_of(result.amount)
    note_rate = units(result.rate, RATE_PLACES)
    proceeds = result.proceeds
    if result.is_brief:
        proceeds = scaled(method.cash([titles], units(result.price, method.price_decimals), note_rate)[0], 2)
    costing = Costing(result.auction, method, result.reference_day, note)
    return costing.state(titles, note_rate, proceeds, is_at_issue_price=result.is_brief)
