"""A note's yield or spread, given in place of a price. The book only ever sees the price."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import NamedTuple

from apps.core.fingerprints import hashed_as

_ROUNDING = {"buy": ROUND_FLOOR, "sell": ROUND_CEILING}


@hashed_as("Rate", "kind figure")
class Rate(NamedTuple):
    """`kind` is `yield` or `spread`, or `rate` for whichever the note is quoted by."""

    kind: str
    figure: Decimal


# A rate is priced only once its request is known to be new, so a retry on another day gets its first answer.
Priced = Decimal | Rate


def round_to_tick(price: Decimal, tick: Decimal, side: str = "") -> Decimal:
    """Rounds in favour of a side, which so never does worse than its rate, or with no side to the nearest."""
    return (price / tick).to_integral_value(_ROUNDING.get(side, ROUND_HALF_UP)) * tick
