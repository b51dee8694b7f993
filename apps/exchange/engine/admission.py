"""Whether an order may enter: first its own terms, then the state of the market."""

from apps.exchange.engine import commands
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.instrument import PEGGED, Instrument, Tape
from apps.exchange.engine.parameters import Rules, band
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import DAY, HIGHEST, MINUTE, is_later_day, read_price, read_time

LARGEST_QTY = 10**12
# What each type takes, besides a side and a quantity.
FIELDS = {
    "limit": ("price", "tif", "until", "peak", "short"),
    "market": ("tif", "until"),
    "market_protected": ("price", "tif", "until"),
    "market_to_limit": ("tif", "until"),
    "best_limit": ("price", "limit", "mode", "until"),
    "dynamic_short": ("price", "limit", "until", "short"),
    "midpoint": ("price", "tif", "until", "min_qty"),
    "at_close": (),
    "day_average": (),
    "after_close": (),
}
_OPTIONAL = ("price", "until", "peak", "min_qty", "limit", "mode")
MULTI_DAY = ("limit", "best_limit", "market_to_limit")
TAKEN_IN = {
    "preopen": ("limit",),
    "auction": ("limit", "midpoint", "at_close", "day_average"),
    "continuous": tuple(FIELDS.keys() - {"after_close"}),
    "after_close": ("after_close", "at_close"),
}
# Each of these is looked at again whenever a price moves, so one member must not rest them without end.
FLOATING = (*PEGGED, "midpoint")
MOST_FLOATING = 100
BAN_EXEMPT = ("hedge", "market_maker")


def check_qty(qty: int, rules: Rules) -> None:
    if not 0 < qty <= LARGEST_QTY or qty % rules.lot:
        raise Refused("qty_invalid", "qty")


def read_order(command: commands.Enter, symbol: str, rules: Rules) -> BookOrder:
    """Checks what needs no knowledge of the market."""
    kind = command.type
    takes = FIELDS[command.type]
    if kind in rules.withheld:
        raise Refused("not_offered", "type")
    check_qty(command.qty, rules)
    given = [name for name in _OPTIONAL if getattr(command, name) is not None]
    if command.tif != "day":
        given.append("tif")
    if command.short or command.short_for is not None:
        given.append("short")
    for name in given:
        if name not in takes:
            raise Refused("not_for_type", name)
    order = BookOrder(command.id, symbol, 1 if command.side == "buy" else -1, command.qty, None, command.member, kind)
    if command.short or command.short_for or kind == "dynamic_short":
        order.short = command.short_for or "own"
    if "limit" in takes:
        order.mode = command.mode or "passive"
        order.bound = rules.price(command.limit, "limit")
    if command.price is not None or kind == "limit" or "limit" in takes:
        set_price(order, command.price, rules)
    order.peak = command.peak or 0
    order.min_qty = command.min_qty or 0
    order.size = command.qty if kind == "midpoint" else 0
    order.until = 0 if command.until is None else read_time(command.until, "until")
    if command.peak is not None and not (0 < command.peak <= command.qty and not command.peak % rules.lot):
        raise Refused("peak_invalid", "peak")
    if command.min_qty is not None and not 0 < command.min_qty <= command.qty:
        raise Refused("min_qty_invalid", "min_qty")
    check_whole(order, rules)
    return order


def set_price(order: BookOrder, text: str | int | None, rules: Rules) -> None:
    """What `price` means depends on the type."""
    if order.type == "midpoint":
        order.bound = read_price(text or 0)
    elif order.type == "market_protected":
        order.bound = rules.price(text)
    elif order.type == "limit":
        order.price = rules.price(text)
    else:
        order.start = rules.price(text)


def check_whole(order: BookOrder, rules: Rules) -> None:
    if order.short and order.sign > 0:
        raise Refused("short_buy", "short")
    if order.start and order.bound and (order.bound - order.start) * order.sign < 0:
        raise Refused("limit_invalid", "limit")
    if order.peak and 100 * order.peak < rules.given.peak_pct * order.qty:
        raise Refused("peak_invalid", "peak")


def check_phase(instrument: Instrument, kind: str, tif: str = "day") -> None:
    phase = instrument.phase
    tape = instrument.tape
    if phase not in TAKEN_IN:
        raise Refused("suspended" if phase == "suspended" else "market_closed")
    if kind not in TAKEN_IN[phase]:
        raise Refused("not_in_phase", "type")
    if tif != "day" and phase != "continuous":
        raise Refused("not_in_phase", "tif")
    last_entry = tape.closes_at - instrument.rules.given.last_entry_minutes * MINUTE
    if kind in ("at_close", "day_average") and phase != "after_close" and tape.closes_at and tape.now >= last_entry:
        raise Refused("entry_closed", "type")


def check_until(order: BookOrder, rules: Rules, tape: Tape) -> None:
    # Until some command has given the time, there is no today to measure from.
    if not (order.until and tape.now):
        return
    # Midnight belongs to the day that it ends.
    if order.until <= tape.now or (order.type not in MULTI_DAY and is_later_day(order.until - 1, tape.now)):
        raise Refused("until_invalid", "until")
    if is_later_day(order.until - 1, tape.now + rules.given.longest_days * DAY):
        raise Refused("until_invalid", "until")


def check_short(instrument: Instrument, order: BookOrder) -> None:
    allowed = instrument.rules.given.short_sales
    if allowed == "none":
        raise Refused("short_not_listed", "short")
    if allowed == "enabled" and str(order.member) not in instrument.tape.short_sellers:
        raise Refused("short_not_enabled", "short")
    if instrument.is_short_banned and order.short not in BAN_EXEMPT:
        raise Refused("short_banned", "short")
    if (order.start or order.price or 0) < instrument.lowest_short_price():
        raise Refused("short_price", "price")


def check_room(instrument: Instrument, order: BookOrder) -> None:
    if order.type == "best_limit" and order.mode != "active" and order.sign > 0:
        if (ask := instrument.asks.best_price()) and not instrument.rules.step(ask, -1):
            raise Refused("no_room")


def check_midpoint_limit(instrument: Instrument, order: BookOrder) -> None:
    """Open orders count as traded, so the session's limit can never be passed (5.047.08)."""
    if order.type == "midpoint" and (most := instrument.rules.given.midpoint_session_qty):
        others = (one for one in instrument.midpoints.values() if one.member == order.member and one.id != order.id)
        if instrument.marks.midpoint.get(str(order.member), 0) + sum(one.qty for one in others) + order.qty > most:
            raise Refused("midpoint_limit", "qty")


def _check_floating(instrument: Instrument, member: commands.Id | None) -> None:
    resting = (*instrument.pegged.values(), *instrument.midpoints.values())
    if member is not None and sum(order.member == member for order in resting) >= MOST_FLOATING:
        raise Refused("too_many_floating", "type")


def admit(instrument: Instrument, command: commands.Enter) -> BookOrder:
    rules = instrument.rules
    order = read_order(command, instrument.symbol, rules)
    check_phase(instrument, order.type, command.tif)
    check_until(order, rules, instrument.tape)
    check_room(instrument, order)
    check_midpoint_limit(instrument, order)
    if order.type in FLOATING and command.tif == "day":
        _check_floating(instrument, order.member)
    if order.short:
        check_short(instrument, order)
    if order.type == "market_protected" and order.bound is None:
        low, high = band(instrument.last, rules.protection)
        order.bound = max(rules.small_tick, rules.floor(min(high, HIGHEST)) if order.sign > 0 else rules.ceiling(low))
    elif order.type == "market_to_limit":
        opposite = instrument.side(-order.sign)
        if not opposite.keys:
            raise Refused("no_opposite", "type")
        order.type = "limit"
        order.price = opposite.best_price() or rules.ceiling(instrument.last)
    return order
