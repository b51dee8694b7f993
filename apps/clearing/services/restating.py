"""Restates terms that were agreed before a corporate action and still await an answer."""

from decimal import Decimal

from apps.clearing.models import Action
from apps.clearing.rules import actions as rules
from apps.clearing.services import announcements
from apps.core.refusals import Refusal
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.models import Listing
from apps.exchange.queries import market


def restate_terms(action: Action, listing: Listing, qty: int, price: Decimal) -> tuple[int, Decimal] | None:
    """Returns the titles and the price as the action leaves them, or None if it leaves nothing to trade."""
    if action.ends_security:
        return None
    try:
        new_price = announcements.adjust_price(price, action.terms, listing)
    except Refusal:
        return None
    new_qty = rules.recount(action.terms, qty)
    if new_qty != qty:
        new_qty -= new_qty % market.rules_of(listing).lot
    return (new_qty, new_price) if 0 < new_qty <= LARGEST_QTY else None
