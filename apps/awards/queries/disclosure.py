"""How much of a result each audience may know, and from when. Every surface gets its figures from here."""

import copy
from decimal import ROUND_HALF_UP, Decimal

from django.db.models import Exists, OuterRef

from apps.awards.models import Result
from apps.bids.queries import bids
from apps.convocatorias.models import NOTICES, Auction, Event
from apps.participants.models import User

FEWEST_BIDDERS = 4

# All that a brief result keeps. The price follows from the rate and the reference, so it tells nothing more.
_BRIEF = {
    "auction",
    "ending",
    "by",
    "decided_at",
    "amount",
    "rate",
    "price",
    "accrued",
    "conditions",
    "reference_rate",
    "reference_day",
    "reference_entered",
}


def narrow_result(result: Result) -> Result:
    """Returns a copy with only what may be known without the book. A withheld figure is None."""
    shown = copy.copy(result)
    # Either may be of a single rival.
    shown.noncompetitive = shown.trimmed_bids = None
    auction = result.auction
    if not auction.is_auctioned or (result.bidders < FEWEST_BIDDERS and not auction.discloses_book):
        shown.is_brief = True
        for field in Result._meta.concrete_fields:
            if field.name not in _BRIEF:
                setattr(shown, field.name, None)
    elif result.filled_at_cutoff is not None:
        # The exact share and a round amount would give away the demand at the cut-off.
        shown.filled_at_cutoff = result.filled_at_cutoff.quantize(Decimal(1), ROUND_HALF_UP)
    return shown


def show_result(result: Result, user: User | None) -> Result:
    """Returns the result as this user may see it. With no user it is as the notices state it."""
    if user is not None and bids.sees_book(user, result.auction):
        return result
    return narrow_result(result)


def is_announced(auction: Auction) -> bool:
    """Says whether the issuer has published a notice. Until then not even void or allocated is public."""
    return auction.events.filter(kind__in=NOTICES).exists()


def has_notice(auction_field: str) -> Exists:
    """Builds `is_announced` as a condition, for a query whose `auction_field` holds an auction's id."""
    return Exists(Event.objects.filter(auction=OuterRef(auction_field), kind__in=NOTICES))
