"""What a bidder is shown before sending."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext

from apps.bids.models import Bid
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry
from apps.bids.rules.entry import Offer


class Reviewed(NamedTuple):
    offer: Offer
    warnings: list[str]


def review(seat: Seat, offers: Sequence[Offer]) -> list[Reviewed]:
    """The caller has checked the seat's code. So the desk too learns whether a bid already came in online."""
    own = Bid.objects.filter(auction_id=seat.auction_id, organisation_id=seat.organisation_id, strike=None)
    earlier = own.filter(rate_bp__in={offer.rate_bp for offer in offers}).values_list("folio", *Offer._fields)
    twins, terms = {Offer(*row[1:]): row[0] for row in earlier}, seat.terms
    found = []
    for index, offer in enumerate(offers):
        twin_row = None if (first := offers.index(offer)) == index else first + 1
        warnings = entry.warnings(offer, terms, twin_folio=twins.get(offer), twin_row=twin_row)
        found.append(Reviewed(offer, [warning.detail(gettext) for warning in warnings]))
    return found
