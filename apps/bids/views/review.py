"""The one review step, for a bidder and for the desk."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext

from apps.awards.queries.estimates import cash_if_filled
from apps.bids.grid import Grid
from apps.bids.queries.review import review
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import Offer, exposure
from apps.bids.rules.guards import Doubt
from apps.convocatorias.models import Auction
from apps.core.forms import new_key
from apps.core.money import face_of


class Retype(NamedTuple):
    field: str
    reason: str
    is_total: bool
    typed: str
    error: str


class Line(NamedTuple):
    offer: Offer
    cash: Decimal | None
    warnings: list[str]
    retype: Retype | None


def context(auction: Auction, seat: Seat, grid: Grid, key: str) -> dict[str, Any]:
    found = review(seat, grid.offers)
    retypes = {doubt.row: _ask_again(doubt, grid) for doubt in found.list_doubts()}
    cash = cash_if_filled(auction, grid.offers)
    hundreds = exposure(grid.offers, auction.maximum)
    lines = [
        Line(grid.offers[row], cash[row], [warning.detail(gettext) for warning in warnings], retypes.get(row))
        for row, warnings in enumerate(found.warn_of_each())
    ]
    return {
        "rows": lines,
        "oversized": retypes.get(None),
        "total": face_of(hundreds),
        "credit_needed": hundreds * seat.sizing.credit_per_hundred,
        "total_cash": sum(filter(None, cash), Decimal(0)),
        "has_percent": any(offer.percent for offer in grid.offers),
        "key": key or new_key(),
    }


def _ask_again(doubt: Doubt, grid: Grid) -> Retype:
    typed = grid.retyped.get(doubt.field, "")
    error = grid.retype_errors.get(doubt.field, "")
    return Retype(doubt.field, doubt.problem.detail(gettext), doubt.row is None, typed, error)
