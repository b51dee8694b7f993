"""One side of a lit book: price levels, each a linked queue in folio order."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from msgspec import Struct

from apps.exchange.engine.commands import Id

# The key of the level of unpriced orders, which is ahead of every price on either side.
UNPRICED = 2**62


class BookOrder(Struct, gc=False, eq=False):
    id: Id
    symbol: str
    sign: int  # 1 to buy, -1 to sell.
    qty: int  # Still open, hidden volume included.
    price: int | None  # Where it stands.
    member: Id | None
    type: str = "limit"
    folio: int = 0
    shown: int = 0
    level: "Level | None" = None
    ahead: "BookOrder | None" = None
    behind: "BookOrder | None" = None
    peak: int = 0
    until: int = 0
    short: str | None = None
    # A protection, or the two ends between which the engine moves its price.
    bound: int | None = None
    start: int = 0
    mode: str = ""
    min_qty: int = 0
    size: int = 0  # A midpoint order's original volume.


class Level:
    # Not a Struct, which is quicker to make but slower to change.
    __slots__ = ("first", "key", "last", "price", "shown")

    def __init__(self, key: int, order: BookOrder) -> None:
        self.key = key
        self.price = order.price
        self.shown = order.shown
        self.last = order
        self.first: BookOrder | None = order

    def __iter__(self) -> Iterator[BookOrder]:
        order = self.first
        while order is not None:
            yield order
            order = order.behind


class Side:
    """Keys are prices times the side's sign, so on both sides the best is the largest, at the end of `keys`."""

    __slots__ = ("keys", "levels", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}

    def __del__(self) -> None:
        # Orders are hidden from the garbage collector, which would otherwise keep walking a million of them.
        for level in self.levels.values():
            for order in list(level):
                order.level = order.ahead = order.behind = None

    def __iter__(self) -> Iterator[Level]:
        """Best first."""
        return map(self.levels.__getitem__, reversed(self.keys))

    def orders(self) -> Iterator[BookOrder]:
        return (order for level in self for order in level)

    def best_price(self) -> int | None:
        for key in reversed(self.keys):
            if key != UNPRICED:
                return key * self.sign
        return None

    def add(self, order: BookOrder) -> None:
        price = order.price
        key = UNPRICED if price is None else price * self.sign
        try:
            level = self.levels[key]
        except KeyError:
            order.level = self.levels[key] = Level(key, order)
            insort(self.keys, key)
            return
        order.level = level
        level.shown += order.shown
        behind = level.last
        if behind.folio < order.folio:
            order.ahead = behind
            level.last = behind.behind = order
            return
        # An order that the engine moved back keeps its older folio.
        while (ahead := behind.ahead) is not None and ahead.folio > order.folio:
            behind = ahead
        order.ahead = ahead
        order.behind = behind
        behind.ahead = order
        if ahead is None:
            level.first = order
        else:
            ahead.behind = order

    def remove(self, order: BookOrder) -> None:
        self.discard(order)
        order.level = order.ahead = order.behind = None

    def discard(self, order: BookOrder) -> None:
        """For an order that is never looked at again."""
        level = order.level
        ahead = order.ahead
        behind = order.behind
        assert level is not None
        level.shown -= order.shown
        if ahead is None:
            level.first = behind
        else:
            ahead.behind = behind
        if behind is not None:
            behind.ahead = ahead
        elif ahead is not None:
            level.last = ahead
        else:
            del self.levels[level.key], self.keys[bisect_left(self.keys, level.key)]
