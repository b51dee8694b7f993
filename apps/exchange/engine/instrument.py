"""The state of one instrument, and what all instruments of an engine share."""

from collections import deque
from collections.abc import Sequence
from heapq import heappush
from typing import Any, NamedTuple

from msgspec import Struct

from apps.exchange.engine import events
from apps.exchange.engine.book import BookOrder, Side
from apps.exchange.engine.commands import VERSION, Id
from apps.exchange.engine.parameters import Rules, band
from apps.exchange.engine.units import MINUTE, optional_text, price_text

# Timers due at one instant fire in this order.
CALL_ENDS, SESSION, EXPIRY = range(3)
CALLS = ("preopen", "auction")
PEGGED = ("best_limit", "market_protected", "dynamic_short")


class Tape:
    __slots__ = (
        "closes_at",
        "ends_at",
        "events",
        "folio",
        "now",
        "now_text",
        "orders",
        "seen",
        "short_sellers",
        "stage",
        "timers",
        "trades",
        "version",
    )

    def __init__(self) -> None:
        self.events: list[events.Event] = []
        self.orders: dict[Id, BookOrder] = {}
        self.seen: set[Id] | None = None
        self.folio = self.trades = self.now = self.closes_at = self.ends_at = 0
        self.now_text: str | None = None
        self.stage = "continuous"
        self.version = VERSION
        self.short_sellers: set[str] = set()
        # A timer is never taken out. When it fires it checks that it is still wanted.
        self.timers: list[tuple[int, int, str, Id]] = []

    def set_timer(self, time: int, kind: int, subject: Id = "") -> None:
        heappush(self.timers, (time, kind, repr(subject), subject))

    def next_folio(self) -> int:
        self.folio += 1
        return self.folio


class Marks(Struct):
    """When an instrument's day began and its price was last rebased or adjusted, by clock and by trade number."""

    began_at: int = 0
    day_from: int = 0
    based_on: int = 0
    adjusted_at: int = 0
    adjusted_after: int = 0
    # Titles that each member has traded today at the midpoint.
    midpoint: dict[str, int] = {}
    # The latest close, for the runner's table.
    close: dict[str, Any] = {}


class Middle(NamedTuple):
    """The midpoint rounded down and up, which differ when it falls on a half."""

    low: int
    high: int


class Distances(NamedTuple):
    """How far below and above its centre each range reaches. One that is None is a percentage."""

    centre: int | None = None
    static: Sequence[int] | None = None
    dynamic: Sequence[int] | None = None


class Instrument:
    def __init__(self, symbol: str, tape: Tape, rules: Rules, reference: int) -> None:
        self.symbol = symbol
        self.tape = tape
        self.rules = rules
        self.bids = Side(1)
        self.asks = Side(-1)
        # Lit orders that the engine reprices, and the books that stand apart. Each is in folio order.
        self.pegged: dict[Id, BookOrder] = {}
        self.midpoints: dict[Id, BookOrder] = {}
        self.at_close: dict[Id, BookOrder] = {}
        self.day_average: dict[Id, BookOrder] = {}
        self.phase = "continuous"
        self.call_ends = 0
        # A halt outlasts the session. A frozen instrument is also left alone by the schedule.
        self.is_halted = self.is_frozen = False
        self.midpoint: Middle | None = None
        # The number of the latest trade that set a price.
        self.priced = 0
        self.marks = Marks()
        self.distances: Distances | None = None
        self.begin_day(reference)

    def begin_day(self, reference: int) -> None:
        self.closing: int | None = None
        self.is_short_banned = False
        self.volume = 0
        self.marks.began_at = self.tape.now
        self.marks.day_from = self.tape.trades
        self.marks.midpoint = {}
        self.rebase(reference)

    def rebase(self, reference: int) -> None:
        """Forgets every earlier price."""
        self.reference = self.anchor = self.last = reference
        self.is_uptick = False
        self.marks.based_on = self.tape.trades
        self.day_qty = self.day_value = 0
        self.recent: deque[list[int]] = deque()
        self.set_ranges()

    def set_ranges(self) -> None:
        if self.distances and self.distances.static:
            self.static = self._reach(self.distances.static, self.anchor, has_moved=self.anchor != self.reference)
        else:
            self.static = band(self.anchor, self.rules.static)
        self.follow_last()

    def _reach(self, distances: Sequence[int], price: int, *, has_moved: bool) -> tuple[int, int]:
        assert self.distances
        centre = price if has_moved else self.distances.centre or price
        return max(0, centre - distances[0]), centre + distances[1]

    def follow_last(self) -> None:
        """`low` and `high` are where both ranges allow a trade."""
        floor, ceiling = self.static
        if self.distances and self.distances.dynamic:
            low, high = self._reach(self.distances.dynamic, self.last, has_moved=self.day_qty > 0)
        else:
            low, high = band(self.last, self.rules.dynamic)
        self.low = low if low > floor else floor
        self.high = high if high < ceiling else ceiling

    def side(self, sign: int) -> Side:
        return self.bids if sign > 0 else self.asks

    def apart(self, order: BookOrder) -> dict[Id, BookOrder] | None:
        """Its book, unless that is the lit one."""
        if order.type == "midpoint":
            return self.midpoints
        if order.type == "day_average":
            return self.day_average
        return self.at_close if order.type in ("at_close", "after_close") else None

    def all_orders(self) -> list[BookOrder]:
        apart = (*self.midpoints.values(), *self.at_close.values(), *self.day_average.values())
        return sorted((*self.bids.orders(), *self.asks.orders(), *apart), key=lambda order: order.folio)

    def rest(self, order: BookOrder) -> None:
        self.tape.orders[order.id] = order
        if order.type != "limit" and (book := self.apart(order)) is not None:
            book[order.id] = order
        else:
            self.side(order.sign).add(order)
            if order.type in PEGGED:
                self.pegged[order.id] = order

    def take_out(self, order: BookOrder) -> None:
        del self.tape.orders[order.id]
        if order.level is not None:
            (self.bids if order.sign > 0 else self.asks).remove(order)
        if order.type != "limit":
            (self.apart(order) or self.pegged).pop(order.id, None)

    def cancel(self, order: BookOrder, reason: str) -> None:
        self.take_out(order)
        self.tape.events.append(events.Cancelled(order.id, order.qty, reason))

    def move(self, order: BookOrder, price: int | None, *, new_folio: bool) -> None:
        side = self.side(order.sign)
        side.remove(order)
        order.price = price
        if new_folio:
            order.folio = self.tape.next_folio()
        side.add(order)
        self.tape.events.append(events.Moved(order.id, order.folio, optional_text(price)))

    def fill(self, order: BookOrder, qty: int) -> None:
        """Of a resting order. An iceberg's refill goes to the back."""
        if qty == order.qty:
            self.take_out(order)
            order.qty = 0
            return
        order.qty -= qty
        if (level := order.level) is not None and not order.peak:
            order.shown = order.qty
            level.shown -= qty
        elif level is not None:
            is_refilled = qty >= order.shown
            level.shown -= order.shown
            order.shown = shown_after(order, qty)
            level.shown += order.shown
            if is_refilled:
                self.move(order, order.price, new_folio=True)

    def trade(self, buy: BookOrder, sell: BookOrder, qty: int, price: int, kind: str, sets_price: bool = False) -> None:
        """Prints it. The caller fills the orders, and resets the ranges when the incoming order is done."""
        tape = self.tape
        tape.trades += 1
        self.volume += qty
        is_cross = buy.member is not None and buy.member == sell.member
        tape.events.append(
            events.Trade(
                buy.id,
                sell.id,
                qty,
                price_text(price),
                self.symbol,
                tape.trades,
                tape.now_text,
                kind,
                sets_price,
                is_cross,
                sell.short,
                buy.member,
                sell.member,
            )
        )
        if not sets_price:
            return
        if price != self.last:
            self.is_uptick = price > self.last
            self.last = price
        value = qty * price
        recent = self.recent
        self.priced = tape.trades
        self.day_qty += qty
        self.day_value += value
        if recent and (latest := recent[-1])[0] == tape.now:
            latest[1] += qty
            latest[2] += value
        else:
            recent.append([tape.now, qty, value])
            while recent[0][0] < tape.now - self.rules.given.closing_minutes * MINUTE:
                recent.popleft()

    def lowest_short_price(self) -> int:
        return self.rules.ceiling(self.last) if self.is_uptick else self.rules.step(self.last, 1)


def shown_after(order: BookOrder, traded: int) -> int:
    """What an iceberg traded comes out of its peaks, one after another. `order.qty` is already net of it."""
    beyond = traded - order.shown
    return min(order.qty, -beyond if beyond < 0 else order.peak - beyond % order.peak)
