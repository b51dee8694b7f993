"""How well a period's orders were routed."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import F, OuterRef, Subquery, Sum

from apps.core.calendar import at, end_of
from apps.core.money import rounded
from apps.orders.models import Execution, Leg
from apps.routing.models import Decision, Why


@dataclass
class Row:
    """A venue's. Only decisions that the draw made count towards `drawn` and `expected`."""

    venue: str
    drawn: int = 0
    expected: Decimal = Decimal(0)
    legs: int = 0
    qty: int = 0
    value: Decimal = Decimal(0)
    draws: int = 0

    @property
    def real_pct(self) -> Decimal | None:
        return rounded(Fraction(100 * self.drawn, self.draws), 1) if self.draws else None

    @property
    def expected_pct(self) -> Decimal | None:
        return rounded(100 * Fraction(self.expected) / self.draws, 1) if self.draws else None


@dataclass
class Report:
    """Improvement is in pesos, on the volume that could trade when it was sent.

    `to_screen` is against the best price on any venue, and so negative for an order that had to go deeper.
    `to_other` is against the best price on the venues that were not chosen.
    """

    first: date
    last: date
    venues: dict[str, Row] = field(default_factory=dict)
    symbols: dict[str, dict[str, Row]] = field(default_factory=lambda: defaultdict(dict))
    reasons: Counter[str] = field(default_factory=Counter)
    taken: int = 0
    at_best: int = 0
    to_screen: Decimal = Decimal(0)
    to_other: Decimal = Decimal(0)

    @property
    def at_best_pct(self) -> Decimal | None:
        return rounded(Fraction(100 * self.at_best, self.taken), 1) if self.taken else None

    @property
    def by_reason(self) -> list[tuple[str, int]]:
        return [(str(why.label), self.reasons[why]) for why in Why if self.reasons[why]]

    @property
    def by_venue(self) -> list[Row]:
        return [row for _venue, row in sorted(self.venues.items())]

    @property
    def in_all(self) -> list[tuple[str, Row]]:
        return [("", row) for row in self.by_venue]

    @property
    def by_symbol(self) -> list[tuple[str, Row]]:
        return [(symbol, row) for symbol, rows in sorted(self.symbols.items()) for _venue, row in sorted(rows.items())]

    def _rows(self, symbol: str, venue: str) -> list[Row]:
        return [rows.setdefault(venue, Row(venue)) for rows in (self.venues, self.symbols[symbol])]

    def add(self, decision: Decision, symbol: str, venue: str, why: str, qty: int, value: Decimal) -> None:
        self.reasons[why] += 1
        for row in self._rows(symbol, venue):
            row.legs += 1
            row.qty += qty
            row.value += value
        for book in decision.books if why == Why.DRAW else ():
            for row in self._rows(symbol, book["venue"]):
                row.draws += 1
                if book["venue"] == venue:
                    row.drawn += 1
                row.expected += Decimal(book["chance"])
        sign, facing = (1, "asks") if decision.side == "buy" else (-1, "bids")
        if qty and (best := decision.best(facing)) and sign * (decision.bound - best) >= 0:
            gain = sign * (best * qty - value)
            self.taken += qty
            if gain >= 0:
                self.at_best += qty
            self.to_screen += gain
            if other := decision.best(facing, but=venue):
                self.to_other += max(Decimal(0), sign * (other * qty - value))


def cost_of_going_whole(leg: Leg, value: Decimal | None) -> Decimal | None:
    """Returns the pesos that a fill-or-kill order which traded for `value` lost by not being split.

    It is negative if it did better than the prices shown, and None unless both ways would have filled it.
    """
    decision = leg.decision
    if value is None or decision.split_value is None or leg.filled != decision.split_qty:
        return None
    difference = value - decision.split_value if decision.side == "buy" else decision.split_value - value
    return rounded(Fraction(difference), 2)


def period(today: date, first: date | None = None, last: date | None = None) -> tuple[date, date]:
    """By default, the month so far."""
    return first or (last or today).replace(day=1), last or max(today, first or today)


def report(brokerage_id: int, first: date, last: date) -> Report:
    found = Report(first, last)
    own = Execution.objects.filter(leg=OuterRef("pk")).values("leg")
    period = {"decision__at__gte": at(first, 0), "decision__at__lt": end_of(last)}
    legs = Leg.objects.filter(decision__organisation_id=brokerage_id, **period).select_related("decision")
    rows = legs.annotate(
        symbol=F("listing__symbol"),
        code=F("listing__venue__code"),
        titles=Subquery(own.annotate(n=Sum("qty")).values("n")),
        pesos=Subquery(own.annotate(n=Sum(F("price") * F("qty"))).values("n")),
    )
    for leg in rows.iterator(2000):
        found.add(leg.decision, leg.symbol, leg.code, leg.why, int(leg.titles or 0), leg.pesos or Decimal(0))
    return found
