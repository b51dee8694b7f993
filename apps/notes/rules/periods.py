"""When a note pays, and how much of its face is outstanding meanwhile."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.notes.rules.arithmetic import PRECISE
from apps.notes.rules.terms import Terms


class Call(NamedTuple):
    """The issuer repays this percent of what is outstanding, early. Every title keeps the rest."""

    day: date
    percent: Decimal


class Paid(NamedTuple):
    """A period as it was paid, which a later change of the calendar or of a value leaves alone."""

    starts: date
    ends: date
    paid_on: date
    rate: Decimal


class Period(NamedTuple):
    """Interest runs from `starts` to `ends` on a title's `face`, and is paid with `principal` on `paid_on`."""

    number: int
    starts: date
    ends: date
    paid_on: date
    face: Decimal
    principal: Decimal

    @property
    def days(self) -> int:
        return (self.ends - self.starts).days


def list_periods(terms: Terms, calendar: BankCalendar, paid: Mapping[int, Paid], calls: Sequence[Call]) -> list[Period]:
    """A call takes its share out of the period that it falls in, and out of every later one."""
    periods: list[Period] = []
    face = terms.face_value
    for number, (starts, ends, paid_on, percent) in enumerate(_list_dates(terms, calendar, paid), 1):
        principal = min(face, terms.face_value * percent / 100) if percent else Decimal(0)
        period = Period(number, starts, ends, paid_on, face, principal)
        face -= principal
        for call in calls:
            if call.day < ends:
                period = _apply_call(period, call)
        if period.face:
            periods.append(period)
    return periods


def _apply_call(period: Period, call: Call) -> Period:
    kept = 1 - call.percent / 100
    return period._replace(face=PRECISE.multiply(period.face, kept), principal=PRECISE.multiply(period.principal, kept))


def _list_dates(
    terms: Terms, calendar: BankCalendar, paid: Mapping[int, Paid]
) -> Iterator[tuple[date, date, date, Decimal]]:
    """Yields each period's start, end and payment day, and the percent of the original face that it repays.

    A holiday moves a payment to the next business day, and leaves the later ones where they were. A very short period
    that such a move overtakes is merged into the next.
    """
    step = terms.coupon_days or terms.days
    last = terms.period_count
    maturity = terms.maturity_date
    repayments = dict(terms.amortisation) | {last: Decimal(100)}
    starts = terms.issue_date
    number = 0
    percent = Decimal(0)
    for nominal_number in range(1, last + 1):
        percent += repayments.get(nominal_number, 0)
        nominal = maturity if nominal_number == last else terms.issue_date + timedelta(days=step * nominal_number)
        if nominal <= starts:
            continue
        number += 1
        if number in paid:
            _starts, ends, paid_on, _rate = paid[number]
        else:
            paid_on = calendar.following(nominal)
            ends = paid_on if terms.accrual == "paid" else nominal
        if ends >= maturity:
            yield starts, ends, paid_on, Decimal(100)
            return
        yield starts, ends, paid_on, percent
        starts = ends
        percent = Decimal(0)
