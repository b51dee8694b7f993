"""The note that an auction sells, as the pure model of a note reads it."""

from collections.abc import Sequence
from datetime import timedelta

from apps.convocatorias.models import Auction
from apps.core.queries import bank_calendar
from apps.custody.queries.notes import load_notes
from apps.notes.rules.note import Note
from apps.rates.queries.market import load_market

# More than any look-back, with the week that a weekly value lasts.
_LOOKED_BACK = timedelta(days=30)


def load_auctioned_note(auction: Auction) -> Note:
    """Returns it with the values from this issue on. A new note has no rate yet."""
    return load_auctioned_notes([auction])[auction.id]


def load_auctioned_notes(auctions: Sequence[Auction]) -> dict[int, Note]:
    """Returns the same by auction, in a fixed number of queries if each has its `reopens` loaded."""
    if not auctions:
        return {}
    calendar = bank_calendar()
    since = min(auction.issue_date for auction in auctions)
    reopened = load_notes({auction.reopens for auction in auctions if auction.reopens}, calendar, since=since)
    new = {auction.id: auction.note_terms for auction in auctions if not auction.reopens}
    codes = {terms.reference for terms in new.values() if terms.is_floating}
    market = load_market(codes, calendar, since=since - _LOOKED_BACK)
    return {one.id: reopened[one.reopens.pk] if one.reopens else Note(new[one.id], market) for one in auctions}
