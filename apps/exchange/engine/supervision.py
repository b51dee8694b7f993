"""What the exchange itself does to a book (5.061, 5.065, 5.074, 5.088)."""

from apps.exchange.engine import auction, commands, events, phases
from apps.exchange.engine.halts import set_phase
from apps.exchange.engine.instrument import Distances, Instrument
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import SECOND, read_price, read_time


def call(instrument: Instrument, command: commands.Call) -> None:
    if instrument.phase not in ("continuous", "auction"):
        raise Refused("not_trading")
    set_phase(instrument, "auction", "called", ends=instrument.tape.now + command.seconds * SECOND)


def set_distances(instrument: Instrument, command: commands.Ranges) -> None:
    centre = read_price(command.centre, "centre") if command.centre else None
    static = command.static and [read_price(distance, "static") for distance in command.static]
    dynamic = command.dynamic and [read_price(distance, "dynamic") for distance in command.dynamic]
    instrument.distances = Distances(centre, static, dynamic)
    instrument.set_ranges()


def void(instrument: Instrument, command: commands.Void) -> None:
    """The orders stay. If they cross, trading cannot go on without printing them, so it is suspended."""
    if instrument.phase != "auction":
        raise Refused("no_auction")
    if auction.indicative(instrument) is None:
        phases.change(instrument, "continuous")
        return
    instrument.tape.events.append(events.Uncrossed(instrument.symbol, None, 0))
    phases.change(instrument, "suspended", "void_auction")


def delist(instrument: Instrument, command: commands.Delist) -> None:
    for order in instrument.all_orders():
        instrument.cancel(order, "delisted")
    instrument.is_frozen = True
    instrument.is_halted = False
    set_phase(instrument, "delisted")


def bust(instrument: Instrument, command: commands.Bust) -> None:
    """Takes a cancelled trade out of the day's figures. Its orders do not come back."""
    marks = instrument.marks
    price = read_price(command.price)
    time = read_time(command.traded_at, "traded_at")
    last = read_price(command.last, "last") if command.last and command.last_number > marks.based_on else 0
    if command.number > marks.day_from:
        instrument.volume -= command.qty
    if command.sets_price and command.number > marks.based_on:
        instrument.day_qty -= command.qty
        instrument.day_value -= command.qty * price
        for row in instrument.recent:
            if row[0] == time:
                row[1:] = row[1] - command.qty, row[2] - command.qty * price
        # A trade that the sender had not seen is the last price anyway.
        if instrument.priced <= command.as_of and (last or instrument.reference) != instrument.last:
            instrument.last = last or instrument.reference
            instrument.is_uptick = False
        if command.is_auction and instrument.anchor == price:
            instrument.anchor = instrument.reference
        instrument.set_ranges()
    instrument.tape.events.append(events.Busted(instrument.symbol, command.number))


def carry(instrument: Instrument, command: commands.Carry) -> None:
    """The official closing price of the session that ended at `closed_at`, unless it is out of date by now."""
    price = read_price(command.price)
    closed_at = read_time(command.closed_at, "closed_at")
    marks = instrument.marks
    if marks.adjusted_at >= closed_at or (instrument.closing is None) != (marks.began_at >= closed_at):
        return
    if instrument.closing is not None:
        instrument.closing = price
    elif instrument.day_qty:
        instrument.reference = price
    else:
        instrument.rebase(price)
