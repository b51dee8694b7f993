"""The close: its prices, the orders that wait for them, and the after-close stage."""

from collections.abc import Collection

from apps.exchange.engine import auction, events, midpoint
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.instrument import Instrument, Middle
from apps.exchange.engine.units import MINUTE, is_later_day, price_text, time_text


def _queues(orders: Collection[BookOrder]) -> tuple[list[BookOrder], list[BookOrder], int]:
    """Buys, sells, and how much of them has a counterpart."""
    buys, sells = ([order for order in orders if order.sign == sign] for sign in (1, -1))
    return buys, sells, min(sum(order.qty for order in buys), sum(order.qty for order in sells))


def has_counterpart(orders: Collection[BookOrder], order: BookOrder) -> bool:
    buys, sells, qty = _queues(orders)
    return any(one is order for one, _qty in auction.shares(buys if order.sign > 0 else sells, qty))


def match(instrument: Instrument, orders: Collection[BookOrder], price: int, kind: str) -> None:
    auction.pair_off(instrument, *_queues(orders), price, kind, False)


def _average(instrument: Instrument, value: int, qty: int) -> int:
    return instrument.rules.nearest(value, qty) if qty else instrument.last


def close(instrument: Instrument, *, trades: bool) -> None:
    """Fixes the prices and ends the day's orders. Only at-close leftovers go on, into the after-close stage."""
    tape = instrument.tape
    since = tape.now - instrument.rules.given.closing_minutes * MINUTE
    recent = [(qty, value) for time, qty, value in instrument.recent if time >= since]
    instrument.closing = price = _average(instrument, sum(value for _q, value in recent), sum(q for q, _v in recent))
    average = _average(instrument, instrument.day_value, instrument.day_qty)
    tape.events.append(events.Closed(instrument.symbol, price_text(price), price_text(average)))
    if trades:
        match(instrument, instrument.at_close.values(), price, "at_close")
        match(instrument, instrument.day_average.values(), average, "day_average")
        midpoint.match_resting(instrument, Middle(price, price))
    instrument.marks.close = {
        "at": time_text(tape.now),
        "price": price_text(price),
        "average": price_text(average),
        "reference": price_text(instrument.reference),
        "volume": instrument.volume,
        "is_traded": instrument.day_qty > 0,
        "day_from": instrument.marks.day_from,
        "based_on": instrument.marks.based_on,
        "last_number": tape.trades,
    }
    for order in instrument.all_orders():
        # Midnight belongs to the day that it ends.
        is_multi_day = order.until > tape.now and is_later_day(order.until - 1, max(0, tape.now - 1))
        if not is_multi_day and order.id not in instrument.at_close:
            instrument.cancel(order, "expired")


def end(instrument: Instrument) -> None:
    for order in list(instrument.at_close.values()):
        instrument.cancel(order, "expired")
