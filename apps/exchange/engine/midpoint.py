"""The hidden book, which trades halfway between the best lit prices."""

from collections.abc import Iterable

from apps.exchange.engine import events
from apps.exchange.engine.book import Order
from apps.exchange.engine.instrument import Instrument


def price_now(instrument: Instrument) -> int | None:
    bid, ask = instrument.bids.best_price(), instrument.asks.best_price()
    if instrument.phase != "continuous" or bid is None or ask is None:
        return None
    middle = (bid + ask + 1) // 2
    return middle if instrument.low <= middle <= instrument.high else None


def _willing(orders: Iterable[Order], price: int) -> list[Order]:
    """Larger original volume first, then folio."""
    found = (order for order in orders if order.bound is None or (price - order.bound) * order.sign <= 0)
    return sorted(found, key=lambda order: (-order.size, order.folio))


def _is_own(order: Order, other: Order) -> bool:
    return order.member is not None and order.member == other.member


def _plan(order: Order, others: list[Order], least: int) -> list[tuple[Order, int]]:
    """The incoming order may reach its minimum across several. A resting one needs its own from a single trade."""
    plan, left = [], order.qty
    for other in others:
        if (qty := min(left, other.qty)) and qty >= min(other.min_qty, other.qty):
            plan.append((other, qty))
            if not (left := left - qty):
                break
    return plan if order.qty - left >= min(least, order.qty) else []


def _execute(instrument: Instrument, order: Order, plan: list[tuple[Order, int]], price: int) -> int:
    for other, qty in plan:
        buy, sell = (order, other) if order.sign > 0 else (other, order)
        instrument.trade(buy, sell, qty, price, "midpoint")
        instrument.fill(other, qty)
        for member in (str(buy.member), str(sell.member)):
            instrument.marks.midpoint[member] = instrument.marks.midpoint.get(member, 0) + qty
    return sum(qty for _other, qty in plan)


def _own_first(order: Order, others: list[Order]) -> list[Order]:
    return sorted(others, key=lambda other: not _is_own(order, other))


def enter(instrument: Instrument, order: Order, tif: str = "day") -> None:
    instrument.midpoint = price = price_now(instrument)
    traded = 0
    if price is not None and _willing([order], price):
        others = _willing((other for other in instrument.midpoints.values() if other.sign != order.sign), price)
        plan = _plan(order, _own_first(order, others), order.qty if tif == "fok" else order.min_qty)
        traded = _execute(instrument, order, plan, price)
        order.qty -= traded
    if order.qty and tif != "day":
        instrument.tape.events.append(events.Cancelled(order.id, order.qty, "unfilled"))
    elif order.qty:
        instrument.rest(order)
    # A minimum may have come within reach: of a remainder, or across this order and others.
    if price is not None and any(other.min_qty for other in instrument.midpoints.values()):
        match_resting(instrument, price)


def match_resting(instrument: Instrument, price: int) -> None:
    """With no incoming order, each member's own orders meet first. Then each order takes its turn by priority."""
    is_trading = True
    while is_trading:
        is_trading, willing = False, _willing(instrument.midpoints.values(), price)
        sides = {sign: [order for order in willing if order.sign == sign] for sign in (1, -1)}
        for only_own in (True, False) if sides[1] and sides[-1] else ():
            for order in willing:
                others = [o for o in sides[-order.sign] if _is_own(order, o) or not only_own] if order.qty else []
                if traded := _execute(instrument, order, _plan(order, _own_first(order, others), order.min_qty), price):
                    instrument.fill(order, traded)
                    is_trading = True


def follow(instrument: Instrument) -> None:
    """They match again whenever the midpoint moves."""
    if (price := price_now(instrument)) != instrument.midpoint:
        instrument.midpoint = price
        if price is not None:
            match_resting(instrument, price)
