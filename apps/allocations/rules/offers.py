"""How long an offer of part of a package stands, and what it comes to."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import centavos
from apps.orders.rules.costs import charges

AT_DISCRETION = timedelta(minutes=30)


def answer_by(traded_at: datetime, closes_at: datetime, *, is_discretionary: bool) -> datetime:
    """A discretionary account has its 30 minutes even when it must consent in writing."""
    return min(closes_at, traded_at + AT_DISCRETION) if is_discretionary else closes_at


class Lot(NamedTuple):
    qty: int
    price: Decimal


class Quote(NamedTuple):
    """Amounts are centavos. `total` is what the client pays for a purchase, or is paid for a sale."""

    lots: list[Lot]
    value: int
    commission: int
    iva: int
    total: int


def quote_lots(lots: Iterable[Lot], *, sign: int, commission_pct: Decimal, iva_pct: Decimal) -> Quote:
    """Returns what these parts of trades come to, rounded as their fills will be, with one lot for each price."""
    value = 0
    by_price: Counter[Decimal] = Counter()
    for qty, price in lots:
        value += centavos(qty * Fraction(price))
        by_price[price] += qty
    commission, iva = charges(value, commission_pct, iva_pct)
    merged = [Lot(qty, price) for price, qty in by_price.items()]
    return Quote(merged, value, commission, iva, value + sign * (commission + iva))
