"""Orders whose price the engine sets: best-limit (MPL), protected market orders and dynamic short sales."""

from apps.exchange.engine import events, matching
from apps.exchange.engine.book import UNPRICED, BookOrder, Side
from apps.exchange.engine.instrument import Instrument
from apps.exchange.engine.units import optional_text

_FOLLOWERS = {"best_limit": ("best_limit",), "market_protected": ("best_limit", "market_protected")}
Leaders = dict[tuple[str, int], int | None]


def _best_but(side: Side, ignored: tuple[str, ...]) -> int | None:
    return next((o.price for level in side if level.price for o in level if o.type not in ignored), None)


def _leader(instrument: Instrument, order: BookOrder, leaders: Leaders) -> int | None:
    """The best price on its own side that it must reckon with."""
    if (key := (order.type, order.sign)) not in leaders:
        leaders[key] = _best_but(instrument.side(order.sign), _FOLLOWERS[order.type])
    return leaders[key]


def standing_price(instrument: Instrument, order: BookOrder, leaders: Leaders) -> int | None:
    sign = order.sign
    bound = order.bound
    rules = instrument.rules
    assert bound is not None
    if order.type == "dynamic_short":
        return min(order.start, max(bound, instrument.lowest_short_price()))
    opposite = instrument.side(-sign)
    leader = _leader(instrument, order, leaders)
    if order.type == "market_protected":
        return bound if opposite.keys or (leader and (leader - bound) * sign > 0) else None
    facing = opposite.best_price()
    short_of_it = None if facing is None else rules.step(facing, -sign)
    wanted = short_of_it if order.mode == "opposite" else leader and rules.step(leader, sign)
    key = order.start * sign if wanted is None else min(max(wanted * sign, order.start * sign), bound * sign)
    return sign * (key if order.mode == "active" or short_of_it is None else min(key, short_of_it * sign))


def reach_of(order: BookOrder) -> int | None:
    """The worst price that it takes."""
    takes_to_bound = order.type == "market_protected" or (order.type == "best_limit" and order.mode == "active")
    return order.bound if takes_to_bound else order.price


def _can_take(instrument: Instrument, order: BookOrder) -> bool:
    keys = instrument.side(-order.sign).keys
    reach = reach_of(order) or 0
    priced = keys[-2:-1] if keys[-1:] == [UNPRICED] else keys[-1:]
    return order.type != "market_protected" and bool(priced) and priced[0] >= -order.sign * reach


def _reprice(instrument: Instrument, order: BookOrder, leaders: Leaders) -> bool:
    price = standing_price(instrument, order, leaders)
    if is_moved := price != order.price:
        # An improvement takes a new folio and a retreat keeps it. A dynamic short sale always takes one.
        is_improved = order.type == "best_limit" and ((price or 0) - (order.price or 0)) * order.sign > 0
        instrument.move(order, price, new_folio=is_improved or order.type == "dynamic_short")
    if takes := _can_take(instrument, order):
        instrument.take_out(order)
        matching.enter(instrument, order, reach_of(order))
        if order.qty and order.price != price:
            instrument.tape.events.append(events.Moved(order.id, order.folio, optional_text(order.price)))
    if takes or (is_moved and order.type != "best_limit"):
        leaders.clear()
    return is_moved or takes


def reprice_all(instrument: Instrument) -> None:
    """In folio order, again and again until none moves."""
    is_moving = True
    while is_moving:
        is_moving = False
        leaders: Leaders = {}
        for order in sorted(instrument.pegged.values(), key=lambda order: order.folio):
            if instrument.phase == "continuous" and order.level is not None:
                is_moving |= _reprice(instrument, order, leaders)
