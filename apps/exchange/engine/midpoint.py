"""The hidden book, which trades halfway between the best lit prices."""

from collections.abc import Iterable

from apps.exchange.engine import events
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.commands import STRICT_MIDPOINT
from apps.exchange.engine.instrument import Instrument, Middle


def find_middle(instrument: Instrument) -> Middle | None:
    """Returns where midpoint orders trade now, or None if no price is strictly inside the spread and the ranges."""
    bid = instrument.bids.best_price()
    ask = instrument.asks.best_price()
    if instrument.phase != "continuous" or bid is None or ask is None:
        return None
    low = (bid + ask) // 2
    high = (bid + ask + 1) // 2
    if instrument.tape.version < STRICT_MIDPOINT:
        # Journals of the first version rounded every half up, even onto the ask, and must replay as written.
        low = high
    elif low <= bid or high >= ask:
        return None
    return Middle(low, high) if instrument.low <= low and high <= instrument.high else None


def _round_for(order: BookOrder, middle: Middle) -> int:
    """Returns the midpoint with a half rounded in this order's favour."""
    return middle.low if order.sign > 0 else middle.high


def _choose_price(order: BookOrder, other: BookOrder, middle: Middle) -> int:
    """A half goes to the order that was resting first."""
    return _round_for(order if order.folio < other.folio else other, middle)


def _accepts(order: BookOrder, price: int) -> bool:
    return order.bound is None or (price - order.bound) * order.sign <= 0


def _willing(orders: Iterable[BookOrder], middle: Middle) -> list[BookOrder]:
    """Larger original volume first, then folio."""
    found = (order for order in orders if _accepts(order, _round_for(order, middle)))
    return sorted(found, key=lambda order: (-order.size, order.folio))


def _is_own(order: BookOrder, other: BookOrder) -> bool:
    return order.member is not None and order.member == other.member


def _plan(order: BookOrder, others: list[BookOrder], least: int, middle: Middle) -> list[tuple[BookOrder, int]]:
    """The incoming order may reach its minimum across several. A resting one needs its own from a single trade."""
    plan = []
    left = order.qty
    for other in others:
        price = _choose_price(order, other, middle)
        if not (_accepts(order, price) and _accepts(other, price)):
            continue
        if (qty := min(left, other.qty)) and qty >= min(other.min_qty, other.qty):
            plan.append((other, qty))
            if not (left := left - qty):
                break
    return plan if order.qty - left >= min(least, order.qty) else []


def _execute(instrument: Instrument, order: BookOrder, plan: list[tuple[BookOrder, int]], middle: Middle) -> int:
    for other, qty in plan:
        buy, sell = (order, other) if order.sign > 0 else (other, order)
        instrument.trade(buy, sell, qty, _choose_price(order, other, middle), "midpoint")
        instrument.fill(other, qty)
        for member in (str(buy.member), str(sell.member)):
            instrument.marks.midpoint[member] = instrument.marks.midpoint.get(member, 0) + qty
    return sum(qty for _other, qty in plan)


def _own_first(order: BookOrder, others: list[BookOrder]) -> list[BookOrder]:
    return sorted(others, key=lambda other: not _is_own(order, other))


def enter(instrument: Instrument, order: BookOrder, tif: str) -> None:
    instrument.midpoint = middle = find_middle(instrument)
    traded = 0
    if middle is not None and _willing([order], middle):
        others = _willing((other for other in instrument.midpoints.values() if other.sign != order.sign), middle)
        plan = _plan(order, _own_first(order, others), order.qty if tif == "fok" else order.min_qty, middle)
        traded = _execute(instrument, order, plan, middle)
        order.qty -= traded
    if order.qty and tif != "day":
        instrument.tape.events.append(events.Cancelled(order.id, order.qty, "unfilled"))
    elif order.qty:
        instrument.rest(order)
    # A minimum may have come within reach: of a remainder, or across this order and others.
    if middle is not None and any(other.min_qty for other in instrument.midpoints.values()):
        match_resting(instrument, middle)


def match_resting(instrument: Instrument, middle: Middle) -> None:
    """With no incoming order, each member's own orders meet first. Then each order takes its turn by priority."""
    is_trading = True
    while is_trading:
        is_trading = False
        willing = _willing(instrument.midpoints.values(), middle)
        sides = {sign: [order for order in willing if order.sign == sign] for sign in (1, -1)}
        for only_own in (True, False) if sides[1] and sides[-1] else ():
            for order in willing:
                others = [o for o in sides[-order.sign] if _is_own(order, o) or not only_own] if order.qty else []
                plan = _plan(order, _own_first(order, others), order.min_qty, middle)
                if traded := _execute(instrument, order, plan, middle):
                    instrument.fill(order, traded)
                    is_trading = True


def follow(instrument: Instrument) -> None:
    """They match again whenever the midpoint moves."""
    if (middle := find_middle(instrument)) != instrument.midpoint:
        instrument.midpoint = middle
        if middle is not None:
            match_resting(instrument, middle)
