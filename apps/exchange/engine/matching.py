"""Continuous trading in the lit book: best price first, then folio, at the resting order's price."""

from apps.exchange.engine import events
from apps.exchange.engine.book import UNPRICED, BookOrder
from apps.exchange.engine.halts import breach
from apps.exchange.engine.instrument import Instrument, shown_after


def _against_unpriced(instrument: Instrument, order: BookOrder, resting: BookOrder) -> int | None:
    """The incoming price, or between two market orders the last one. None if no price suits both protections."""
    if (price := order.price) is None:
        price = instrument.last
        for one in (resting, order):
            if one.bound is not None and (price - one.bound) * one.sign > 0:
                price = one.bound
    return price if resting.bound is None or (price - resting.bound) * resting.sign <= 0 else None


def _worst_key(order: BookOrder, reach: int | None) -> int:
    return -UNPRICED if reach is None else -order.sign * reach


def can_fill(instrument: Instrument, order: BookOrder, reach: int | None) -> bool:
    """In full, hidden volume included, and without leaving a range."""
    wanted = order.qty
    worst = _worst_key(order, reach)
    for level in instrument.side(-order.sign):
        if level.key < worst:
            break
        for resting in level:
            if (price := level.price or _against_unpriced(instrument, order, resting)) is None:
                continue
            if not instrument.low <= price <= instrument.high:
                return False
            if (wanted := wanted - resting.qty) <= 0:
                return True
    return False


def sweep(instrument: Instrument, order: BookOrder, reach: int | None) -> int | None:
    """Trades an order that is not in the book, up to `reach`. Returns the price that would breach a range, if any."""
    is_buy = order.sign > 0
    worst = _worst_key(order, reach)
    left = order.qty
    last = instrument.last
    opposite = instrument.asks if is_buy else instrument.bids
    keys = opposite.keys
    rules = instrument.rules
    breached = None
    best = 1
    while left and len(keys) >= best and keys[-best] >= worst:
        level = opposite.levels[keys[-best]]
        resting = level.first
        price = level.price
        if price is None:
            for resting in level:
                if (price := _against_unpriced(instrument, order, resting)) is not None:
                    break
            else:
                best = 2
                continue
        assert resting is not None
        if not instrument.low <= price <= instrument.high:
            breached = price
            break
        qty = left if left < resting.shown else resting.shown
        left -= qty
        if is_buy:
            instrument.trade(order, resting, qty, price, "lit", rules.sets_price(qty, price))
        else:
            instrument.trade(resting, order, qty, price, "lit", rules.sets_price(qty, price))
        instrument.fill(resting, qty)
    traded = order.qty - left
    order.qty = left
    order.shown = shown_after(order, traded) if order.peak else left
    if instrument.last != last:
        instrument.follow_last()
    return breached


def enter(instrument: Instrument, order: BookOrder, reach: int | None, tif: str = "day") -> None:
    """Trades what it can, and rests or cancels the remainder."""
    breached = None
    if instrument.phase == "continuous" and (tif != "fok" or can_fill(instrument, order, reach)):
        breached = sweep(instrument, order, reach)
    if order.qty and tif != "day":
        instrument.tape.events.append(events.Cancelled(order.id, order.qty, "unfilled"))
    elif order.qty:
        # An active best-limit order goes into the auction at the price that it tried to take.
        if breached and order.type == "best_limit":
            order.price = breached
        instrument.rest(order)
    if breached:
        breach(instrument, breached)
