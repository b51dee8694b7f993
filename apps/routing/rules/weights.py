"""The SOR-MA5 weights."""

from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.numbers import read_percent
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

COUNTS = ("trades", "messages", "buy_orders", "sell_orders", "cancels", "amends")
STATISTICS = (
    *("trades", "messages", "buy_orders", "sell_orders", "value", "cancels", "amends"),
    *("avg_trade_value", "avg_trade_volume", "avg_buy_value", "avg_buy_volume", "avg_sell_value", "avg_sell_volume"),
)
EVEN = (Fraction(1, 13),) * 13


class Day(NamedTuple):
    """`figures` follow `STATISTICS`."""

    day: date
    venue: str
    symbol: str
    figures: Sequence[Decimal]


def read_alphas(text: str) -> Sequence[Fraction]:
    """Only their proportions matter."""
    if not text.strip():
        return EVEN
    refusal = Refusal("alphas_invalid", _("Give 13 numbers with commas between them: none negative, and not all zero."))
    try:
        alphas = [Fraction(read_percent(part)) for part in text.split(",")]
    except Refusal:
        raise refusal from None
    if len(alphas) != len(STATISTICS) or min(alphas) < 0 or not any(alphas):
        raise refusal
    return alphas


def window_start(as_of: date) -> date:
    """Three calendar months back. That day itself is outside the window."""
    year, month = divmod(12 * as_of.year + as_of.month - 4, 12)
    return date(year, month + 1, min(as_of.day, monthrange(year, month + 1)[1]))


def weigh(days: Iterable[Day], venues: Sequence[str], as_of: date, alphas: Sequence[Fraction]) -> dict[str, Fraction]:
    """Of one instrument."""
    start = window_start(as_of)
    sums = dict.fromkeys(venues, Fraction(0))
    for one in days:
        if start < one.day <= as_of and one.venue in sums:
            sums[one.venue] += sum(alpha * Fraction(figure) for alpha, figure in zip(alphas, one.figures, strict=True))
    total = sum(sums.values())
    return {venue: own / total if total else Fraction(1, len(venues)) for venue, own in sums.items()}
