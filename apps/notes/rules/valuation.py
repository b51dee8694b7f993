"""What a title is worth on a day at a mark's rate, with its yield and its modified duration."""

from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import rounded
from apps.notes.rules.arithmetic import PRECISE, YEAR, round_half_up
from apps.notes.rules.marks import Mark
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.pricing import YIELD_PLACES, Pricer

DURATION_PLACES = 4


class Valuation(NamedTuple):
    """Prices are a title's, in the note's currency. The duration is in years of 360 days."""

    clean: Decimal
    accrued: Fraction
    yield_rate: Decimal
    duration: Decimal


def value_title(mark: Mark, day: date) -> Valuation:
    """Carries a mark to a day. It refuses if the note has no price then, or lacks a value."""
    valuer = _Valuer(mark.note, day)
    clean = mark.carry(valuer)
    yield_rate, duration = valuer.measure_risk(mark.rate)
    if mark.settles_on == day and mark.known_yield is not None:
        yield_rate = mark.known_yield
    accrued = Fraction(rounded(valuer.accrued, PRICE_PLACES)) if valuer.terms.rounds_accrued else valuer.accrued
    return Valuation(clean, accrued, round_half_up(yield_rate, YIELD_PLACES), round_half_up(duration, DURATION_PLACES))


class _Valuer(Pricer):
    def measure_risk(self, rate: Decimal) -> tuple[Decimal, Decimal]:
        """Returns the yield and the modified duration at a yield, or at a floating note's spread.

        The one yield that gives a floating note's price is the mean of its periods' yields, each weighted by how much
        the price moves with it. That differs from solving for it by far less than the last decimal shown.
        """
        with localcontext(PRECISE):
            (first, first_yield), *later = zip(self.flows, self._list_yields(rate), strict=True)
            # At the end of each period in turn: what the rest is worth, its slope by yield, and that slope's yields.
            value = slope = weighted = Decimal(0)
            for flow, period_yield in reversed(later):
                days = flow.period.days
                growth = 1 + period_yield * days / YEAR
                value = (value + flow.interest + flow.period.principal) / growth
                own = value * days
                slope = (slope + own) / growth
                weighted = (weighted + own * period_yield) / growth
            value += first.interest + first.period.principal
            days_left = (first.period.ends - self.settles_on).days
            growth = 1 + first_yield * (days_left if self.terms.period_count == 1 else first.period.days) / YEAR
            own = value * days_left / growth
            if not self.terms.is_floating:
                return rate, (slope + own) / value / 360
            # Its coupon follows the market from the next fixing on, which a compounded note has every day.
            days_fixed = 1 if self.terms.fixing == "compounded" else days_left
            return (weighted + own * first_yield) / (slope + own), days_fixed / growth / 360
