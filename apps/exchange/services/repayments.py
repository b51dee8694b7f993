"""Adjusts a note's books when part of its face is repaid, by amortisation or by a call.

A trade settles on the next business day. So from the day before a repayment, a title is traded without that part.
"""

from datetime import date
from fractions import Fraction

from django.db import transaction
from django.db.models import Q

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import Cebur
from apps.custody.queries import notes
from apps.exchange.engine import commands
from apps.exchange.models import Listing, Special
from apps.exchange.services import inbox, listings

# The engine takes a ratio of whole numbers. This keeps it far finer than a tick.
_LARGEST_TERM = 10**8


def sweep() -> None:
    repaying = Cebur.objects.filter(Q(stored_terms__amortisation__0__isnull=False) | Q(calls__isnull=False))
    listed = repaying.filter(security__listings__is_delisted=False).distinct()
    today = clock.today()
    each([cebur for cebur in listed if _list_outdated(cebur, today)], _adjust_books)


def _list_outdated(cebur: Cebur, today: date) -> list[Listing]:
    face = notes.find_traded_face(cebur, today, bank_calendar())
    books = Listing.objects.filter(security_id=cebur.pk, is_delisted=False)
    # With nothing left, the note is delisted and not adjusted.
    return [book for book in books if face and face != (book.face or cebur.terms.face_value)]


@transaction.atomic
def _adjust_books(cebur: Cebur) -> None:
    """Scales each book's price with the face, which cancels its orders. Special trades still on offer lapse."""
    listings.lock_venues()
    today = clock.today()
    face = notes.find_traded_face(cebur, today, bank_calendar())
    for book in _list_outdated(cebur, today):
        ratio = (Fraction(face) / Fraction(book.face or cebur.terms.face_value)).limit_denominator(_LARGEST_TERM)
        Special.objects.filter(listing=book, command_id=None, is_declined=False).update(is_lapsed=True)
        inbox.send(
            book.partition_id, commands.Adjust("repayment", ratio.numerator, ratio.denominator, symbol=book.symbol)
        )
        book.face = face
        book.face_changed_at = clock.now()
        book.ranged_on = None
        book.save(update_fields=["face", "face_changed_at", "ranged_on"])
