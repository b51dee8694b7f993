"""Learns what the exchange did with a firm's legs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from apps.core import sql
from apps.exchange.models import WORKING, Cancellation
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
# Why a take comes back when the market has moved since it was routed. It is then routed again.
_PRICE_MOVED = ("unfilled", "short_price", "short_banned")


def _legs(leg_ids: list[int]) -> QuerySet[Leg]:
    return Leg.objects.filter(sent__in=leg_ids).select_related("slice", "listing__venue").order_by("pk")


def _to_reverse(leg_ids: list[int]) -> QuerySet[Execution]:
    cancelled = Exists(Cancellation.objects.filter(trade=OuterRef("trade")))
    return Execution.objects.filter(cancelled, leg__in=leg_ids, reverses=None, reversal=None).order_by("id")


def collect_news(firm: Firm, *, except_legs: Sequence[int]) -> tuple[list[Order], list[Execution]]:
    """The orders that it touched, and their new executions in the order made. The caller allocates and advances."""
    if not (heard := {row[0]: row[1:] for row in sql.fetch(_NEWS, [firm.id, list(except_legs)])}):
        return [], []
    trades = defaultdict(list)
    for leg_id, *trade in sql.fetch(_TRADES, [list(heard)]):
        trades[leg_id].append(trade)
    legs = list(_legs(list(heard)))
    firm.load(leg.order_id for leg in legs)
    own: dict[int, Slice] = {}
    made: list[Execution] = []
    for leg in legs:
        leg.order, leg.slice = firm.order(leg.order_id), own.setdefault(leg.slice_id, leg.slice)
        status, reason, open_qty, filled = heard[leg.pk]
        if open_qty + filled < leg.open_qty + leg.filled:
            leg.asked_at = None
        made += _executions(leg, trades[leg.pk], filled)
        if leg.open_qty and status not in WORKING and reason:
            _returned(firm, leg, reason)
        leg.open_qty = open_qty
        leg.save(update_fields=["open_qty", "filled", "last_number", "asked_at"])
    for one_slice in own.values():
        one_slice.save(update_fields=["executed", "misses", "ending"])
    made.sort(key=lambda one: (one.at, one.trade_id, one.order.turn))
    made = Execution.objects.bulk_create(made)
    made += Execution.objects.bulk_create(_reversals(firm, legs))
    for one in made:
        kind = Happening.BUSTED if one.reverses_id else Happening.EXECUTED
        firm.record(one.order, kind, qty=abs(one.qty), price=one.price, venue=one.listing.venue.code)
    return [leg.order for leg in legs], made


def _executions(leg: Leg, trades: Sequence[Any], filled: int) -> Iterator[Execution]:
    """Only as far as `filled`. A later trade comes with news of its own."""
    for trade_id, number, at, qty, price in trades:
        if leg.filled >= filled:
            return
        leg.filled, leg.last_number = leg.filled + qty, number
        leg.slice.executed += qty
        leg.order.executed += qty
        yield Execution(order=leg.order, leg=leg, trade_id=trade_id, listing=leg.listing, at=at, qty=qty, price=price)


def _returned(firm: Firm, leg: Leg, reason: str) -> None:
    one = leg.slice
    if reason != "requested":
        firm.record(leg.order, Happening.RETURNED, venue=leg.listing.venue.code, reason=reason)
    if leg.is_take:
        one.misses = min(slices.MOST_MISSES, one.misses + 1)
    if leg.is_take and reason in _PRICE_MOVED:
        return
    if reason not in (*slices.PASSING, "requested"):
        one.ending = one.ending or reason


def _reversals(firm: Firm, legs: Sequence[Leg]) -> list[Execution]:
    by_id = {leg.pk: leg for leg in legs}

    def undo(one: Execution) -> Execution:
        leg, same = by_id[one.leg_id], {"trade_id": one.trade_id, "price": one.price}
        return Execution(order=leg.order, leg=leg, listing=leg.listing, at=firm.now, qty=-one.qty, reverses=one, **same)

    return [undo(one) for one in _to_reverse(list(by_id))]
