"""Whose turn it is at the desk, in one instrument and side."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

PREFERRED, CLIENT, OWN = range(3)
# Types that trade in a book of their own, by its name.
APART = {"midpoint": "midpoint", "day_average": "average", "at_close": "close", "after_close": "close"}


class Waiting(NamedTuple):
    """With no `price` it takes the market's. One that is `apart` goes to a book of its own, such as the close."""

    id: int
    turn: int
    rank: int
    price: Decimal | None
    is_apart: bool = False


class Touch(NamedTuple):
    """The best price on the order's own side and on the other. The last price stands in for an empty side."""

    sign: int
    own: Decimal
    facing: Decimal

    def is_marketable(self, order: Waiting) -> bool:
        return order.price is None or self.sign * (order.price - self.facing) >= 0

    def is_away(self, order: Waiting) -> bool:
        """Behind the best price of its own side, where it could not be next to trade."""
        is_behind = order.price is not None and self.sign * (order.price - self.own) < 0
        return order.is_apart or (is_behind and not self.is_marketable(order))


def place(policy: str, order: Waiting, touch: Touch) -> tuple[int, int, Decimal, int]:
    """Lower goes first."""
    if policy == "mx":
        return 0, 0, Decimal(0), order.turn
    if order.price is None or touch.is_marketable(order) or order.rank == PREFERRED:
        return order.rank, 0, Decimal(0), order.turn
    return order.rank, 1, -touch.sign * order.price, order.turn


def queue(policy: str, orders: Iterable[Waiting], touch: Touch) -> list[Waiting]:
    return sorted(orders, key=lambda order: place(policy, order, touch))


def blocker(policy: str, order: Waiting, others: Iterable[Waiting], touch: Touch) -> Waiting | None:
    """The first of those that must be started before this one."""
    first = next((one for one in queue(policy, others, touch) if not touch.is_away(one)), None)
    return first if first and place(policy, first, touch) < place(policy, order, touch) else None
