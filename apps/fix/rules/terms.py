"""An order's tags, read as the terms that the services take. Texts here go to programs, so they are not translated."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from apps.core.calendar import FIRST_DAY, LAST_DAY, at
from apps.core.refusals import Refusal
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.engine.units import HIGHEST, PESO
from apps.exchange.rules.tickets import Ticket
from apps.fix.rules import tags
from apps.fix.rules.wire import Message, read_time

HIGHEST_PRICE = HIGHEST // PESO
_SIDES = {"1": "buy", "2": "sell", "5": "sell", "6": "sell"}
_VALIDITIES = {"": "day", "0": "day", "3": "ioc", "4": "fok", "6": "day", "7": "day"}
_PEGS = {"M": "midpoint", "R": "best_limit", "W": "day_average"}
_MODES = {"A": "active", "P": "passive", "O": "opposite"}
_GOOD_TILL_DATE = "6"
_AT_THE_CLOSE = "7"


def unsupported(text: str) -> Refusal:
    return Refusal("unsupported", "%(text)s", text=text)


def read(message: Message) -> Ticket:
    """From a NewOrderSingle or a replace request that the dictionary has passed."""
    if message[tags.SIDE] not in _SIDES:
        raise unsupported("Side (54) must be 1, 2, 5 or 6.")
    if message[tags.TIME_IN_FORCE] not in _VALIDITIES:
        raise unsupported("TimeInForce (59) must be 0, 3, 4, 6 or 7.")
    if message[tags.CURRENCY] not in ("", "MXN"):
        raise unsupported("Currency (15) must be MXN.")
    if (qty := _quantity(message, tags.ORDER_QTY)) is None:
        raise Refusal("qty_invalid", "OrderQty (38) is required.")
    short_for = _short_for(message)
    return Ticket(
        side=_SIDES[message[tags.SIDE]],
        qty=qty,
        type=_type(message, is_short=short_for is not None),
        price=_price(message, tags.PRICE),
        limit=_price(message, tags.PEG_LIMIT),
        mode=_MODES.get(message[tags.PEG_MODE]),
        tif=_VALIDITIES[message[tags.TIME_IN_FORCE]],
        until=_until(message),
        peak=_quantity(message, tags.MAX_FLOOR),
        min_qty=_quantity(message, tags.MIN_QTY),
        short=short_for is not None,
        short_for=short_for,
    )


def changes(old: Ticket, new: Ticket, *, may_change: tuple[str, ...]) -> dict[str, Any]:
    """A replace request restates the whole order. These are the terms in which it differs."""
    found = {name: getattr(new, name) for name in Ticket.__struct_fields__ if getattr(new, name) != getattr(old, name)}
    for name, value in found.items():
        if name not in may_change or (value is None and name not in ("until", "short_for")):
            raise unsupported(f"A replace cannot change or drop the order's {name}. Cancel it and send another.")
    if not found:
        raise Refusal("nothing_to_amend", "The request changes nothing.")
    return found


def resizing(old: int, new: int, filled: int) -> dict[str, int]:
    """FIX counts the whole order, and the engine what is open. A difference is exact whatever trades meanwhile."""
    if new <= filled:
        raise Refusal("too_late", "That much has already been filled. Cancel the rest instead.")
    return {"less": old - new}


def _type(message: Message, *, is_short: bool) -> str:
    kind = message[tags.ORD_TYPE]
    peg = message[tags.EXEC_INST]
    stages = message.all(tags.TRADING_SESSION_ID)
    if (kind == "P") != bool(peg) or (peg and peg not in _PEGS):
        raise unsupported("ExecInst (18) goes only with OrdType P, and is M, R or W.")
    is_at_close = message[tags.TIME_IN_FORCE] == _AT_THE_CLOSE
    if stages and not (is_at_close and stages == ["AFTER_CLOSE"]):
        raise unsupported("TradingSessionID (336) goes only with TimeInForce 7, and is AFTER_CLOSE.")
    if is_at_close:
        if kind != "1":
            raise unsupported("TimeInForce 7 goes only with OrdType 1.")
        return "after_close" if stages else "at_close"
    if kind == "P":
        return "dynamic_short" if peg == "R" and is_short and not message[tags.PEG_MODE] else _PEGS[peg]
    if kind == "1":
        return "market_protected" if message[tags.PRICE] else "market"
    if kind not in ("2", "K"):
        raise unsupported("OrdType (40) must be 1, 2, K or P.")
    return "limit" if kind == "2" else "market_to_limit"


def _short_for(message: Message) -> str | None:
    if message[tags.SIDE] == "6":
        return "market_maker" if "5" in message[tags.ORDER_RESTRICTIONS].split() else "hedge"
    if message[tags.SIDE] == "5":
        return "client" if message[tags.ORDER_CAPACITY] == "A" else "own"
    return None


def _quantity(message: Message, tag: int) -> int | None:
    if not message[tag]:
        return None
    if not 0 < (value := Decimal(message[tag])) <= LARGEST_QTY or value != int(value):
        raise Refusal("qty_invalid", "Tag %(tag)s must be whole titles, from 1 to 1,000,000,000,000.", tag=tag)
    return int(value)


def _price(message: Message, tag: int) -> Decimal | None:
    if not message[tag]:
        return None
    if not 0 < (value := Decimal(message[tag])) <= HIGHEST_PRICE:
        raise Refusal("price_invalid", "Tag %(tag)s must be above zero and at most 1,000,000,000.", tag=tag)
    if value != (exact := round(value, 4)):
        raise Refusal("off_tick", "Tag %(tag)s has more than four decimals.", tag=tag)
    return exact


def _until(message: Message) -> datetime | None:
    time = message[tags.EXPIRE_TIME]
    day = message[tags.EXPIRE_DATE]
    is_dated = message[tags.TIME_IN_FORCE] == _GOOD_TILL_DATE
    if (time and day) or bool(time or day) != is_dated:
        raise unsupported("TimeInForce 6 goes with one of ExpireTime (126) and ExpireDate (432), and no other does.")
    if not (time or day):
        return None
    if not FIRST_DAY.year <= int((time or day)[:4]) <= LAST_DAY.year:
        raise Refusal("until_invalid", "The year of expiry must be from 2001 to 2098.")
    return read_time(time) if time else at(date.fromisoformat(day) + timedelta(days=1), 0)
