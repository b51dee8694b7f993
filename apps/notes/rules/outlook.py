"""Estimates of what is still unknown of a note on a day, to show meanwhile."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.fixings import Projection
from apps.notes.rules.note import Note
from apps.notes.rules.periods import Period
from apps.rates.rules.market import UDI, MissingValue

# What a bound on accrued interest allows for a rise in the reference, in points, and in the UDI, in percent.
_RISE = Decimal(2)


def _project(note: Note, today: date) -> Projection | None:
    latest = note.series.find_latest(today)
    return Projection(latest, today) if latest else None


def estimate_rate(note: Note, period: Period, today: date) -> Decimal | None:
    """Returns a period's rate if the latest value, however old, were to hold. Never pay from it."""
    return note.fix(period, projection=_project(note, today)).rate


def estimate_unit(note: Note, day: date) -> Decimal | None:
    """Returns a day's unit, or else the latest that is known. Never pay from it."""
    latest = note.market.get_series(UDI).find_latest(day)
    return note.find_unit(day) or (latest.figure if latest else None)


def bound_accrued(note: Note, first: date, last: date) -> Fraction:
    """Returns the most pesos of accrued interest that a title may carry on any settlement date of a span.

    The first day's must be known. Where a later one's is not, the rate is taken to rise by two points.
    """
    most = note.charge_accrued(first) * Fraction(note.require_unit(first))
    eves = [period.ends - timedelta(days=1) for period in note.periods] + [
        call.day - timedelta(days=1) for call in note.calls
    ]
    for day in [*(eve for eve in eves if first < eve < last), last]:
        try:
            accrued = note.charge_accrued(day) * Fraction(note.require_unit(day))
        except MissingValue:
            accrued = _overestimate_accrued(note, day, first)
        most = max(most, accrued)
    return most


def _overestimate_accrued(note: Note, day: date, known_on: date) -> Fraction:
    period = note.as_of(day).find_period(day)
    if period is None:
        return Fraction(0)
    rate = estimate_rate(note, period, known_on) or Decimal(0)
    unit = estimate_unit(note, day) or Decimal(0)
    if note.terms.is_floating:
        rate += _RISE
    if note.terms.is_in_udis:
        unit *= 1 + _RISE / 100
    return simple_interest(period.face, rate, (day - period.starts).days) * Fraction(unit)
