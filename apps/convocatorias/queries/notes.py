"""The note that an auction sells, as the pure model of a note reads it."""

from datetime import timedelta

from apps.convocatorias.models import Auction
from apps.core.queries import bank_calendar
from apps.custody.queries.notes import load_note
from apps.notes.rules.note import Note
from apps.rates.queries.market import load_market

# More than any look-back, with the week that a weekly value lasts.
_LOOKED_BACK = timedelta(days=30)


def load_auctioned_note(auction: Auction) -> Note:
    """Returns it with the values from this issue on. A new note has no rate yet."""
    calendar = bank_calendar()
    if auction.reopens:
        return load_note(auction.reopens, calendar, since=auction.issue_date)
    terms = auction.note_terms
    codes = [terms.reference] if terms.is_floating else []
    return Note(terms, load_market(codes, calendar, since=terms.issue_date - _LOOKED_BACK))
