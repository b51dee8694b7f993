"""Brings an order's slices, commitment and status in line with what is now wanted of it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from django.db.models import QuerySet

from apps.core.refusals import Refusal
from apps.exchange.engine.admission import TAKEN_IN
from apps.exchange.engine.reasons import ENDINGS
from apps.notifications.services import notify
from apps.orders import letters
from apps.orders.models import Happening, Leg, Modality, Order, Route, Slice, Status, Strategy, StrategyState
from apps.orders.models.instructions import TRADE_CANCELLED
from apps.orders.queries.clients import people_of
from apps.orders.services import exposure, slices
from apps.orders.services.firm import Firm

SOON = timedelta(seconds=1)
_EXPECTED = ("requested", "expired", "unfilled")
_STATE = [
    "status",
    "is_started",
    "ending",
    "executed",
    "filled",
    "value",
    "out",
    "committed",
    "due_at",
    "bound",
    "group",
]


def _open_slices(order_ids: list[int]) -> QuerySet[Slice]:
    return Slice.objects.filter(order__in=order_ids, is_open=True).order_by("id")


def _open_legs(slice_ids: list[int]) -> QuerySet[Leg]:
    return Leg.objects.filter(slice__in=slice_ids, open_qty__gt=0)


def _held(brokerage_id: int, security_ids: list[int]) -> QuerySet[Order, int]:
    rows = Order.objects.filter(brokerage_id=brokerage_id, security__in=security_ids, status=Status.HELD)
    return rows.order_by("turn").values_list("pk", flat=True)


def advance_orders(firm: Firm, orders: Iterable[Order]) -> None:
    """It stores them. Calling it again changes nothing."""
    queue = sorted({order.pk: order for order in orders}.values(), key=lambda order: order.turn)
    started = [order.pk for order in queue if order.is_live and (order.is_started or order.out)]
    open_slices, open_legs = defaultdict(list), defaultdict(list)
    found = list(_open_slices(started))
    for one in found:
        open_slices[one.order_id].append(one)
    for leg in _open_legs([one.id for one in found]):
        open_legs[leg.slice_id].append(leg)
    for order in queue:
        if order.is_live:
            _advance(firm, order, open_slices[order.pk], open_legs)
        elif order.status == Status.FILLED and _has_lost_a_trade(order):
            order.status, order.ending = Status.CANCELLED, TRADE_CANCELLED
            firm.record(order, Happening.ENDED, status=order.status, reason=order.ending)
        if order._state.adding:
            order.save(force_insert=True)
        else:
            order.save(update_fields=_STATE)


def _advance(firm: Firm, order: Order, own: list[Slice], legs: dict[int, list[Leg]]) -> None:
    if not order.ending and firm.now >= order.expires_at:
        order.ending = "expired"
    if order.group_id:
        order.status, order.due_at = Status.WORKING, None
        return exposure.set_commitment(order, exposure.count_needed(firm, order))
    out, is_pending = [], False
    for one in own:
        if order.ending and not one.ending:
            one.ending = slices.WITHDRAWN
        qty, is_unsettled = slices.drive_slice(firm, order, one, legs[one.id])
        out.append(qty)
        is_pending |= is_unsettled
        if not one.is_open and one.ending not in ("", slices.WITHDRAWN):
            _came_back(firm, order, one.ending)
    if order.route == Route.BOOK and order.left and not order.ending and not any(out):
        if sent := _send_whole(firm, order):
            own, out = [sent], [sent.qty]
    order.out = sum(out)
    if not order.out and (order.ending or not order.left):
        return _end(firm, order)
    may_run = order.route == Route.DESK and order.is_started
    is_running = may_run and Strategy.objects.filter(order=order, state=StrategyState.RUNNING).exists()
    idle = Status.HELD if order.route == Route.BOOK else Status.WAITING
    order.status = Status.WORKING if order.out or is_running else idle
    order.due_at = firm.now + SOON if is_pending or is_running or order.ending else order.expires_at
    exposure.set_commitment(order, exposure.count_needed(firm, order, own, out))


def _came_back(firm: Firm, order: Order, reason: str) -> None:
    """What a desk's slice leaves unfilled goes back to the desk, unless the order itself was immediate."""
    running = Strategy.objects.filter(order=order, state=StrategyState.RUNNING)
    if order.route == Route.BOOK or order.tif != "day":
        order.ending = order.ending or reason
    elif reason not in _EXPECTED and running.update(state=StrategyState.PAUSED):
        # It would only be refused again, so the trader must look.
        firm.record(order, Happening.ALGORITHM, state=StrategyState.PAUSED, reason=reason)


def _send_whole(firm: Firm, order: Order) -> Slice | None:
    try:
        if not firm.market(order.security_id):
            order.ending = "delisted"
        elif slices.start_slice(
            firm, order, whole := slices.draft_slice(firm, order, by_id=order.by_id, qty=order.left)
        ):
            return whole
    except Refusal as refusal:
        order.ending = refusal.code
    return None


def stop_algorithm(firm: Firm, order: Order, reason: str) -> None:
    """Stops the order's algorithm, if it has one that is running or paused, and records why."""
    going = Strategy.objects.filter(order=order).exclude(state=StrategyState.STOPPED)
    if going.update(state=StrategyState.STOPPED):
        firm.record(order, Happening.ALGORITHM, state=StrategyState.STOPPED, reason=reason)


def _has_lost_a_trade(order: Order) -> bool:
    """Says whether a cancelled trade has left it with less than was ordered."""
    if order.filled >= order.qty:
        return False
    rows = order.fills if order.modality == Modality.INDIVIDUAL else order.executions
    return rows.filter(reverses__isnull=False).exists()


def _end(firm: Firm, order: Order) -> None:
    if not order.left and _has_lost_a_trade(order):
        order.status, order.ending = Status.CANCELLED, TRADE_CANCELLED
    elif not order.left:
        order.status, order.ending = Status.FILLED, ""
    elif order.ending == "expired":
        order.status = Status.EXPIRED
    else:
        order.status = Status.CANCELLED if order.ending in ENDINGS else Status.REJECTED
    order.due_at = None
    exposure.set_commitment(order, 0)
    if order.route == Route.DESK:
        stop_algorithm(firm, order, "order_ended" if order.left else "order_traded")
    firm.record(order, Happening.ENDED, status=order.status, reason=order.ending)
    if order.contract and order.left and order.ending not in _EXPECTED and order.modality == Modality.INDIVIDUAL:
        notify(people_of(order.contract), letters.ended, order=order.pk, folio=order.instruction.folio)


def release_held_orders(firm: Firm, security_id: int | None = None) -> None:
    """Sends what waited for the market, in folio order."""
    if not firm.has_held:
        return
    wanted = (
        [security_id]
        if security_id
        else Order.objects.filter(brokerage_id=firm.id, status=Status.HELD)
        .values_list("security", flat=True)
        .distinct()
    )
    if not (taking := [one for one in wanted if any(book.phase in TAKEN_IN for book in firm.market(one))]):
        return
    for order in firm.load(_held(firm.id, taking)):
        whole = slices.draft_slice(firm, order, by_id=order.by_id, qty=order.left)
        if order.status == Status.HELD and slices.can_go(firm, order, whole):
            advance_orders(firm, [order])
