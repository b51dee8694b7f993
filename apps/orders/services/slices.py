"""Sends a slice through the router, again and again until it is done, and takes it back."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import replace

from apps.core import sql
from apps.core.refusals import Refusal
from apps.exchange.engine import commands
from apps.exchange.engine.admission import TAKEN_IN
from apps.exchange.models import TERMS, Inbox, News
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import gate, inbox, orders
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
_SAVE_PROGRESS = "UPDATE orders_slice SET executed = %s, misses = %s, ending = %s, is_open = %s WHERE id = %s"


class Standing(NamedTuple):
    """How many of a slice's titles may still trade, and whether it is yet to be as it should."""

    qty: int
    needs_another_look: bool


def cap_part(part: int | None, qty: int) -> int | None:
    """Returns a visible part or a minimum, made no larger than the quantity that it is a part of."""
    return min(part, qty) if part else part


def build_ticket(order: Order, terms: Terms, qty: int, bound: Decimal) -> Ticket:
    """Returns the ticket for `qty` titles of an order on these terms. No market order leaves without its protection."""
    fields = {name: getattr(terms, name) for name in TERMS}
    fields["mode"] = terms.mode or None
    if terms.type == "market":
        fields["type"] = "market_protected"
    if terms.type in exposure.PROTECTED and terms.type != "market_to_limit":
        fields["price"] = terms.price or bound
    if order.short:
        fields["short_for"] = "own" if order.rank == OWN else "client"
    return Ticket(side=order.side, qty=qty, **fields)


def _build_ticket_for_rest(order: Order, slice_: Slice) -> Ticket:
    ticket = build_ticket(order, slice_, slice_.left, slice_.bound)
    return replace(ticket, peak=cap_part(ticket.peak, ticket.qty), min_qty=cap_part(ticket.min_qty, ticket.qty))


def draft_slice(firm: Firm, order: Order, *, by_id: int, qty: int, **changes: Any) -> Slice:
    """Returns a slice on the order's own terms, but for the `changes`. It is stored once some of it is sent."""
    terms = {name: getattr(order, name) for name in (*TERMS, "venue_id")}
    terms.update(changes)
    bound = terms["limit"] or terms["price"] or exposure.refresh_protection(firm, order)
    if terms["type"] == "market_to_limit":
        # Made a limit here, as the exchange would do it with no protection.
        market = firm.market(order.security_id)
        bound = min(bound, market.ask or bound) if order.sign > 0 else max(bound, market.bid or bound)
        terms.update(type="limit", price=bound)
    return Slice(order=order, by_id=by_id, at=firm.now, qty=qty, bound=bound, **terms)


def can_go(firm: Firm, order: Order, slice_: Slice) -> bool:
    """Says whether any venue would take the rest of a slice now."""
    if firm.is_throttled:
        return False
    market = firm.market(order.security_id)
    ticket = _build_ticket_for_rest(order, slice_)
    return router.can_take(market, ticket, now=firm.now, venue_id=slice_.venue_id, silent=firm.silent)


def find_objection(firm: Firm, order: Order, ticket: Ticket, venue_id: int | None) -> Refusal | None:
    """Returns the first venue's objection to a ticket's terms, if every venue that it may go to has one."""
    books = firm.market(order.security_id).list_books(venue_id)
    if not books:
        return inbox.refusal("delisted")
    if all(router.find_objection(book, ticket) for book in books):
        return router.find_objection(books[0], ticket)
    return None


def start_slice(firm: Firm, order: Order, slice_: Slice) -> bool:
    """Sends a new slice, and returns whether any venue took it. Raises a refusal that no later moment would lift."""
    # A new order to the book has just passed the same check.
    is_checked = order._state.adding and order.route == Route.BOOK
    if not is_checked and exposure.would_meet_itself(order, slice_):
        raise exposure.self_trade()
    if not _send_rest(firm, order, slice_):
        return False
    order.is_started = True
    return True


def _send_rest(firm: Firm, order: Order, slice_: Slice) -> list[Leg]:
    """Routes what is left of a slice, and returns its new legs, which are none if no venue can take it now."""
    if firm.is_throttled:
        return []
    ticket = _build_ticket_for_rest(order, slice_)
    routes = router.route_ticket(
        firm.market(order.security_id),
        ticket,
        bound=slice_.bound,
        now=firm.now,
        venue_id=slice_.venue_id,
        silent=firm.silent,
        with_unpriced=slice_.misses < MOST_MISSES,
    )
    if not routes and (refusal := find_objection(firm, order, ticket, slice_.venue_id)):
        raise refusal

    legs: list[Leg] = []
    for route in routes:
        try:
            legs.append(_send_leg(firm, order, slice_, route))
        except Refusal as refusal:
            if refusal.code == "too_fast":
                firm.is_throttled = True
            if legs or refusal.code in PASSING:
                break
            raise
    return Leg.objects.bulk_create(legs)


def _send_leg(firm: Firm, order: Order, slice_: Slice, route: router.Route) -> Leg:
    """Enters one order at a venue, and returns its leg, which is not yet stored."""
    book = route.book
    ticket = route.ticket
    filters = gate.Filter(book.listing, firm.now, book.hours_on)
    sent_id = orders.enter(book.membership, book.listing, ticket, user_id=slice_.by_id, is_agency=True, filters=filters)
    if slice_.pk is None:
        slice_.save()
    firm.record(order, Happening.SENT, qty=ticket.qty, price=ticket.price, venue=book.venue.code, why=route.why)
    return Leg(
        sent_id=sent_id,
        slice=slice_,
        order=order,
        listing=book.listing,
        decision=route.decision,
        why=route.why,
        is_take=route.is_take,
        open_qty=ticket.qty,
    )


def withdraw_slices(firm: Firm, order: Order, slice_id: int | None = None, by: User | None = None) -> None:
    """Marks one of an order's slices, or all, to be taken back. The exchange is asked when the order next advances."""
    rows = Slice.objects.filter(order=order, is_open=True, ending="")
    if slice_id:
        rows = rows.filter(id=slice_id)
    marked = rows.update(ending=WITHDRAWN)
    if marked and by:
        firm.record(order, Happening.WITHDRAWN, by)


def drive_slice(firm: Firm, order: Order, slice_: Slice, open_legs: Sequence[Leg]) -> Standing:
    """Takes back what a slice has out in excess, or sends its rest again, or closes it."""
    wanted = 0 if slice_.ending else slice_.left
    if open_legs:
        at_venues = sum(leg.open_qty for leg in open_legs)
        excess = at_venues - wanted
        if excess > 0 and not open_legs[0].is_take:
            _ask_to_reduce(firm, order, open_legs[0], excess)
        return Standing(max(at_venues, wanted), needs_another_look=excess > 0)
    if wanted:
        try:
            legs = _send_rest(firm, order, slice_)
            return Standing(wanted, needs_another_look=not legs)
        except Refusal as refusal:
            slice_.ending = refusal.code
    slice_.is_open = False
    save_progress(slice_)
    return Standing(0, needs_another_look=False)


def save_progress(slice_: Slice) -> None:
    """Stores what a slice has traded and missed, and whether it is ending or closed."""
    sql.fetch(_SAVE_PROGRESS, [slice_.executed, slice_.misses, slice_.ending, slice_.is_open, slice_.id])


def _ask_to_reduce(firm: Firm, order: Order, leg: Leg, less: int) -> None:
    """Asks the exchange to take titles off a leg. It refuses while the leg is locked, and is then asked again."""
    if _awaits_answer(firm, leg):
        return
    # A book that is not trading takes no amendment, so the leg is cancelled, and the rest sent again later.
    book = firm.market(order.security_id).find_book(leg.listing_id)
    command: commands.Command
    if less < leg.open_qty and book and book.phase in TAKEN_IN:
        command = commands.Amend(id=leg.pk, less=less)
    else:
        command = commands.Cancel(id=leg.pk)
    leg.command_id = inbox.send(leg.listing.partition_id, command)
    leg.asked_at = firm.now
    leg.save(update_fields=["command_id", "asked_at"])


def _awaits_answer(firm: Firm, leg: Leg) -> bool:
    """Says whether the last command about a leg is recent, unread by the exchange, or answered in unread news."""
    if leg.asked_at is None:
        return False
    # The inbox first: a command leaves it in the transaction that makes its news.
    return (
        firm.now < leg.asked_at + ASK_AGAIN
        or Inbox.objects.filter(id=leg.command_id or 0).exists()
        or News.objects.filter(organisation_id=firm.id, order_id=leg.pk).exists()
    )
