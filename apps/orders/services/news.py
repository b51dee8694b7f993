"""Reads the exchange's news of a firm's legs, and turns their trades into executions."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from apps.core import sql
from apps.exchange.models import WORKING
from apps.orders.models import Execution, Happening, Leg, Order, Slice
from apps.orders.services import slices
from apps.orders.services.firm import Firm

# One statement, so the news and the orders are of the same instant, and no trade is taken before an earlier one.
_NEWS = """
    WITH taken AS (
        DELETE FROM exchange_news WHERE organisation_id = %s AND order_id <> ALL (%s::bigint[]) RETURNING order_id
    )
    SELECT id, status, reason, open_qty, filled FROM exchange_order WHERE id = ANY (ARRAY(SELECT order_id FROM taken))
"""
_TRADES = """
    SELECT l.sent_id, t.id, t.number, t.at, t.qty, t.price FROM orders_leg l, LATERAL (
        SELECT * FROM exchange_trade WHERE buy_order_id = l.sent_id AND number > l.last_number UNION ALL
        SELECT * FROM exchange_trade WHERE sell_order_id = l.sent_id AND number > l.last_number
    ) AS t WHERE l.sent_id = ANY (%s::bigint[]) ORDER BY t.number
"""
_LEGS = "SELECT * FROM orders_leg WHERE sent_id = ANY (%s) ORDER BY sent_id"
_SLICES = "SELECT * FROM orders_slice WHERE id = ANY (%s)"
_SAVE_LEG = "UPDATE orders_leg SET open_qty = %s, filled = %s, last_number = %s, asked_at = %s WHERE sent_id = %s"
_TO_REVERSE = """
    SELECT e.id, e.leg_id, e.trade_id, e.qty, e.price
    FROM orders_execution e JOIN exchange_cancellation c ON c.trade_id = e.trade_id
    WHERE e.leg_id = ANY (%s::bigint[]) AND e.reverses_id IS NULL
        AND NOT EXISTS (SELECT FROM orders_execution WHERE reverses_id = e.id)
    ORDER BY e.id
"""
# Why a take comes back when the market has moved since it was routed. It is then routed again.
_PRICE_MOVED = ("unfilled", "short_price", "short_banned")


class _State(NamedTuple):
    """Where a leg now stands at its venue."""

    status: str
    reason: str
    open_qty: int
    filled: int


class _Trade(NamedTuple):
    id: int
    number: int
    at: datetime
    qty: int
    price: Decimal


def collect_news(firm: Firm, *, except_legs: Sequence[int]) -> tuple[list[Order], list[Execution]]:
    """Takes the firm's news, and returns the orders that it touched and their new executions, in the order made.

    The caller must allocate the executions and advance the orders, in the same transaction.
    """
    states = {leg_id: _State(*state) for leg_id, *state in sql.fetch(_NEWS, [firm.id, list(except_legs)])}
    if not states:
        return [], []
    trades = defaultdict(list)
    for leg_id, *trade in sql.fetch(_TRADES, [list(states)]):
        trades[leg_id].append(_Trade(*trade))
    legs = _load_legs(firm, list(states))

    executions = []
    for leg in legs:
        executions += _update_leg(firm, leg, states[leg.pk], trades[leg.pk])
    for slice_ in {leg.slice for leg in legs}:
        slices.save_progress(slice_)
    executions.sort(key=lambda one: (one.at, one.trade_id, one.order.turn))
    Execution.objects.bulk_create(executions)
    # Only now, as a trade may have been cancelled before it was first heard of.
    executions += Execution.objects.bulk_create(_draft_reversals(firm, legs))

    for one in executions:
        kind = Happening.BUSTED if one.reverses_id else Happening.EXECUTED
        firm.record(one.order, kind, qty=abs(one.qty), price=one.price, venue=one.listing.venue.code)
    return [leg.order for leg in legs], executions


def _load_legs(firm: Firm, leg_ids: list[int]) -> list[Leg]:
    """Returns these legs. Those of one slice, or of one order, share its object."""
    legs = list(Leg.objects.raw(_LEGS, [leg_ids]))
    slices_by_id = {one.id: one for one in Slice.objects.raw(_SLICES, [[leg.slice_id for leg in legs]])}
    orders = firm.load_orders(leg.order_id for leg in legs)
    for leg, order in zip(legs, orders, strict=True):
        leg.order = order
        leg.slice = slices_by_id[leg.slice_id]
        # This saves a query for each leg. A listing that has left the market is read when it is needed.
        if book := firm.market(order.security_id).find_book(leg.listing_id):
            leg.listing = book.listing
    return legs


def _update_leg(firm: Firm, leg: Leg, state: _State, trades: Sequence[_Trade]) -> list[Execution]:
    """Brings a leg up to its state at the venue, and returns its new executions, which are not yet stored."""
    has_shrunk = state.open_qty + state.filled < leg.open_qty + leg.filled
    if has_shrunk:
        leg.asked_at = None

    executions = []
    for trade in trades:
        # A later trade comes with news of its own.
        if leg.filled >= state.filled:
            break
        leg.filled += trade.qty
        leg.last_number = trade.number
        leg.slice.executed += trade.qty
        leg.order.executed += trade.qty
        executions.append(_draft_execution(leg, trade.id, trade.at, trade.qty, trade.price))

    if leg.open_qty and state.status not in WORKING and state.reason:
        _note_returned_leg(firm, leg, state.reason)
    leg.open_qty = state.open_qty
    sql.fetch(_SAVE_LEG, [leg.open_qty, leg.filled, leg.last_number, leg.asked_at, leg.pk])
    return executions


def _draft_execution(leg: Leg, trade_id: int, at: datetime, qty: int, price: Decimal) -> Execution:
    return Execution(order=leg.order, leg=leg, listing=leg.listing, trade_id=trade_id, at=at, qty=qty, price=price)


def _note_returned_leg(firm: Firm, leg: Leg, reason: str) -> None:
    """Records that a leg came back unfilled, and ends its slice unless a later try may succeed."""
    if reason != "requested":
        firm.record(leg.order, Happening.RETURNED, venue=leg.listing.venue.code, reason=reason)
    if leg.is_take:
        leg.slice.misses = min(slices.MOST_MISSES, leg.slice.misses + 1)
        if reason in _PRICE_MOVED:
            return
    if reason not in (*slices.PASSING, "requested") and not leg.slice.ending:
        leg.slice.ending = reason


def _draft_reversals(firm: Firm, legs: Sequence[Leg]) -> list[Execution]:
    """Returns an opposite execution for each of these legs' cancelled trades that has none yet."""
    legs_by_id = {leg.pk: leg for leg in legs}
    reversals = []
    for execution_id, leg_id, trade_id, qty, price in sql.fetch(_TO_REVERSE, [list(legs_by_id)]):
        reversal = _draft_execution(legs_by_id[leg_id], trade_id, firm.now, -qty, price)
        reversal.reverses_id = execution_id
        reversals.append(reversal)
    return reversals
