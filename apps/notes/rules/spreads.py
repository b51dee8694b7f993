"""Puts notes of different kinds on one footing: an all-in yield, and its spread over a benchmark."""

from decimal import Decimal, localcontext
from typing import NamedTuple

from apps.notes.rules.arithmetic import PRECISE, YEAR, round_half_up

PLACES = 4


class Benchmark(NamedTuple):
    """A published rate, which is quoted for `term_days`."""

    code: str
    rate: Decimal
    term_days: int


def find_equivalent_rate(rate: Decimal, *, days: int, to_days: int) -> Decimal:
    """Returns the rate that, paid every `to_days`, earns what this one does paid every `days`."""
    with localcontext(PRECISE):
        growth = (1 + rate * days / YEAR) ** (Decimal(to_days) / days)
        return (growth - 1) * YEAR / to_days


class Footing:
    """What one issue's rates are measured by. They are yields, also where the note is sold at a discount.

    `base` is the value of a floating note's `reference`, or None if that is not known.
    """

    def __init__(self, *, days: int, coupon_days: int | None, reference: str, base: Decimal | None) -> None:
        self.period_days = min(coupon_days or days, days)
        self.reference = reference
        self.base = base if reference else Decimal(0)
        self._restated: dict[Benchmark, Decimal] = {}

    def find_all_in(self, rate: Decimal) -> Decimal | None:
        """Returns the yield, paid as often as the note pays, if its reference stays where it is."""
        return None if self.base is None else round_half_up(self.base + rate, PLACES)

    def find_spread(self, rate: Decimal, benchmark: Benchmark) -> Decimal | None:
        """Returns the all-in yield less the benchmark, once that is restated to be paid as often as the note.

        A note that floats on the benchmark itself has the spread that it states.
        """
        if benchmark.code == self.reference:
            return round_half_up(rate, PLACES)
        if self.base is None:
            return None
        if benchmark not in self._restated:
            restated = find_equivalent_rate(benchmark.rate, days=benchmark.term_days, to_days=self.period_days)
            self._restated[benchmark] = restated
        return round_half_up(self.base + rate - self._restated[benchmark], PLACES)
