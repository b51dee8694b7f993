"""A note with its market: what each period pays, and what has accrued on a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from apps.core.money import divide_half_up, rounded
from apps.notes.rules import fixings
from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.fixings import Fixing, Projection
from apps.notes.rules.periods import Call, Paid, Period, list_periods
from apps.notes.rules.terms import Terms
from apps.rates.rules.market import UDI, Gap, Market, MissingValue, Series

PRICE_PLACES = 6


@dataclass(frozen=True)
class Payment:
    """What one title is paid for a period, in pesos and unrounded. A figure that lacks a value is None."""

    period: Period
    fixing: Fixing
    # Pesos for each unit of the note's currency, on the day of payment.
    unit: Decimal | None
    interest: Fraction | None
    principal: Fraction | None
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class Note:
    """`paid` holds the periods that were paid, by number, and `calls` those that were announced."""

    terms: Terms
    market: Market = field(default_factory=Market)
    paid: Mapping[int, Paid] = field(default_factory=dict)
    calls: Sequence[Call] = ()

    @cached_property
    def periods(self) -> list[Period]:
        return list_periods(self.terms, self.market.calendar, self.paid, self.calls)

    @property
    def series(self) -> Series:
        return self.market.get_series(self.terms.reference)

    @property
    def redeemed_on(self) -> date:
        """The day on which the last of its principal is paid."""
        for call in self.calls:
            if call.percent == 100:
                return call.day
        return self.periods[-1].paid_on

    def as_of(self, day: date) -> "Note":
        """Returns the note without the calls that come after a day."""
        earlier = [call for call in self.calls if call.day <= day]
        return self if len(earlier) == len(self.calls) else replace(self, calls=earlier)

    def find_period(self, day: date) -> Period | None:
        """Returns the period that runs on a day. On the day that one ends, that is the next."""
        return next((period for period in self.periods if period.starts <= day < period.ends), None)

    def outstanding(self, day: date) -> Decimal:
        """Returns a title's face once the payments of a day are made, in the note's currency."""
        if day < self.terms.issue_date:
            return self.terms.face_value
        period = self.as_of(day).find_period(day)
        return period.face if period else Decimal(0)

    def fix(self, period: Period, *, until: date | None = None, projection: Projection | None = None) -> Fixing:
        """Returns a period's rate. With `until` it is the rate that has accrued by that day."""
        terms = self.terms
        if terms.is_discounted:
            return Fixing((), None, Decimal(0))
        if not terms.is_floating:
            return Fixing((), None, terms.rate)
        ends = until if until and terms.fixing == "compounded" else period.ends
        if period.number in self.paid and ends == period.ends:
            return Fixing((), None, self.paid[period.number].rate)
        return fixings.fix(terms, self.market.calendar, self.series, period.starts, ends, projection)

    def find_unit(self, day: date) -> Decimal | None:
        """Returns the pesos that one unit of the note's currency is worth on a day."""
        if not self.terms.is_in_udis:
            return Decimal(1)
        value = self.market.get_series(UDI).find_value(day)
        return value.figure if value else None

    def require_unit(self, day: date) -> Decimal:
        unit = self.find_unit(day)
        if unit is None:
            raise MissingValue(Gap(self.market.get_series(UDI), (day,)))
        return unit

    def work_out_payment(self, period: Period) -> Payment:
        fixing = self.fix(period)
        unit = self.find_unit(period.paid_on)
        gaps = [fixing.gap] if fixing.gap else []
        interest = principal = None
        if unit is None:
            gaps.append(Gap(self.market.get_series(UDI), (period.paid_on,)))
        elif fixing.rate is not None:
            interest = simple_interest(period.face, fixing.rate, period.days) * Fraction(unit)
        if unit is not None or not period.principal:
            principal = Fraction(period.principal) * Fraction(unit or 0)
        return Payment(period, fixing, unit, interest, principal, tuple(gaps))

    def list_payments(self) -> list[Payment]:
        return [self.work_out_payment(period) for period in self.periods]

    def accrue(self, day: date, projection: Projection | None = None) -> Fraction:
        """Returns a title's accrued interest, unrounded and in the note's currency. It raises `MissingValue`.

        A payment day has none: that payment goes to the seller.
        """
        if any(period.paid_on == day for period in self.periods):
            return Fraction(0)
        return self.earn_since_start(day, projection)

    def earn_since_start(self, day: date, projection: Projection | None = None) -> Fraction:
        """Returns what a title has earned in the period that runs on a day. It raises `MissingValue`."""
        note = self.as_of(day)
        period = note.find_period(day)
        if period is None or day == period.starts:
            return Fraction(0)
        fixing = note.fix(period, until=day, projection=projection)
        if fixing.gap:
            raise MissingValue(fixing.gap)
        assert fixing.rate is not None
        return simple_interest(period.face, fixing.rate, (day - period.starts).days)

    def charge_accrued(self, day: date, projection: Projection | None = None) -> Fraction:
        """Returns the accrued interest that a buyer pays for each title, in the note's currency."""
        accrued = self.accrue(day, projection)
        return Fraction(rounded(accrued, PRICE_PLACES)) if self.terms.rounds_accrued else accrued

    def convert(self, titles: int, each: Decimal | Fraction, day: date) -> int:
        """Returns the centavos for some titles at so much each in the note's currency. It is rounded once."""
        amount, per_amount = each.as_integer_ratio()
        pesos, per_pesos = self.require_unit(day).as_integer_ratio()
        return divide_half_up(100 * titles * amount * pesos, per_amount * per_pesos)
