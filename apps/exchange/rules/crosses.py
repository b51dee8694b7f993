"""What becomes of a trade that arrives with both sides."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

Levels = Iterable[Mapping[str, Any]]


class Result(NamedTuple):
    """In titles. `bought` and `sold` went to better-priced orders, and `voided` traded but was cancelled later."""

    crossed: int = 0
    bought: int = 0
    sold: int = 0
    cancelled: int = 0
    voided: int = 0


def forecast(qty: int, price: Decimal, *, bids: Levels, asks: Levels) -> Result:
    """Returns what a cross by format would do to the visible book (5.039)."""
    bought = min(qty, _sum_better(asks, price, -1))
    sold = min(qty, _sum_better(bids, price, 1))
    return Result(crossed=qty - max(bought, sold), bought=bought, sold=sold, cancelled=abs(bought - sold))


def _sum_better(levels: Levels, price: Decimal, sign: int) -> int:
    """A market order, which has no price, is better than any."""
    return sum(one["qty"] for one in levels if one["price"] is None or (Decimal(one["price"]) - price) * sign > 0)
