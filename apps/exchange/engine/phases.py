"""An instrument's way through the day."""

from apps.exchange.engine import auction, closing
from apps.exchange.engine.halts import call_auction, set_phase
from apps.exchange.engine.instrument import CALLS, Instrument
from apps.exchange.engine.units import SECOND


def _expire_overdue(instrument: Instrument) -> None:
    """Timed orders that an auction kept alive."""
    for order in instrument.all_orders():
        if 0 < order.until <= instrument.tape.now:
            instrument.cancel(order, "expired")


def change(instrument: Instrument, phase: str, cause: str | None = None, *, quiet_until: int = 0) -> None:
    """No order can arrive before `quiet_until`, so the calls of an auction-only instrument skip ahead to it."""
    was = instrument.phase
    given = instrument.rules.given
    now = instrument.tape.now
    if phase in ("after_close", "closed"):
        _finish(instrument, phase)
        return
    instrument.is_halted = phase == "suspended"
    if instrument.closing is not None and phase != "suspended":
        closing.end(instrument)
        instrument.begin_day(instrument.closing)
    if phase == "continuous" and (was in CALLS or auction.indicative(instrument)):
        auction.uncross(instrument)
    if was in CALLS and phase not in CALLS:
        _expire_overdue(instrument)
    if phase == "continuous" and given.auction_only:
        period = given.call_seconds * SECOND
        set_phase(instrument, "auction", "auction_only", ends=now + period * (max(0, quiet_until - now) // period + 1))
    elif phase != was or instrument.call_ends:
        set_phase(instrument, phase, cause)


def _finish(instrument: Instrument, phase: str) -> None:
    was = instrument.phase
    if instrument.closing is None:
        if was == "auction":
            auction.uncross(instrument)
        closing.close(instrument, trades=was in ("continuous", "auction"))
    if instrument.is_halted:
        phase = "closed"
    if phase == "closed":
        closing.end(instrument)
    if phase != was:
        set_phase(instrument, phase)


def follow_schedule(instrument: Instrument, stage: str) -> None:
    """The schedule never lifts a suspension."""
    if not instrument.is_halted or stage in ("after_close", "closed"):
        change(instrument, stage)
        return
    if instrument.closing is not None:
        instrument.begin_day(instrument.closing)
    if instrument.phase != "suspended":
        set_phase(instrument, "suspended")


def resume(instrument: Instrument) -> None:
    stage = instrument.tape.stage
    instrument.is_halted = False
    if stage != "continuous":
        change(instrument, stage)
    elif instrument.phase == "suspended":
        if instrument.closing is not None:
            instrument.begin_day(instrument.closing)
        call_auction(instrument, "reopening")
