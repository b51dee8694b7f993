"""Call auctions: one price for all that crosses."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from apps.exchange.engine import events
from apps.exchange.engine.book import UNPRICED, BookOrder, Side
from apps.exchange.engine.instrument import Instrument
from apps.exchange.engine.units import price_text


class Cross(NamedTuple):
    price: int
    qty: int
    surplus: int  # Positive on the buy side.


def _volumes(side: Side, opposite: Side) -> dict[int, int]:
    """By key, best first, of the levels that reach the other side. Icebergs count in full."""
    worst = -opposite.keys[-1] if opposite.keys else UNPRICED + 1
    return {level.key: sum(o.qty for o in level) for level in takewhile(lambda level: level.key >= worst, side)}


def _cumulative(volumes: dict[int, int], keys: Iterable[int]) -> Iterator[int]:
    """What is offered at each key or better, for keys from best to worst."""
    total = 0
    levels = list(volumes.items())[::-1]
    for key in keys:
        while levels and levels[-1][0] >= key:
            total += levels.pop()[1]
        yield total


def indicative(instrument: Instrument) -> Cross | None:
    bids = _volumes(instrument.bids, instrument.asks)
    asks = _volumes(instrument.asks, instrument.bids)
    prices = sorted({abs(key) for key in (*bids, *asks) if key != UNPRICED})
    demand = list(_cumulative(bids, prices[::-1]))[::-1]
    supply = _cumulative(asks, (-price for price in prices))
    crosses = [Cross(p, min(d, s), d - s) for p, d, s in zip(prices, demand, supply, strict=True) if d and s]
    if not crosses:
        return None
    best = max((cross.qty, -abs(cross.surplus)) for cross in crosses)
    tied = [cross for cross in crosses if (cross.qty, -abs(cross.surplus)) == best]
    if all(cross.surplus > 0 for cross in tied):
        return tied[-1]
    if all(cross.surplus < 0 for cross in tied):
        return tied[0]
    return min(tied, key=lambda cross: (abs(cross.price - instrument.last), -cross.price))


def shares(orders: Iterable[BookOrder], qty: int) -> list[tuple[BookOrder, int]]:
    """The first `qty` titles of a queue."""
    found = []
    for order in orders:
        if not qty:
            break
        found.append((order, min(qty, order.qty)))
        qty -= found[-1][1]
    return found


def pair_off(
    instrument: Instrument,
    buys: Iterable[BookOrder],
    sells: Iterable[BookOrder],
    qty: int,
    price: int,
    kind: str,
    sets: bool,
) -> None:
    """Trades the first `qty` titles of two queues against each other."""
    bought = shares(buys, qty)
    sold = shares(sells, qty)
    sellers = iter(sold)
    unsold = 0
    for buy, wanted in bought:
        while wanted:
            if not unsold:
                sell, unsold = next(sellers)
            traded = min(wanted, unsold)
            instrument.trade(buy, sell, traded, price, kind, sets)
            wanted = wanted - traded
            unsold = unsold - traded
    for order, traded in bought + sold:
        instrument.fill(order, traded)


def uncross(instrument: Instrument) -> None:
    """The ranges do not apply. With no volume the auction is void, and the orders stay."""
    if (cross := indicative(instrument)) is None:
        instrument.tape.events.append(events.Uncrossed(instrument.symbol, None, 0))
        return
    instrument.tape.events.append(events.Uncrossed(instrument.symbol, price_text(cross.price), cross.qty))
    sets_price = instrument.rules.sets_price(cross.qty, cross.price)
    pair_off(
        instrument, instrument.bids.orders(), instrument.asks.orders(), cross.qty, cross.price, "auction", sets_price
    )
    if sets_price:
        instrument.anchor = cross.price
        instrument.set_ranges()


def is_preassigned(instrument: Instrument, order: BookOrder) -> bool:
    cross = indicative(instrument)
    return any(one is order for one, _qty in shares(instrument.side(order.sign).orders(), cross.qty if cross else 0))
