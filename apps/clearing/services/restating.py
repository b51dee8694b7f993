"""Restates terms that were agreed before a corporate action and still await an answer."""

from decimal import Decimal

from django.db.models import Q

from apps.clearing.models import Action
from apps.clearing.rules import actions as rules
from apps.clearing.services import announcements
from apps.core import audit, clock
from apps.core.calendar import at
from apps.core.refusals import Refusal
from apps.exchange import topics
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.models import Listing, Special, SpecialKind
from apps.exchange.queries import market
from apps.notifications import live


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


def restate_specials(action: Action) -> None:
    """Restates the registration trades and the blocks that await their answer.

    Call it before the books are sent their adjustment: one that is being accepted then reaches its book first.
    """
    unanswered = Special.objects.filter(
        listing__security=action.security, command_id=None, is_declined=False, is_lapsed=False
    )
    on_offer = unanswered.filter(~Q(kind=SpecialKind.BLOCK) | Q(at__gte=at(clock.today(), 0)))
    for special in on_offer.select_for_update(of=["self"]).order_by("id"):
        terms = restate_terms(action, special.listing, special.qty, special.price)
        if terms == (special.qty, special.price):
            continue
        if terms is None:
            special.is_lapsed = True
        else:
            special.filed_qty = special.filed_qty or special.qty
            special.filed_price = special.filed_price or special.price
            special.qty, special.price = terms
        special.save()
        audit.record(
            None, audit.Action.SPECIAL_TRADE, special.listing, id=special.id, kind=special.kind, step="changed"
        )
        live.changed(topics.member(special.buyer_id), topics.member(special.seller_id), topics.SUPERVISION)
