from decimal import Decimal

from django import template
from django.utils.translation import gettext

from apps.core import figures
from apps.core.refusals import translatable as _
from apps.custody.queries.notes import Pricing
from apps.exchange.models import Kind
from apps.exchange.queries.market import Board

register = template.Library()
_PHASES = {
    "preopen": _("Pre-opening"),
    "auction": _("Auction"),
    "continuous": _("Continuous"),
    "suspended": _("Suspended"),
    "after_close": _("After the close"),
    "closed": _("Closed"),
    "delisted": _("Delisted"),
}
_SHORT_KINDS = {
    "auction": _("Auction"),
    "midpoint": _("Mid"),
    "at_close": _("At the close"),
    "day_average": _("Average"),
    "after_close": _("At the close"),
    "cross": _("Cross"),
    "exception": _("Exception"),
    "registration": _("Registered"),
    "block": _("Block"),
}


@register.filter
def short_kind(kind: str) -> str:
    """A kind of trade, for the narrow list beside the depth."""
    return gettext(_SHORT_KINDS[kind])


@register.filter
def phase(name: str) -> str:
    return gettext(_PHASES.get(name, _("Being listed")))


@register.filter
def yield_at(price: str | Decimal | None, pricing: Pricing) -> str:
    rate = pricing.yield_at(Decimal(price)) if price else None
    return figures.NONE if rate is None else f"{rate}%"


@register.filter
def accrued_or_why(pricing: Pricing) -> str:
    if pricing.obstacle:
        return gettext("Waiting for %(series)s of %(day)s") % pricing.obstacle.params
    return str(pricing.accrued)


@register.filter
def quoted(price: str | Decimal | None, pricing: Pricing | bool | None) -> str:
    """A CEBUR's prices all have four decimals, so that they line up."""
    return "" if not price else figures.price(Decimal(price), 4) if pricing else figures.rate(Decimal(price))


@register.filter
def last_price(board: Board) -> str:
    return quoted(board.last, board.listing.kind == Kind.CEBUR) or figures.NONE
