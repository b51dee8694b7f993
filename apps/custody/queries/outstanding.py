"""How much of a note its issuer still owes, which is what counts against a programme."""

from datetime import date
from fractions import Fraction

from django.db.models import Sum

from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.custody.models import Cebur, Entry, Movement
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import name_source, sum_unpaid
from apps.notes.rules.dues import list_dues


def count_issued(cebur: Cebur) -> int:
    """Returns the titles of all of a note's issues."""
    issues = Entry.objects.filter(security_id=cebur.pk, transfer__kind=Movement.ISSUE, amount__gt=0)
    return int(issues.aggregate(titles=Sum("amount", default=0))["titles"])


def find_outstanding_share(cebur: Cebur, on: date, calendar: BankCalendar) -> Fraction:
    """Returns the share of a note's original face that counts as outstanding on a day.

    What falls due by then is taken as paid, unless its day of payment has passed and it is still unpaid.
    """
    note = load_note(cebur, calendar, since=cebur.maturity_date)
    has_matured = on >= cebur.maturity_date
    face = Fraction(0) if has_matured else Fraction(note.outstanding(on))
    today = clock.today()
    past = [
        due for due in list_dues(note) if due.face and due.due_on < today and (has_matured or due.earned_until <= on)
    ]
    payouts = {payout.source: payout for payout in cebur.payouts.filter(due_on__lt=today)} if past else {}
    unpaid = sum_unpaid(cebur) if payouts else {}
    for due in past:
        payout = payouts.get(name_source(cebur, due))
        if payout is None and not cebur.was_paid_elsewhere(due.due_on):
            face += Fraction(due.face)
        elif payout and payout.source in unpaid:
            # The titles that the issuer itself holds are owed nothing.
            of_others = Fraction(payout.titles, max(payout.titles, count_issued(cebur)))
            face += Fraction(due.face) * of_others * Fraction(unpaid[payout.source], payout.principal_due or 1)
    return face / Fraction(note.terms.face_value)
