"""Brings an order's slices, commitment and status in line with what is now wanted of it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from apps.core import sql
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
_OPEN_SLICES = "SELECT * FROM orders_slice WHERE order_id = ANY (%s) AND is_open ORDER BY id"
_OPEN_LEGS = "SELECT * FROM orders_leg WHERE slice_id = ANY (%s) AND open_qty > 0"
_SAVE_STATE = """
    UPDATE orders_order SET status = %s, is_started = %s, ending = %s, due_at = %s, group_id = %s,
        executed = %s, filled = %s, value = %s, "out" = %s, committed = %s, bound = %s
    WHERE instruction_id = %s
"""


def advance_orders(firm: Firm, orders: Iterable[Order]) -> None:
    """Sends or takes back whatever each order needs, in turn, and stores it. Calling it again changes nothing."""
    queue = sorted(dict.fromkeys(orders), key=lambda order: order.turn)
    started = [order for order in queue if order.is_live and (order.is_started or order.out)]
    open_slices, open_legs = _read_what_is_out(started)
    for order in queue:
        if order.is_live:
            _advance_order(firm, order, open_slices[order.pk], open_legs)
        elif order.status == Status.FILLED and _has_lost_a_trade(order):
            order.status = Status.CANCELLED
            order.ending = TRADE_CANCELLED
            firm.record(order, Happening.ENDED, status=order.status, reason=order.ending)
        _save_order(order)


def _read_what_is_out(orders: list[Order]) -> tuple[dict[int, list[Slice]], dict[int, list[Leg]]]:
    """Returns the open slices by their order's id, and the open legs by their slice's."""
    open_slices: dict[int, list[Slice]] = defaultdict(list)
    open_legs: dict[int, list[Leg]] = defaultdict(list)
    if not orders:
        return open_slices, open_legs
    found = list(Slice.objects.raw(_OPEN_SLICES, [[order.pk for order in orders]]))
    for open_slice in found:
        open_slices[open_slice.order_id].append(open_slice)
    for leg in Leg.objects.raw(_OPEN_LEGS, [[open_slice.id for open_slice in found]]):
        open_legs[leg.slice_id].append(leg)
    return open_slices, open_legs


def _save_order(order: Order) -> None:
    """Stores a new order whole, and of any other where it stands."""
    if order._state.adding:
        order.save(force_insert=True)
        return
    standing = [str(order.status), order.is_started, order.ending, order.due_at, order.group_id]
    figures = [order.executed, order.filled, order.value, order.out, order.committed, order.bound]
    sql.fetch(_SAVE_STATE, [*standing, *figures, order.pk])


def _advance_order(firm: Firm, order: Order, open_slices: list[Slice], open_legs: dict[int, list[Leg]]) -> None:
    if not order.ending and firm.now >= order.expires_at:
        order.ending = "expired"
    if order.group_id:
        # Its global order is worked in its place.
        order.status = Status.WORKING
        order.due_at = None
        exposure.set_commitment(order, exposure.count_needed(order))
        return

    out = []
    needs_another_look = False
    for open_slice in open_slices:
        if order.ending and not open_slice.ending:
            open_slice.ending = slices.WITHDRAWN
        standing = slices.drive_slice(firm, order, open_slice, open_legs[open_slice.id])
        out.append(exposure.Out(standing.qty, open_slice.bound))
        if standing.needs_another_look:
            needs_another_look = True
        if not open_slice.is_open and open_slice.ending not in ("", slices.WITHDRAWN):
            _handle_returned_slice(firm, order, open_slice.ending)

    is_unsent = order.left and not any(one.qty for one in out)
    if order.route == Route.BOOK and is_unsent and not order.ending:
        if sent := _send_whole(firm, order):
            out = [exposure.Out(sent.qty, sent.bound)]
    order.out = sum(one.qty for one in out)
    if not order.out and (order.ending or not order.left):
        _end_order(firm, order)
        return

    has_algorithm = _has_running_algorithm(order)
    if order.out or has_algorithm:
        order.status = Status.WORKING
    elif order.route == Route.BOOK:
        order.status = Status.HELD
    else:
        order.status = Status.WAITING
    if needs_another_look or has_algorithm or order.ending:
        order.due_at = firm.now + SOON
    else:
        order.due_at = order.expires_at
    exposure.set_commitment(order, exposure.count_needed(order, out))


def _has_running_algorithm(order: Order) -> bool:
    if order.route != Route.DESK or not order.is_started:
        return False
    return Strategy.objects.filter(order=order, state=StrategyState.RUNNING).exists()


def _handle_returned_slice(firm: Firm, order: Order, reason: str) -> None:
    """Ends an order whose slice came back, unless it is a day order at the desk, which gets the rest back."""
    if order.route == Route.BOOK or order.tif != "day":
        order.ending = order.ending or reason
        return
    if reason in _EXPECTED:
        return
    # An algorithm would only be refused again, so the trader must look.
    running = Strategy.objects.filter(order=order, state=StrategyState.RUNNING)
    if running.update(state=StrategyState.PAUSED):
        firm.record(order, Happening.ALGORITHM, state=StrategyState.PAUSED, reason=reason)


def _send_whole(firm: Firm, order: Order) -> Slice | None:
    """Sends all that is left of an order as one slice. Returns None if it must wait, or if it was refused and ends."""
    if not firm.market(order.security_id):
        order.ending = "delisted"
        return None
    try:
        whole = slices.draft_slice(firm, order, by_id=order.by_id, qty=order.left)
        return whole if slices.start_slice(firm, order, whole) else None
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


def _end_order(firm: Firm, order: Order) -> None:
    """Gives an order with nothing out its last status, frees its commitment, and tells of an unexpected end."""
    if not order.left and _has_lost_a_trade(order):
        order.status = Status.CANCELLED
        order.ending = TRADE_CANCELLED
    elif not order.left:
        order.status = Status.FILLED
        order.ending = ""
    elif order.ending == "expired":
        order.status = Status.EXPIRED
    elif order.ending in ENDINGS:
        order.status = Status.CANCELLED
    else:
        order.status = Status.REJECTED
    order.due_at = None
    exposure.set_commitment(order, 0)
    if order.route == Route.DESK:
        stop_algorithm(firm, order, "order_ended" if order.left else "order_traded")
    firm.record(order, Happening.ENDED, status=order.status, reason=order.ending)

    is_unexpected = order.left and order.ending not in _EXPECTED
    if is_unexpected and order.contract and order.modality == Modality.INDIVIDUAL:
        notify(people_of(order.contract), letters.ended, order=order.pk, folio=order.instruction.folio)


def release_held_orders(firm: Firm, security_id: int | None = None) -> None:
    """Sends, in folio order, the orders that waited for the market, in one security or in all."""
    if not firm.has_held:
        return
    held = Order.objects.filter(brokerage_id=firm.id, status=Status.HELD)
    securities = [security_id] if security_id else held.values_list("security", flat=True).distinct()
    taking = [one for one in securities if any(book.phase in TAKEN_IN for book in firm.market(one))]
    if not taking:
        return
    for order in firm.load_matching(held.filter(security__in=taking).order_by("turn")):
        whole = slices.draft_slice(firm, order, by_id=order.by_id, qty=order.left)
        if order.status == Status.HELD and slices.can_go(firm, order, whole):
            advance_orders(firm, [order])
