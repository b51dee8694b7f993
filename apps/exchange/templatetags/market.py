from decimal import Decimal

from django import template
from django.utils.translation import gettext

from apps.core import figures
from apps.core.refusals import translatable as _
from apps.custody.queries.notes import Pricing
from apps.exchange import wording
from apps.exchange.models import Trade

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
_PHASE_TONES = {"continuous": "open", "suspended": "cancelled", "closed": ""}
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
    """Names a kind of trade briefly, for the narrow list beside the depth."""
    return gettext(_SHORT_KINDS[kind])


@register.filter
def phase(name: str) -> str:
    return gettext(_PHASES.get(name, _("Being listed")))


@register.filter
def phase_tone(name: str) -> str:
    """Returns the colour of a phase's badge."""
    return _PHASE_TONES.get(name, "closed")


@register.filter
def yield_at(price: str | Decimal | None, pricing: Pricing) -> str:
    rate = pricing.yield_at(Decimal(price)) if price else None
    return figures.NONE if rate is None else f"{rate}%"


@register.filter
def spread_at(price: str | Decimal | None, pricing: Pricing) -> str:
    spread = pricing.spread_at(Decimal(price)) if price else None
    return figures.NONE if spread is None else f"{spread}%"


@register.filter
def accrued_or_why(pricing: Pricing) -> str:
    if pricing.obstacle:
        return gettext("Waiting for %(series)s of %(day)s") % pricing.obstacle.params
    return str(pricing.accrued)


@register.filter
def tape_look(trade: Trade) -> str:
    """Returns the CSS classes of a trade in the list beside the depth."""
    if trade.is_cancelled:
        return "struck muted"
    return "" if trade.sets_price else "muted"


register.filter("quoted", wording.quoted_price)
register.filter("last_price", wording.last_price)
