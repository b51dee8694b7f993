"""What an issue costs its issuer besides interest. Every amount here is in pesos."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import has_places, rounded
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.notes.rules.arithmetic import simple_interest

FLAT, PERCENT, YEARLY = "flat", "percent", "yearly"
IVA_PERCENT = Decimal(16)
MOST_COSTS = 12
LARGEST_FLAT = 10**12
_NOTHING = Decimal("0.00")


class Cost(NamedTuple):
    """`figure` is pesos, a percent of the amount, or a percent of it a year. IVA comes on top."""

    name: str
    kind: str
    figure: Decimal
    iva_percent: Decimal = Decimal(0)

    @property
    def has_iva(self) -> bool:
        return bool(self.iva_percent)


class Charge(NamedTuple):
    cost: Cost
    fee: Decimal
    iva: Decimal

    @property
    def total(self) -> Decimal:
        return self.fee + self.iva


def make_cost(*, name: str, kind: str, figure: Decimal, has_iva: bool) -> Cost:
    return Cost(" ".join(name.split()), kind, figure, IVA_PERCENT if has_iva else Decimal(0))


def find_problems(cost: Cost) -> Iterator[Problem]:
    if not cost.name:
        yield Problem("required", _("Say what this cost is for."), "name")
    if cost.kind == FLAT and not (0 < cost.figure <= LARGEST_FLAT and has_places(cost.figure, 2)):
        yield Problem("cost_invalid", _("A flat cost is pesos above zero, with at most two decimals."), "figure")
    if cost.kind != FLAT and not (0 < cost.figure < 100 and has_places(cost.figure, 6)):
        yield Problem("cost_invalid", _("A percentage is above 0 and below 100, with at most 6 decimals."), "figure")


def list_charges(costs: Iterable[Cost], *, amount: Decimal, days: int) -> list[Charge]:
    """Rounds each fee half up to the centavo, and then its IVA."""
    charges = []
    for cost in costs:
        fee = rounded(_find_fee(cost, amount, days), 2)
        charges.append(Charge(cost, fee, rounded(Fraction(fee * cost.iva_percent) / 100, 2)))
    return charges


def _find_fee(cost: Cost, amount: Decimal, days: int) -> Fraction:
    if cost.kind == YEARLY:
        return simple_interest(amount, cost.figure, days)
    if cost.kind == PERCENT:
        return Fraction(amount) * Fraction(cost.figure) / 100
    return Fraction(cost.figure)


def add_charges(charges: Sequence[Charge]) -> Decimal:
    return sum((charge.total for charge in charges), _NOTHING)
