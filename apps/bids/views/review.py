"""The one review step, for a bidder and for the desk."""

from decimal import Decimal
from typing import Any

from apps.awards.queries.estimates import cash_if_filled
from apps.bids.grid import Grid
from apps.bids.queries.review import review
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import exposure
from apps.convocatorias.models import Auction
from apps.core.forms import new_key
from apps.core.money import face_of


def context(auction: Auction, seat: Seat, grid: Grid, key: str = "") -> dict[str, Any]:
    cash = cash_if_filled(auction, grid.offers)
    return {
        "rows": list(zip(review(seat, grid.offers), cash, strict=True)),
        "total": face_of(exposure(grid.offers, auction.maximum)),
        "total_cash": sum(cash, Decimal(0)),
        "has_percent": any(offer.percent for offer in grid.offers),
        "key": key or new_key(),
    }
