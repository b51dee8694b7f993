"""What a trader does with the orders at the desk."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from apps.core import idempotency
from apps.core.money import rate_text
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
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
    if not order.is_at_desk:
        raise Conflict("not_at_desk", _("The order is not waiting at the desk."))
    if not (market := firm.market(order.security_id)):
        raise Conflict("delisted", _("The instrument is no longer listed."))
    if not order.is_started:
        others, touch = blotter.waiting(firm.id, order.security_id, order.side), blotter.touch(market, order.side)
        if first := priority.blocker(firm.brokerage.policy, blotter.as_waiting(order), others, touch):
            raise _out_of_turn(first)


def check_own_order(member_id: int, security_id: int, side: str) -> None:
    """An order keyed straight at the exchange is the firm's own, and arrives last."""
    if side == "buy" and classification(member_id, security_id).is_restricted:
        raise checks.restricted()
    if clients := [
        one for one in blotter.waiting(member_id, security_id, side) if one.rank != priority.OWN and not one.book
    ]:
        touch = (market := Markets(member_id).of(security_id)) and blotter.touch(market, side)
        if touch and (near := [one for one in clients if not touch.is_away(one)]):
            raise _out_of_turn(min(near, key=lambda one: one.turn))


def _shows_too_much(peak: int) -> Refusal:
    message = _("The client allows at most %(peak)s titles to be shown, in all of its slices together.")
    return Refusal("peak_invalid", message, attr="peak", peak=f"{peak:,}")


def choose_visible_part(order: Order, peak: int | None) -> int | None:
    """The desk may show less of an order than its client allows, and never more."""
    if peak and order.peak and peak > order.peak:
        raise _shows_too_much(order.peak)
    return peak or order.peak


def _require_still_hidden(order: Order, shown: int) -> None:
    """Slices that rest side by side show all their visible parts."""
    resting = order.slices.filter(is_open=True, tif="day") if order.peak else ()
    if order.peak and shown + sum(min(one.peak or one.left, one.left) for one in resting) > order.peak:
        raise _shows_too_much(order.peak)


def build_limit_terms(price: Decimal, *, tif: str, peak: int | None = None) -> dict[str, Any]:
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
        order = firm.order(order.pk)
        require_turn(firm, order)
        require_order_as_seen(order, seen or {})
        if Strategy.objects.filter(order=order, state=StrategyState.RUNNING).exists():
            raise Conflict("algorithm_running", _("An algorithm is working it. Pause that first."))
        if not 0 < qty <= order.unsent or (order.tif != "day" and qty != order.unsent):
            message = _("%(unsent)s titles are left to send, and an immediate order goes whole.")
            raise Refusal("qty_invalid", message, attr="qty", unsent=f"{order.unsent:,}")
        tif = "ioc" if is_immediate and order.tif == "day" else order.tif
        changes: dict[str, Any] = {"tif": tif, "peak": choose_visible_part(order, peak)}
        if tif == "day":
            _require_still_hidden(order, min(changes["peak"] or qty, qty))
        if price is not None:
            if order.type in priority.APART:
                raise Refusal("not_for_type", _("This type of order goes on its own terms."), attr="price")
            if order.sign * (price - (bound := exposure.refresh_protection(firm, order))) > 0:
                message = _("The order may not trade beyond %(bound)s.")
                raise Refusal("beyond_limit", message, attr="price", bound=rate_text(bound))
            changes = build_limit_terms(price, **changes)
        if venue:
            named = [book.venue.id for book in firm.market(order.security_id) if book.venue.code == venue.upper()]
            if not named or order.venue_id not in (None, named[0]):
                raise Refusal("unknown_venue", _("The order cannot go to that venue."), attr="venue")
            changes["venue_id"] = named[0]
        if not slices.start_slice(firm, order, one := slices.draft_slice(firm, order, by_id=by.id, qty=qty, **changes)):
            raise Conflict("no_venue", _("No venue takes this order now. It stays at the desk."))
        progress.advance_orders(firm, [order])
        return one.id


def withdraw_slice(*, by: User, order: Order, slice_id: int) -> None:
    """What is left of the slice comes back to the desk. A repeat changes nothing."""
    require_trader(by, order)
    require(order.route == Route.DESK)
    with locked(by.organisation_id) as firm:
        slices.withdraw_slices(firm, order := firm.order(order.pk), slice_id, by)
        progress.advance_orders(firm, [order])
