"""Leaving continuous trading: a volatility auction, or a suspension."""

from apps.exchange.engine import events
from apps.exchange.engine.admission import BAN_EXEMPT
from apps.exchange.engine.book import UNPRICED
from apps.exchange.engine.instrument import CALL_ENDS, Instrument
from apps.exchange.engine.units import SECOND, time_text


def set_phase(instrument: Instrument, phase: str, cause: str | None = None, *, ends: int = 0) -> None:
    instrument.phase = phase
    instrument.call_ends = ends
    instrument.midpoint = None
    if ends:
        instrument.tape.set_timer(ends, CALL_ENDS, instrument.symbol)
    until = time_text(ends) if ends and instrument.tape.now else None
    instrument.tape.events.append(events.PhaseChanged(instrument.symbol, phase, cause, until))
    if phase == "continuous":
        return
    # In an auction a protected order counts at its protection.
    for side in (instrument.bids, instrument.asks):
        for order in list(side.levels.get(UNPRICED, ())):
            if order.bound is not None:
                instrument.move(order, order.bound, new_folio=False)


def call_auction(instrument: Instrument, cause: str) -> None:
    set_phase(instrument, "auction", cause, ends=instrument.tape.now + instrument.rules.given.auction_seconds * SECOND)


def breach(instrument: Instrument, price: int) -> None:
    """A trade at this price would have left a range, and did not print."""
    low, high = instrument.static
    if low <= price <= high:
        call_auction(instrument, "dynamic_range")
        return
    instrument.is_halted = True
    set_phase(instrument, "suspended", "static_range")
    if price < low:
        ban_short_sales(instrument)


def ban_short_sales(instrument: Instrument) -> None:
    if instrument.rules.given.short_ban:
        instrument.is_short_banned = True
        for order in [order for order in instrument.asks.orders() if order.short not in (None, *BAN_EXEMPT)]:
            instrument.cancel(order, "short_banned")
