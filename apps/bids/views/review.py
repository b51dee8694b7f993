"""The one review of a set, for a dealer, for whoever releases it and for the control desk."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext

from apps.awards.queries.estimates import cash_if_filled
from apps.bids.queries.review import review
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import Offer, exposure
from apps.bids.rules.guards import Doubt
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core.money import face_of


class Retype(NamedTuple):
    field: str
    reason: str
    is_total: bool
    typed: str
    error: str


class Retyped(NamedTuple):
    """The figures that were typed again, and what is wrong with each. A page of several sets gives each a `suffix`."""

    typed: Mapping[str, str] = {}
    errors: Mapping[str, str] = {}
    suffix: str = ""


class Line(NamedTuple):
    offer: Offer
    reference: str
    cash: Decimal | None
    warnings: list[str]
    retype: Retype | None


class Summary(NamedTuple):
    auction: Auction
    lines: list[Line]
    oversized: Retype | None

    @property
    def total(self) -> Decimal:
        return face_of(exposure([line.offer for line in self.lines], self.auction.maximum))

    @property
    def cash(self) -> Decimal:
        return sum((line.cash for line in self.lines if line.cash), Decimal(0))

    @property
    def has_percent(self) -> bool:
        return any(line.offer.percent for line in self.lines)

    @property
    def rate_heading(self) -> str:
        return wording.rate_heading(self.auction)


def summarise(
    auction: Auction, seat: Seat, offers: Sequence[Offer], references: Sequence[str], retyped: Retyped | None
) -> Summary:
    """Describes a set. With `retyped` of None its doubtful figures are only pointed out, and not asked for again."""
    found = review(seat, offers)
    doubts = found.list_doubts()
    retypes = {doubt.row: _ask_again(doubt, retyped) for doubt in doubts} if retyped else {}
    cash = cash_if_filled(auction, offers)
    lines = [
        Line(offers[row], references[row], cash[row], [one.detail(gettext) for one in warnings], retypes.get(row))
        for row, warnings in enumerate(found.warn_of_each())
    ]
    if retyped is None:
        lines[0].warnings.extend(doubt.problem.detail(gettext) for doubt in doubts if doubt.row is None)
    return Summary(auction, lines, retypes.get(None))


def _ask_again(doubt: Doubt, retyped: Retyped) -> Retype:
    typed = retyped.typed.get(doubt.field, "")
    error = retyped.errors.get(doubt.field, "")
    return Retype(doubt.field + retyped.suffix, doubt.problem.detail(gettext), doubt.row is None, typed, error)
