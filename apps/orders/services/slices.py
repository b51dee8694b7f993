"""Sends a slice through the router, again and again until it is done, and takes it back."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from apps.core.refusals import Refusal
from apps.exchange.engine import commands
from apps.exchange.engine.admission import TAKEN_IN
from apps.exchange.models import Inbox, News
from apps.exchange.services import gate, inbox, orders
from apps.exchange.services.orders import Ticket
from apps.orders.models import Happening, Leg, Order, Route, Slice
from apps.orders.models.instructions import Terms
from apps.orders.rules.priority import OWN
from apps.orders.services import exposure
from apps.orders.services.firm import Firm
from apps.participants.models import User
from apps.routing.services import router

WITHDRAWN = "withdrawn"
# After this many, it stops counting on resting market orders, whose hidden protection may keep them from trading.
MOST_MISSES = 20
ASK_AGAIN = timedelta(seconds=3)
# Refusals that a later moment may not meet.
PASSING = ("too_fast", "special_hours", "member_suspended", "market_closed", "suspended", "not_in_phase", "no_fixing")
_TERMS = ("type", "price", "limit", "mode", "tif", "until", "peak", "min_qty", "venue_id")


def build_ticket(order: Order, terms: Terms, qty: int, bound: Decimal) -> Ticket:
    """No market order leaves without its protection."""
    is_protected = terms.type in exposure.PROTECTED and terms.type != "market_to_limit"
    return Ticket(
        side=order.side,
        qty=qty,
        type="market_protected" if terms.type == "market" else terms.type,
        price=(terms.price or bound) if is_protected else terms.price,
        limit=terms.limit,
        mode=terms.mode or None,
        tif=terms.tif,
        until=terms.until,
        peak=terms.peak,
        min_qty=terms.min_qty,
        short_for=("own" if order.rank == OWN else "client") if order.short else None,
    )


def _rest_of(order: Order, one: Slice) -> Ticket:
    ticket = build_ticket(order, one, one.left, one.bound)
    return replace(
        ticket, peak=one.peak and min(one.peak, one.left), min_qty=one.min_qty and min(one.min_qty, one.left)
    )


def draft_slice(firm: Firm, order: Order, *, by_id: int, qty: int, **changes: Any) -> Slice:
    """On the order's own terms, but for the `changes`. It is stored once some of it is sent."""
    terms = {name: getattr(order, name) for name in _TERMS} | changes
    bound = terms["limit"] or terms["price"] or exposure.refresh_protection(firm, order)
    if terms["type"] == "market_to_limit":
        # Made a limit here, as the exchange would do it with no protection.
        market = firm.market(order.security_id)
        bound = min(bound, market.ask or bound) if order.sign > 0 else max(bound, market.bid or bound)
        terms |= {"type": "limit", "price": bound}
    return Slice(order=order, by_id=by_id, at=firm.now, qty=qty, bound=bound, **terms)


def can_go(firm: Firm, order: Order, one: Slice) -> bool:
    market, ticket = firm.market(order.security_id), _rest_of(order, one)
    return not firm.is_throttled and router.can_take(
        market, ticket, now=firm.now, venue_id=one.venue_id, silent=firm.silent
    )


def find_objection(firm: Firm, order: Order, ticket: Ticket, venue_id: int | None) -> Refusal | None:
    """The first venue's, if every one that it may go to objects."""
    books = [book for book in firm.market(order.security_id) if venue_id in (None, book.venue.id)]
    found = [router.find_objection(book, ticket) for book in books]
    return (found[0] if all(found) else None) if found else inbox.refusal("delisted")


def _send_rest(firm: Firm, order: Order, one: Slice) -> list[Leg]:
    """Nothing, if no venue can take it now. Raises a refusal that no later moment would lift."""
    market, ticket, legs = firm.market(order.security_id), _rest_of(order, one), list[Leg]()
    if firm.is_throttled:
        return []
    terms: dict[str, Any] = {
        "venue_id": one.venue_id,
        "silent": firm.silent,
        "with_unpriced": one.misses < MOST_MISSES,
    }
    if not (routes := router.route_ticket(market, ticket, bound=one.bound, now=firm.now, **terms)):
        if refusal := find_objection(firm, order, ticket, one.venue_id):
            raise refusal
    for route in routes:
        book, sent = route.book, route.ticket
        try:
            filters = gate.Filter(book.listing, firm.now, book.hours_on)
            sent_id = orders.enter(
                book.membership, book.listing, sent, user_id=one.by_id, is_agency=True, filters=filters
            )
        except Refusal as refusal:
            firm.is_throttled |= refusal.code == "too_fast"
            if legs or refusal.code in PASSING:
                break
            raise
        if one.pk is None:
            one.save()
        placed = {"listing": book.listing, "decision": route.decision, "why": route.why, "is_take": route.is_take}
        legs.append(Leg(sent_id=sent_id, slice=one, order=order, open_qty=sent.qty, **placed))
        firm.record(order, Happening.SENT, qty=sent.qty, price=sent.price, venue=book.venue.code, why=route.why)
    return Leg.objects.bulk_create(legs)


def start_slice(firm: Firm, order: Order, one: Slice) -> list[Leg]:
    is_checked = order._state.adding and order.route == Route.BOOK
    if not is_checked and exposure.would_meet_itself(order, one.type, one.bound):
        raise exposure.self_trade()
    if legs := _send_rest(firm, order, one):
        order.is_started = True
    return legs


def withdraw_slices(firm: Firm, order: Order, slice_id: int | None = None, by: User | None = None) -> None:
    """One slice, or all. The next look at the order asks the exchange."""
    rows = Slice.objects.filter(order=order, is_open=True, ending="")
    if (rows.filter(id=slice_id) if slice_id else rows).update(ending=WITHDRAWN) and by:
        firm.record(order, Happening.WITHDRAWN, by)


def _ask(firm: Firm, order: Order, leg: Leg, less: int) -> None:
    """The exchange may refuse, as it does for an order that is locked in an auction, so it is asked again."""
    # The inbox first: a command leaves it in the transaction that makes its news.
    if leg.asked_at and (
        firm.now < leg.asked_at + ASK_AGAIN
        or Inbox.objects.filter(id=leg.command_id or 0).exists()
        or News.objects.filter(organisation_id=firm.id, order_id=leg.pk).exists()
    ):
        return
    # A book that is not trading takes no amendment, so the leg is cancelled, and the rest sent again later.
    takes_less = any(
        book.listing.id == leg.listing_id and book.phase in TAKEN_IN for book in firm.market(order.security_id)
    )
    command = commands.Amend(id=leg.pk, less=less) if less < leg.open_qty and takes_less else commands.Cancel(id=leg.pk)
    leg.command_id, leg.asked_at = inbox.send(leg.listing.partition_id, command), firm.now
    leg.save(update_fields=["command_id", "asked_at"])


def drive_slice(firm: Firm, order: Order, one: Slice, legs: Sequence[Leg]) -> tuple[int, bool]:
    """Returns how much of it may still trade, and whether it needs another look soon. `legs` are its open ones."""
    if legs:
        standing = sum(leg.open_qty for leg in legs)
        excess = standing if one.ending else standing - one.left
        if excess > 0 and not legs[0].is_take:
            _ask(firm, order, legs[0], excess)
        return max(standing, 0 if one.ending else one.left), excess > 0
    if one.left and not one.ending:
        try:
            return one.left, not _send_rest(firm, order, one)
        except Refusal as refusal:
            one.ending = refusal.code
    one.is_open = False
    one.save(update_fields=["is_open", "ending"])
    return 0, False
