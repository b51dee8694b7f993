"""A participant's place in an auction: all that checking its bids needs."""

from decimal import Decimal
from typing import NamedTuple

from django.db import connection
from django.http import Http404

from apps.bids.rules.entry import EntryTerms, Offer, exposure
from apps.convocatorias import codes
from apps.convocatorias.models import Auction
from apps.convocatorias.rules.sizing import Sizing
from apps.core.money import titles_of, units
from apps.participants.models import User

MOST_REMEMBERED = 10_000
_SEAT = """
    SELECT a.id, a.ticker, a.terms_hash, a.is_rehearsal, a.target, a.maximum, a.reference, a.indicative_rate,
        a.amount_unit, a.currency, a.issue_udi, a.cap_percent, a.noncompetitive_percent,
        CASE WHEN a.reopens_id IS NOT NULL THEN (a.terms ->> 'number')::int END,
        o.id, o.code, o.name, i.reissues, i.is_active, i.is_investor
    FROM convocatorias_auction a
    JOIN convocatorias_invitee i ON i.auction_id = a.id
    JOIN participants_organisation o ON o.id = i.organisation_id
    WHERE a.id = %s AND o.id = %s AND a.state <> 'draft' AND a.method = 'auction'
"""


class Seat(NamedTuple):
    auction_id: int
    ticker: str
    terms_hash: str
    is_rehearsal: bool
    target: Decimal
    maximum: Decimal
    reference: str
    indicative_rate: Decimal | None
    amount_unit: str
    currency: str
    issue_udi: Decimal | None
    cap_percent: int | None
    noncompetitive_percent: int | None
    reopening_number: int | None
    organisation_id: int
    organisation_code: str
    name: str
    reissues: int
    is_active: bool
    is_investor: bool

    @property
    def code(self) -> str:
        return codes.operation_code(
            auction_id=self.auction_id, organisation_id=self.organisation_id, reissues=self.reissues
        )

    @property
    def sizing(self) -> Sizing:
        return Sizing(self.amount_unit, self.issue_udi)

    @property
    def terms(self) -> EntryTerms:
        return entry_terms(self)

    def value_offer(self, offer: Offer) -> Decimal:
        """Returns the pesos that a bid counts for against a credit line or a limit."""
        return exposure([offer], self.maximum) * self.sizing.credit_per_hundred


def entry_terms(auction: Auction | Seat) -> EntryTerms:
    indicative = None if auction.indicative_rate is None else units(auction.indicative_rate, 2)
    target = titles_of(auction.target)
    maximum = titles_of(auction.maximum)
    is_spread = bool(auction.reference)
    units_of = (auction.amount_unit, auction.currency)
    shares = (auction.cap_percent, auction.noncompetitive_percent)
    return EntryTerms(target, maximum, is_spread, indicative, auction.ticker, *units_of, auction.reference, *shares)


_remembered: dict[tuple[int, int], Seat] = {}


def own_seat(user: User, auction_id: int, *, code: str = "") -> Seat:
    """Returns a bidder's seat.

    With its code, a seat may come from memory: the terms never change, and `take_bids` checks all the rest again.
    One that bids in UDIs never does, as a suspension changes the credit that they hold.
    """
    if not user.may_view:
        raise Http404
    known = _remembered.get((auction_id, user.organisation_id))
    if known and known.is_active and known.amount_unit == "MXN" and codes.matches(code, known.code):
        return known
    if len(_remembered) > MOST_REMEMBERED:
        _remembered.clear()
    found = _remembered[auction_id, user.organisation_id] = seat(
        auction_id=auction_id, organisation_id=user.organisation_id
    )
    return found


def seat(*, auction_id: int, organisation_id: int) -> Seat:
    with connection.cursor() as cursor:
        cursor.execute(_SEAT, [auction_id, organisation_id])
        if (row := cursor.fetchone()) is None:
            raise Http404
    return Seat(*row)
