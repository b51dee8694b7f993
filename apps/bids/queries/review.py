"""What a bidder is shown before sending."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext

from apps.bids.queries import bids
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction
from apps.participants.models import User


class Reviewed(NamedTuple):
    offer: Offer
    warnings: list[str]


def review(user: User, auction: Auction, seat: Seat, offers: Sequence[Offer]) -> list[Reviewed]:
    """A twin is sought only among bids that this user may see."""
    earlier = bids.bids(user, auction).filter(
        organisation_id=seat.organisation_id, rate_bp__in={offer.rate_bp for offer in offers}, strike=None
    )
    twins = {Offer(*row[1:]): row[0] for row in earlier.values_list("folio", "titles", "percent", "rate_bp", "client")}
    terms = seat.terms
    return [
        Reviewed(offer, [w.detail(gettext) for w in entry.warnings(offer, terms, twin_folio=twins.get(offer))])
        for offer in offers
    ]
