"""The adjusted price after a corporate action."""

from apps.exchange.engine import commands, events
from apps.exchange.engine.instrument import Instrument
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import HIGHEST, price_text, read_price

EXCHANGES = ("split", "reverse_split", "exchange", "merger", "repayment")
PAYOUTS = ("reimbursement", "spin_off", "spinoff", "distribution")


def adjusted_price(price: int, command: commands.Adjust, rules: Rules) -> int | None:
    """None when the action adjusts nothing."""
    kind = command.kind
    old = command.old or 0
    new = command.new or 0
    figure = command.value or command.price or 0
    if kind == "cash_dividend":
        return None
    if kind in PAYOUTS:
        value = price - read_price(figure)
        shares = 1
    elif min(old, new) < 1:
        raise Refused("adjustment_invalid", "old" if old < 1 else "new")
    elif kind in EXCHANGES:
        value = price * old
        shares = new
    elif kind == "stock_dividend":
        value = price * old
        shares = old + new
    elif kind == "subscription":
        if (paid := read_price(figure)) >= price:
            return None
        value = price * old + paid * new
        shares = old + new
    else:
        raise Refused("adjustment_invalid", "kind")
    if not 0 < (adjusted := rules.nearest(value, shares)) <= HIGHEST:
        raise Refused("adjustment_invalid")
    return adjusted


def adjust(instrument: Instrument, command: commands.Adjust) -> None:
    base = read_price(command.base, "base") if command.base else instrument.closing or instrument.last
    price = adjusted_price(base, command, instrument.rules)
    # Later trades carry no right, whether or not the price changes.
    instrument.marks.adjusted_after = instrument.tape.trades
    if price is None:
        return
    instrument.marks.adjusted_at = instrument.tape.now
    for order in instrument.all_orders():
        instrument.cancel(order, "adjusted")
    instrument.rebase(price)
    if instrument.closing is not None:
        instrument.closing = price
    instrument.tape.events.append(events.Adjusted(instrument.symbol, price_text(price)))
