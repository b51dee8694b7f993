"""Trades that arrive with both sides: crosses by format, and block, exception and registration trades."""

from apps.exchange.engine import admission, commands, events, matching
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.instrument import Instrument
from apps.exchange.engine.parameters import band
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import read_price

PHASES = {
    "cross": ("continuous",),
    "block": ("continuous",),
    "exception": ("continuous", "after_close"),
    "registration": ("continuous", "auction", "after_close"),
}


def admit(instrument: Instrument, command: commands.Cross) -> int:
    """Returns its price."""
    admission.check_qty(command.qty, instrument.rules)
    is_average = command.kind == "exception"
    price = read_price(command.price) if is_average else instrument.rules.price(command.price)
    if instrument.phase not in PHASES[command.kind]:
        raise Refused({"suspended": "suspended", "closed": "market_closed"}.get(instrument.phase, "not_in_phase"))
    if command.within_pct is not None:
        low, high = band(instrument.last, read_price(command.within_pct, "within_pct"))
        if not low <= price <= high:
            raise Refused("too_far", "price")
    if command.kind == "block" and instrument.distances and not instrument.low <= price <= instrument.high:
        raise Refused("too_far", "price")
    if command.kind == "cross":
        bests = [(side.best_price(), side.sign) for side in (instrument.bids, instrument.asks)]
        better = [best for best, sign in bests if best and (best - price) * sign > 0]
        if not all(instrument.low <= one <= instrument.high for one in (price, *better)):
            raise Refused("cross_invalid", "price")
    return price


def print_cross(instrument: Instrument, command: commands.Cross, price: int) -> None:
    """By format it first satisfies better-priced orders, and what its other side then lacks is cancelled (5.039)."""
    seller = command.member if command.seller is None else command.seller
    buy, sell = (
        BookOrder(command.id, instrument.symbol, sign, command.qty, price, member)
        for sign, member in ((1, command.member), (-1, seller))
    )
    if command.kind != "cross":
        instrument.trade(buy, sell, command.qty, price, command.kind)
        return
    limits = instrument.low, instrument.high
    for leg in (buy, sell):
        instrument.low, instrument.high = limits
        matching.sweep(instrument, leg, price - leg.sign)
    if qty := min(buy.qty, sell.qty):
        instrument.trade(buy, sell, qty, price, "cross", instrument.rules.sets_price(qty, price))
    if left := abs(buy.qty - sell.qty):
        instrument.tape.events.append(events.Cancelled(command.id, left, "unfilled"))
    instrument.follow_last()
