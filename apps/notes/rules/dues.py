"""Each payment that an issuer owes: a period's interest, a repayment of principal, or a call."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import centavos
from apps.notes.rules import outlook
from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.calls import work_out_call
from apps.notes.rules.fixings import Fixing
from apps.notes.rules.note import Note
from apps.notes.rules.periods import Call, Period
from apps.rates.rules.market import UDI, Gap

INTEREST, REPAYMENT, CALL = "interest", "repayment", "call"
DAY = timedelta(days=1)


class Due(NamedTuple):
    """`period` is the one that it closes, or for a call the one that it cuts short, at `earned_until`.

    `face` is what it repays of a title, in the note's currency. The titles are given up for the one that `is_last`.
    """

    kind: str
    period: Period
    earned_until: date
    due_on: date
    face: Decimal = Decimal(0)
    is_last: bool = False
    call: Call | None = None


class UsedValue(NamedTuple):
    """The figure, dated `dated`, that was taken for `day`. A rate stands for some `days`, and the UDI for none."""

    series: str
    day: date
    days: int
    dated: date
    figure: Decimal


@dataclass(frozen=True)
class UsedValues:
    """What a note's payments were made with: the UDI of each period, and by its day every value of each call."""

    units: list[UsedValue] = field(default_factory=list)
    of_calls: dict[date, list[UsedValue]] = field(default_factory=dict)


class Entitlement(NamedTuple):
    """What one title is paid, in pesos and unrounded. A call's premium counts as principal."""

    interest: Fraction
    principal: Fraction

    @property
    def total(self) -> Fraction:
        return self.interest + self.principal

    def pay(self, titles: int) -> tuple[int, int]:
        """Returns a holding's centavos of interest and of principal. Their sum is the whole, rounded once."""
        interest = centavos(titles * self.interest)
        return interest, centavos(titles * self.total) - interest if self.principal else 0

    def pay_apart(self, titles: int) -> tuple[int, int]:
        """Returns the same for a period's interest and its repayment, which are two payments."""
        return centavos(titles * self.interest), centavos(titles * self.principal)


@dataclass(frozen=True)
class Working:
    """A payment with every value behind it. It has no `entitlement` while it has `gaps`."""

    entitlement: Entitlement | None
    reference: Decimal | None
    rate: Decimal | None
    unit: Decimal | None
    values: tuple[UsedValue, ...]
    gaps: tuple[Gap, ...]


def list_dues(note: Note) -> list[Due]:
    """Returns them in the order in which they are paid."""
    dues = []
    is_called_whole = any(call.percent == 100 for call in note.calls)
    for period in note.periods:
        if not note.terms.is_discounted:
            dues.append(Due(INTEREST, period, period.ends, period.paid_on))
        if period.principal:
            is_last = period == note.periods[-1] and not is_called_whole
            dues.append(Due(REPAYMENT, period, period.ends, period.paid_on, period.principal, is_last))
    for call in note.calls:
        before = note.as_of(call.day - DAY)
        cut_short = before.find_period(call.day - DAY)
        assert cut_short is not None, "A call falls within the note's life."
        face = before.outstanding(call.day) * call.percent / 100
        dues.append(
            Due(CALL, cut_short, call.day, note.market.calendar.following(call.day), face, call.percent == 100, call)
        )
    return sorted(dues, key=lambda due: due.earned_until)


def work_out(note: Note, due: Due) -> Working:
    """Works a payment out from the values as they now stand, even if it was made."""
    if due.kind == INTEREST and due.period.number in note.paid:
        note = replace(note, paid={})
    fixing = _fix(note, due)
    unit = note.find_unit(due.due_on)
    gaps = [fixing.gap] if fixing.gap else []
    values = [
        UsedValue(note.terms.reference, one.day, one.days, *one.value) for one in fixing.observations if one.value
    ]
    if unit is None:
        gaps.append(Gap(note.market.get_series(UDI), (due.due_on,)))
    elif note.terms.is_in_udis:
        values.append(UsedValue(UDI, due.due_on, 0, due.due_on, unit))
    entitlement = None if gaps else _entitle(note, due)
    return Working(entitlement, fixing.reference, fixing.rate, unit, tuple(values), tuple(gaps))


def _fix(note: Note, due: Due) -> Fixing:
    if due.kind == INTEREST:
        return note.fix(due.period)
    # A call on the day that a period ends has accrued nothing.
    if due.kind == CALL and due.earned_until < due.period.ends:
        return note.fix(due.period, until=due.earned_until)
    return Fixing((), None, None)


def _entitle(note: Note, due: Due) -> Entitlement:
    if due.call:
        called = work_out_call(note, due.call)
        return Entitlement(called.accrued, called.principal + called.premium)
    payment = note.work_out_payment(due.period)
    if due.kind == INTEREST:
        assert payment.interest is not None
        return Entitlement(payment.interest, Fraction(0))
    assert payment.principal is not None
    return Entitlement(Fraction(0), payment.principal)


def estimate(note: Note, due: Due, today: date) -> Fraction | None:
    """Returns a title's pesos if the latest values were to hold. A call has no estimate. Never pay from it."""
    unit = outlook.estimate_unit(note, due.due_on)
    if unit is None or due.call:
        return None
    if due.kind == REPAYMENT:
        return Fraction(due.face) * Fraction(unit)
    rate = outlook.estimate_rate(note, due.period, today)
    return None if rate is None else simple_interest(due.period.face, rate, due.period.days) * Fraction(unit)


def list_overdue_gaps(note: Note, due: Due, today: date) -> list[Gap]:
    """Returns the values that an unpaid payment lacks, but for those that are merely not out yet.

    A rate is out by the day after its own, and the UDI by its day. A compounded note needs a new value every day, so
    until its payment is due the latest is given one business day to arrive.
    """
    if due.period.starts > today:
        return []
    gaps = work_out(note, due).gaps
    if due.due_on <= today:
        return list(gaps)
    expected_before = note.market.calendar.shift(today, -1) if note.terms.fixing == "compounded" else today
    overdue = [Gap(series, tuple(day for day in days if day < expected_before)) for series, days in gaps]
    return [gap for gap in overdue if gap.days]
