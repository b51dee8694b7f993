"""Default interest, which an issuer owes on what it pays late."""

from collections.abc import Iterable
from decimal import Decimal

from apps.core.money import centavos
from apps.notes.rules import fixings
from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.dues import Due
from apps.notes.rules.fixings import Fixing
from apps.notes.rules.note import Note


def fix_overdue_rate(note: Note, due: Due) -> Fixing:
    """Returns the note's rate for a payment that is late, before the margin: that of the period it was due with.

    A discount note's is the yield that it was issued at.
    """
    terms, period = note.terms, due.period
    if not terms.is_discounted:
        return note.fix(period, until=due.earned_until)
    if terms.is_floating:
        return fixings.fix(terms, note.market.calendar, note.series, period.starts, due.earned_until)
    return Fixing((), None, terms.rate)


def work_out_default_interest(parts: Iterable[tuple[int, int]], rate: Decimal, margin: Decimal) -> int:
    """Returns one account's centavos, rounded once. Each part is some centavos, and the days that they were late."""
    centavo_days = sum(amount * days for amount, days in parts)
    return centavos(simple_interest(centavo_days, rate + margin, 1) / 100)
