"""What a set of bids is weighed against: the market, and the participant's earlier bids."""

import json
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from apps.bids.queries.seats import Seat, entry_terms
from apps.bids.rules import guards
from apps.bids.rules.entry import Offer
from apps.bids.rules.names import Bidder
from apps.bids.rules.review import Review
from apps.bids.rules.sheet import Screen
from apps.convocatorias.models import Auction
from apps.core import clock, sql
from apps.core.money import FACE_VALUE
from apps.rates.queries.values import latest_reference


def review(seat: Seat, offers: Sequence[Offer]) -> Review:
    """Gathers what a set of bids is checked against.

    The caller has checked the seat's code. So the desk too learns whether a bid already came in online.
    """
    terms = seat.terms
    given = [seat.auction_id, seat.organisation_id, terms.maximum_titles, list(guards.REFERENCES), json.dumps(offers)]
    [(references, amount_before, twin_folios)] = sql.fetch("SELECT * FROM weigh_bids(%s, %s, %s, %s, %s)", given)
    latest = {name: (date.fromisoformat(day), Decimal(rate)) for name, day, rate in references}
    # It is the credit that they hold, or in a rehearsal their own amount.
    titles_before = int(amount_before // (FACE_VALUE if seat.is_rehearsal else seat.sizing.credit_per_hundred))
    return Review(offers, terms, guards.find_market(latest, seat.reference), titles_before, twin_folios)


def screen_of(auction: Auction | Seat) -> Screen:
    """Returns what a sheet is checked against. A seat also names the participant."""
    bidder = Bidder(auction.organisation_code, auction.name) if isinstance(auction, Seat) else None
    return list_screens([auction], bidder)[0]


def list_screens(auctions: Sequence[Auction | Seat], bidder: Bidder | None) -> list[Screen]:
    today = clock.today()
    stored = filter(None, (latest_reference(name, on=today) for name in guards.REFERENCES))
    latest = {one.reference: (one.day, one.rate) for one in stored}
    return [
        Screen(entry_terms(auction), guards.find_market(latest, auction.reference), bidder, auction.reopening_number)
        for auction in auctions
    ]
