"""What a trader does with the orders at the desk."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from apps.core import idempotency
from apps.core.money import rate_text
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange.models import Venue
from apps.orders.models import Order, Route, Strategy, StrategyState
from apps.orders.queries import blotter
from apps.orders.queries.firm import classification
from apps.orders.rules import priority
from apps.orders.services import checks, exposure, progress, slices
from apps.orders.services.firm import Firm, locked
from apps.orders.services.seen import require_order_as_seen
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.routing.queries.markets import Markets


def require_trader(by: User, order: Order) -> None:
    require(by.role == Role.TRADER and by.organisation_id == order.brokerage_id)


def _out_of_turn(first: priority.Waiting) -> Conflict:
    folio = Order.objects.get(pk=first.id).instruction.folio
    return Conflict("out_of_turn", _("Folio %(folio)s is ahead at the desk. Start it first."), folio=folio)


def require_turn(firm: Firm, order: Order) -> None:
    """Refuses an order that a trader cannot work now. One that is not yet started must be first in its queue."""
    if not order.is_at_desk:
        raise Conflict("not_at_desk", _("The order is not waiting at the desk."))
    market = firm.market(order.security_id)
    if not market:
        raise Conflict("delisted", _("The instrument is no longer listed."))
    if order.is_started:
        return
    others = blotter.waiting(firm.id, order.security_id, order.side)
    touch = blotter.touch(market, order.side)
    if first := priority.blocker(firm.brokerage.policy, blotter.as_waiting(order), others, touch):
        raise _out_of_turn(first)


def check_own_order(member_id: int, security_id: int, side: str) -> None:
    """Refuses an order keyed straight at the exchange if the firm may not buy the share, or a client has the turn."""
    if side == "buy" and classification(member_id, security_id).is_restricted:
        raise checks.restricted()
    waiting = blotter.waiting(member_id, security_id, side)
    of_clients = [one for one in waiting if one.rank != priority.OWN and not one.book]
    if not of_clients:
        return
    market = Markets(member_id).of(security_id)
    if not market:
        return
    touch = blotter.touch(market, side)
    if near := [one for one in of_clients if not touch.is_away(one)]:
        raise _out_of_turn(min(near, key=lambda one: one.turn))


def _shows_too_much(peak: int) -> Refusal:
    message = _("The client allows at most %(peak)s titles to be shown, in all of its slices together.")
    return Refusal("peak_invalid", message, attr="peak", peak=f"{peak:,}")


def choose_visible_part(order: Order, peak: int | None) -> int | None:
    """Returns a slice's visible part. The desk may show less of an order than its client allows, and never more."""
    if peak and order.peak and peak > order.peak:
        raise _shows_too_much(order.peak)
    return peak or order.peak


def _require_still_hidden(order: Order, shown: int) -> None:
    """Refuses a slice that, with those that already rest, would show more than the client allows."""
    if not order.peak:
        return
    for resting in order.slices.filter(is_open=True, tif="day"):
        shown += min(resting.peak or resting.left, resting.left)
    if shown > order.peak:
        raise _shows_too_much(order.peak)


def build_limit_terms(price: Decimal, *, tif: str, peak: int | None) -> dict[str, Any]:
    """Returns the changes that make a slice a plain limit order, whatever its order's type."""
    return {"type": "limit", "price": price, "limit": None, "mode": "", "min_qty": None, "tif": tif, "peak": peak}


@idempotency.keyed("apps.orders.services.desk.work", "order qty price is_immediate peak venue", optional="seen")
def send_slice(
    *,
    by: User,
    order: Order,
    qty: int,
    price: Decimal | None = None,
    is_immediate: bool = False,
    peak: int | None = None,
    venue: str | None = None,
    seen: Mapping[str, Any] | None = None,
    key: str,
) -> int:
    """Sends a slice, at a `price` of the trader's or on the order's own terms. Returns its id.

    It is refused unless the order still has the values in `seen`.
    """
    require_trader(by, order)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        require_turn(firm, order)
        require_order_as_seen(order, seen or {})
        if Strategy.objects.filter(order=order, state=StrategyState.RUNNING).exists():
            raise Conflict("algorithm_running", _("An algorithm is working it. Pause that first."))
        if not 0 < qty <= order.unsent or (order.tif != "day" and qty != order.unsent):
            message = _("%(unsent)s titles are left to send, and an immediate order goes whole.")
            raise Refusal("qty_invalid", message, attr="qty", unsent=f"{order.unsent:,}")

        tif = "ioc" if is_immediate and order.tif == "day" else order.tif
        peak = choose_visible_part(order, peak)
        if tif == "day":
            _require_still_hidden(order, min(peak or qty, qty))
        changes: dict[str, Any] = {"tif": tif, "peak": peak}
        if price is not None:
            _check_slice_price(firm, order, price)
            changes = build_limit_terms(price, tif=tif, peak=peak)
        if venue:
            changes["venue_id"] = _require_venue(firm, order, venue).id

        new_slice = slices.draft_slice(firm, order, by_id=by.id, qty=qty, **changes)
        if not slices.start_slice(firm, order, new_slice):
            raise Conflict("no_venue", _("No venue takes this order now. It stays at the desk."))
        progress.advance_orders(firm, [order])
        return new_slice.id


def _check_slice_price(firm: Firm, order: Order, price: Decimal) -> None:
    if order.type in priority.APART:
        raise Refusal("not_for_type", _("This type of order goes on its own terms."), attr="price")
    bound = exposure.refresh_protection(firm, order)
    if order.sign * (price - bound) > 0:
        message = _("The order may not trade beyond %(bound)s.")
        raise Refusal("beyond_limit", message, attr="price", bound=rate_text(bound))


def _require_venue(firm: Firm, order: Order, code: str) -> Venue:
    """Returns the venue with this code, unless the order cannot go there or its client named another."""
    venue = firm.market(order.security_id).find_venue(code)
    if venue is None or order.venue_id not in (None, venue.id):
        raise Refusal("unknown_venue", _("The order cannot go to that venue."), attr="venue")
    return venue


def withdraw_slice(*, by: User, order: Order, slice_id: int) -> None:
    """Takes a slice back, so that what is left of it returns to the desk. A repeat changes nothing."""
    require_trader(by, order)
    require(order.route == Route.DESK)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        slices.withdraw_slices(firm, order, slice_id, by)
        progress.advance_orders(firm, [order])
