"""What a payment that is still to be instructed will come to, for a title."""

from datetime import date
from fractions import Fraction

from apps.notes.rules import dues, outlook
from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.calls import find_premium
from apps.notes.rules.dues import Due
from apps.notes.rules.note import Note


def forecast_due(note: Note, due: Due, today: date) -> tuple[Fraction | None, bool]:
    """Returns its pesos, and whether they are an estimate. With no value to estimate them by they are None."""
    if entitlement := dues.work_out(note, due).entitlement:
        return entitlement.total, False
    return _estimate_call(note, due, today) if due.call else dues.estimate(note, due, today), True


def _estimate_call(note: Note, due: Due, today: date) -> Fraction | None:
    unit = outlook.estimate_unit(note, due.due_on)
    rate = outlook.estimate_rate(note, due.period, today)
    if unit is None or rate is None:
        return None
    premium = Fraction(find_premium(note.terms, due.earned_until) or 0)
    # A period that ends on the same day is paid apart.
    days = (due.earned_until - due.period.starts).days if due.earned_until < due.period.ends else 0
    return (Fraction(due.face) * (1 + premium / 100) + simple_interest(due.face, rate, days)) * Fraction(unit)
