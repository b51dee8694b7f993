"""Puts an order where it belongs, and lets the book react."""

from apps.exchange.engine import closing, matching, midpoint, pegs
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.instrument import EXPIRY, Instrument


def place(instrument: Instrument, order: BookOrder, tif: str = "day") -> None:
    """It has its folio, and is in no book."""
    if order.type == "midpoint":
        midpoint.enter(instrument, order, tif)
    elif instrument.apart(order) is not None:
        instrument.rest(order)
        if instrument.closing is not None:
            closing.match(instrument, instrument.at_close.values(), instrument.closing, "after_close")
    else:
        order.shown = min(order.peak or order.qty, order.qty)
        if order.start:
            order.price = pegs.standing_price(instrument, order, {})
        matching.enter(instrument, order, pegs.reach_of(order), tif)
    if order.until and order.id in instrument.tape.orders:
        instrument.tape.set_timer(order.until, EXPIRY, order.id)


def settle(instrument: Instrument) -> None:
    """After anything that may have moved a price."""
    if instrument.pegged:
        pegs.reprice_all(instrument)
    if instrument.midpoints:
        midpoint.follow(instrument)
