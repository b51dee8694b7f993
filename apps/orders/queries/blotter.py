"""The desk's queue, in the brokerage's order of priority."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from apps.orders.models import LIVE, Brokerage, Order, Route
from apps.orders.rules import priority
from apps.orders.rules.priority import APART, Touch, Waiting
from apps.routing.queries.markets import Market, Markets

_FIELDS = ("pk", "turn", "rank", "limit", "price", "type")


def _at_desk(brokerage_id: int) -> QuerySet[Order]:
    return Order.objects.filter(brokerage_id=brokerage_id, status__in=LIVE, route=Route.DESK, group=None)


def _read(order_id: int, turn: int, rank: int, limit: Decimal | None, price: Decimal | None, kind: str) -> Waiting:
    return Waiting(order_id, turn, rank, limit or price, APART.get(kind, ""))


def as_waiting(order: Order) -> Waiting:
    return _read(*(getattr(order, name) for name in _FIELDS))


def unstarted(brokerage_id: int) -> QuerySet[Order]:
    """Those that wait at the desk, and so have a turn."""
    return _at_desk(brokerage_id).filter(is_started=False, ending="")


def _queue(brokerage_id: int, security_id: int, side: str) -> QuerySet[Order, tuple[Any, ...]]:
    return unstarted(brokerage_id).filter(security_id=security_id, side=side).values_list(*_FIELDS)


def waiting(brokerage_id: int, security_id: int, side: str) -> list[Waiting]:
    return [_read(*row) for row in _queue(brokerage_id, security_id, side)]


def touch(market: Market, side: str) -> Touch:
    bid = market.bid or market.last
    ask = market.ask or market.last
    return Touch(1, bid, ask) if side == "buy" else Touch(-1, ask, bid)


def has_turn(order: Order) -> bool:
    """Says whether the desk could work this order now, without passing one that is ahead of it."""
    market = Markets(order.brokerage_id).of(order.security_id)
    if not market or order.is_started:
        return bool(market)
    others = waiting(order.brokerage_id, order.security_id, order.side)
    return not priority.blocker(order.brokerage.policy, as_waiting(order), others, touch(market, order.side))


@dataclass
class Line:
    """`state` is `next`, `behind`, `away` or `started`. One that is `away` may be started once none is ahead of it."""

    id: int
    state: str
    is_workable: bool
    market: Market
    order: Order | None = None


def lines(brokerage: Brokerage) -> list[Line]:
    """Each instrument and side together, those with the oldest order yet to be started first."""
    fields = ("security", "side", "is_started", *_FIELDS)
    groups: dict[tuple[int, str], tuple[list[Waiting], list[Waiting]]] = defaultdict(lambda: ([], []))
    for security_id, side, is_started, *row in _at_desk(brokerage.pk).values_list(*fields):
        groups[security_id, side][is_started].append(_read(*row))
    markets = Markets(brokerage.pk)
    found = []
    markets.load({security_id for security_id, _side in groups})
    oldest = {name: (not fresh, min(one.turn for one in fresh or begun)) for name, (fresh, begun) in groups.items()}
    for security_id, side in sorted(groups, key=oldest.__getitem__):
        fresh, begun = groups[security_id, side]
        market = markets.of(security_id)
        held_up = set[str]()
        now = touch(market, side) if market else Touch(1, Decimal(0), Decimal(0))
        for one in priority.queue(brokerage.policy, fresh, now):
            is_away = now.is_away(one)
            is_held_up = one.book in held_up
            state = "behind" if is_held_up else "away" if is_away else "next"
            found.append(Line(one.id, state, not is_held_up, market))
            held_up |= set() if is_away else {one.book}
        found += [Line(one.id, "started", True, market) for one in sorted(begun, key=lambda one: one.turn)]
    return found


def with_orders(page: list[Line]) -> list[Line]:
    related = ("instruction__guidance", "instruction__contract__client", "strategy")
    rows = Order.objects.select_related(*related).in_bulk([line.id for line in page])
    for line in page:
        line.order = rows[line.id]
    return page
