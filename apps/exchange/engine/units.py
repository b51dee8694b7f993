"""Prices are whole ten-thousandths of a peso, and times whole microseconds. At the edges both are text."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from apps.core.calendar import day_of
from apps.exchange.engine.reasons import Refused

PESO = 10_000
HIGHEST = 10**9 * PESO
SECOND = 1_000_000
MINUTE = 60 * SECOND
DAY = 24 * 60 * MINUTE

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_DECIMAL = re.compile(r"([0-9]{1,12})(?:\.([0-9]{1,30}))?")


@lru_cache(maxsize=2**12, typed=True)
def read_price(text: str | int, field: str = "price") -> int:
    if not (match := _DECIMAL.fullmatch(str(text))):
        raise Refused("price_invalid", field)
    decimals = (match[2] or "").rstrip("0")
    if len(decimals) > 4:
        raise Refused("off_tick", field)
    if not 0 < (price := int(match[1] + decimals.ljust(4, "0"))) <= HIGHEST:
        raise Refused("price_invalid", field)
    return price


@lru_cache(maxsize=2**16)
def price_text(price: int) -> str:
    return f"{price // PESO}.{f'{price % PESO:04}'.rstrip('0'):0<2}"


def optional_text(price: int | None) -> str | None:
    return None if price is None else price_text(price)


def read_time(text: str, field: str = "at") -> int:
    try:
        moment = datetime.fromisoformat(text)
        if 1970 < moment.year < 9000:
            return (moment - _EPOCH) // _MICROSECOND
    except (ValueError, TypeError):
        pass
    raise Refused("time_invalid", field)


def moment_of(time: int) -> datetime:
    return _EPOCH + time * _MICROSECOND


def time_text(time: int) -> str:
    return moment_of(time).isoformat()


def is_later_day(time: int, than: int) -> bool:
    """By the calendar of Mexico City."""
    return day_of(moment_of(time)) > day_of(moment_of(than))
