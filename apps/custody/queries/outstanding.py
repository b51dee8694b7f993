"""How much of a note its issuer still owes, which is what counts against a programme."""

from datetime import date
from fractions import Fraction

from django.db.models import Sum

from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.custody.models import OPEN, Cebur, Entry, Movement, Settlement
from apps.custody.queries.notes import load_note


def count_issued(cebur: Cebur) -> int:
    """Returns the titles of all of a note's issues."""
    issues = Entry.objects.filter(security_id=cebur.pk, transfer__kind=Movement.ISSUE, amount__gt=0)
    return int(issues.aggregate(titles=Sum("amount", default=0))["titles"])


def find_outstanding_share(cebur: Cebur, on: date, calendar: BankCalendar) -> Fraction:
    """Returns the share of a note's original face that counts as outstanding on a day.

    What falls due by then is taken as paid, unless its day of payment has passed and it is still unpaid.
    """
    note = load_note(cebur, calendar, since=on)
    if on < min(cebur.maturity_date, note.redeemed_on):
        return Fraction(note.outstanding(on)) / Fraction(note.terms.face_value)
    if note.redeemed_on >= clock.today():
        return Fraction(0)
    if cebur.security.ended_on is None:
        return Fraction(1)
    owed = Settlement.objects.filter(kind=Movement.REDEMPTION, status__in=OPEN, security_id=cebur.pk)
    return Fraction(int(owed.aggregate(titles=Sum("titles", default=0))["titles"]), count_issued(cebur) or 1)
