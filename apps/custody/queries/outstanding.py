"""How much of a note its issuer still owes, which is what counts against a programme."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from django.db.models import Sum

from apps.core import clock
from apps.custody.models import Cebur, Entry, Movement, Payout
from apps.custody.queries.payments import name_source, sum_unpaid
from apps.notes.rules.dues import Due, list_dues
from apps.notes.rules.note import Note


def count_issued(cebur: Cebur) -> int:
    """Returns the titles of all of a note's issues."""
    issues = Entry.objects.filter(security_id=cebur.pk, transfer__kind=Movement.ISSUE, amount__gt=0)
    return int(issues.aggregate(titles=Sum("amount", default=0))["titles"])


def find_outstanding_shares(ceburs: Sequence[Cebur], notes: dict[int, Note], on: date) -> dict[int, Fraction]:
    """Returns by note the share of its original face that counts as outstanding on a day.

    What falls due by then is taken as paid, unless its day of payment has passed and it is still unpaid.
    """
    today = clock.today()
    past = {cebur: _list_past_repayments(notes[cebur.pk], on, today) for cebur in ceburs}
    repaying = [cebur for cebur in ceburs if past[cebur]]
    payouts = {payout.source: payout for payout in Payout.objects.filter(note__in=repaying, due_on__lt=today)}
    unpaid = sum_unpaid(*repaying)
    shares = {}
    for cebur in ceburs:
        note = notes[cebur.pk]
        face = Fraction(0) if on >= cebur.maturity_date else Fraction(note.outstanding(on))
        for due in past[cebur]:
            payout = payouts.get(name_source(cebur, due))
            if payout is None and not cebur.was_paid_elsewhere(due.due_on):
                face += Fraction(due.face)
            elif payout and payout.source in unpaid:
                # The titles that the issuer itself holds are owed nothing.
                of_others = Fraction(payout.titles, max(payout.titles, count_issued(cebur)))
                face += Fraction(due.face) * of_others * Fraction(unpaid[payout.source], payout.principal_due or 1)
        shares[cebur.pk] = face / Fraction(note.terms.face_value)
    return shares


def _list_past_repayments(note: Note, on: date, today: date) -> list[Due]:
    has_matured = on >= note.terms.maturity_date
    repayments = (due for due in list_dues(note) if due.face and due.due_on < today)
    return [due for due in repayments if has_matured or due.earned_until <= on]
