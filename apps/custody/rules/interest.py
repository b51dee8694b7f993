"""A CEBUR's periods, interest and yield. Interest is actual/360 on a title of $100."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.core.money import FACE_VALUE

HIGHEST_YIELD = 1000


class Period(NamedTuple):
    """It is paid on the day that it `ends`. With no rate, its reference is not known."""

    number: int
    starts: date
    ends: date
    rate: Decimal | None = None

    @property
    def days(self) -> int:
        return (self.ends - self.starts).days

    def interest(self, until: date | None = None) -> Fraction:
        """Pesos a title, unrounded."""
        if self.rate is None:
            raise ValueError(f"Period {self.number} has no rate")
        days = ((until or self.ends) - self.starts).days
        return FACE_VALUE * Fraction(self.rate) / 100 * days / 360


def periods(
    issue: date, maturity: date, days: int, calendar: BankCalendar, paid: Sequence[Period] = ()
) -> list[Period]:
    """A holiday moves a payment to the next business day, and leaves the later ones where they were."""
    found: list[Period] = []
    fixed = {period.number: period for period in paid}
    for offset in range(days, (maturity - issue).days + days, days):
        nominal = min(issue + timedelta(days=offset), maturity)
        starts = found[-1].ends if found else issue
        if nominal > starts:
            found.append(fixed.get(number := len(found) + 1) or Period(number, starts, calendar.following(nominal)))
    return found


def accruing(schedule: Sequence[Period], day: date) -> Period | None:
    """Returns the period with interest accrued on a day. A payment day has none: that payment goes to the seller."""
    return next((period for period in schedule if period.starts < day < period.ends), None)


def accrued(schedule: Sequence[Period], day: date) -> Fraction:
    period = accruing(schedule, day)
    return period.interest(day) if period else Fraction(0)


def yield_of(price: Decimal, *, on: date, redeemed: date, schedule: Sequence[Period]) -> Decimal | None:
    """In percent, for a clean price settled `on`. None if it has no meaning, or passes 1,000%.

    It is simple within each period and compounds from one to the next, so at par it is the coupon's rate.
    """
    if on >= redeemed or any(period.rate is None for period in schedule if period.ends > on):
        return None
    flows = [((p.ends - max(on, p.starts)).days, _decimal(p.interest())) for p in schedule if p.ends > on]
    flows = flows or [((redeemed - on).days, Decimal(0))]
    paid = price + _decimal(accrued(schedule, on))

    def worth(rate: Decimal) -> Decimal:
        value = Decimal(FACE_VALUE)
        for days, interest in reversed(flows):
            value = (value + interest) / (1 + rate * days / 36000)
        return value

    low = Decimal(-90)
    high = Decimal(HIGHEST_YIELD)
    if not worth(high) <= paid <= worth(low):
        return None
    for _step in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if worth(middle) > paid else (low, middle)
    return high.quantize(Decimal("0.0001"), ROUND_HALF_UP) + 0


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator
