"""The rules again, as plainly as they can be written: one list of orders, sorted whenever it is needed.

It shares no code with the engine. Prices are whole ticks, and times are minutes.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

LIT = ("limit", "market", "market_protected", "best_limit", "dynamic_short")
TAKEN = {
    "preopen": ["limit"],
    "auction": ["limit", "midpoint", "at_close", "day_average"],
    "continuous": [*LIT, "market_to_limit", "midpoint", "at_close", "day_average"],
    "after_close": ["at_close", "after_close"],
}
DAY = 1440


class No(Exception):
    pass


@dataclass(eq=False)
class Order:
    id: str
    side: int
    qty: int
    type: str
    member: str
    price: int | None = None
    start: int | None = None
    bound: int | None = None
    mode: str | None = None
    peak: int | None = None
    min_qty: int = 0
    until: int | None = None
    short: bool = False
    folio: int = 0
    size: int = 0
    visible: int = 0

    def accepts(self, price, bound):
        return bound is None or (bound - price) * self.side >= 0


class Naive:
    def __init__(self, close, grain=Fraction(1, 100)):
        """`grain` is the smallest step of a midpoint price, in ticks."""
        self.grain = grain
        self.orders, self.folio, self.now, self.phase, self.ends, self.halted = [], 0, 0, "continuous", None, False
        self.seen_middle = None
        self.new_day(close)

    def new_day(self, close):
        self.last = self.anchor = close
        self.up, self.banned, self.closing, self.prints = False, False, None, []

    def run(self, name, at, **fields):
        self.trades, self.cancelled = [], []
        self.advance(at)
        try:
            getattr(self, name)(**fields)
        except No:
            return False
        self.settle()
        return True

    def advance(self, to):
        while due := [(time, kind, str(o and o.id), o) for time, kind, o in self.timers() if time <= to]:
            time, _kind, _id, order = min(due, key=lambda timer: timer[:3])
            self.now = max(self.now, time)
            self.drop(order) if order else self.set_phase("continuous")
            self.settle()
        self.now = to

    def timers(self):
        is_call = self.phase in ("preopen", "auction")
        timed = [(o.until, 1, o) for o in self.orders if o.until and not (is_call and o.type in LIT)]
        return timed + [(self.ends, 0, None)] * (self.ends is not None)

    def stamp(self, order):
        self.folio += 1
        order.folio = self.folio

    def drop(self, order):
        self.orders.remove(order)
        self.cancelled.append((order.id, order.qty))

    def queue(self, side, *types):
        found = [o for o in self.orders if o.side == side and o.type in (types or LIT)]
        return sorted(found, key=lambda o: (o.price is not None, -side * (o.price or 0), o.folio))

    def best(self, side, *but):
        return next((o.price for o in self.queue(side) if o.price and o.type not in but), None)

    def ranges(self):
        last, anchor = self.last, self.anchor
        return lambda p: (abs(p - anchor) * 100 <= 15 * anchor, abs(p - last) * 100 <= 5 * last)

    def lowest_short(self):
        return self.last + (not self.up)

    def print(self, one, other, qty, price, sets=False):
        buy, sell = (one, other) if one.side > 0 else (other, one)
        self.trades.append((buy.id, sell.id, qty, price))
        if sets:
            self.up = price > self.last if price != self.last else self.up
            self.last = price
            self.prints.append((self.now, qty, price))

    def use(self, order, qty):
        """Takes it out of the peaks a title at a time. True if a peak was refilled."""
        refilled = False
        for _title in range(qty if order.peak else 0):
            order.visible -= 1
            if not order.visible:
                order.visible, refilled = order.peak, True
        order.qty -= qty
        order.visible = min(order.visible if order.peak else order.qty, order.qty)
        if not order.qty and order in self.orders:
            self.orders.remove(order)
        return refilled and order.qty

    def fill(self, order, qty):
        if self.use(order, qty):
            self.stamp(order)

    # Entry

    def check(self, order):
        if order.type not in TAKEN.get(self.phase, []):
            raise No
        if order.short and (order.side > 0 or self.banned or (order.start or order.price) < self.lowest_short()):
            raise No

    def order(self, tif, price, **fields):
        order = Order(**fields)
        order.size, order.short = order.qty, order.short or order.type == "dynamic_short"
        self.set_price(order, price)
        self.check(order)
        if tif != "day" and self.phase != "continuous":
            raise No
        if order.type == "market_protected" and not price:
            order.bound = (
                floor(self.last * Fraction(103, 100)) if order.side > 0 else ceil(self.last * Fraction(97, 100))
            )
        if order.type == "market_to_limit":
            if not self.queue(-order.side):
                raise No
            order.type, order.price = "limit", self.best(-order.side) or self.last
        self.stamp(order)
        self.place(order, tif)

    def set_price(self, order, price):
        name = {"limit": "price", "best_limit": "start", "dynamic_short": "start"}.get(order.type, "bound")
        setattr(order, name, price)
        if order.start and not order.accepts(order.start, order.bound):
            raise No

    def place(self, order, tif="day"):
        if order.type in LIT:
            order.visible = min(order.peak or order.qty, order.qty)
            order.price = self.stand(order) if order.start else order.price
            return self.match(order, tif)
        if order.type == "midpoint" and (middle := self.middle()):
            self.take_hidden(order, middle, order.qty if tif == "fok" else order.min_qty)
        if order.qty:
            self.orders.append(order)
            if tif != "day":
                self.drop(order)
        if order.type == "midpoint":
            self.seen_middle = None
        if self.phase == "after_close":
            self.cross_queues(self.closing, "at_close", "after_close")

    def offers(self, order):
        """Each resting order that it could trade with, and at what price."""
        reach = order.bound if order.type == "market_protected" or order.mode == "active" else order.price
        for other in self.queue(-order.side):
            price = other.price or order.price or self.last
            if not other.price and not order.price:
                for one in (other, order):
                    price = price if one.accepts(price, one.bound) else one.bound
            if order.accepts(price, reach) and (other.price or other.accepts(price, other.bound)):
                yield other, price

    def match(self, order, tif="day"):
        within, breach = self.ranges(), None
        is_on = self.phase == "continuous"
        if tif == "fok":
            volume = 0
            for other, price in self.offers(order):
                if not all(within(price)):
                    break
                volume += other.qty
            is_on = volume >= order.qty
        while is_on and order.qty and (offer := next(self.offers(order), None)):
            other, price = offer
            if not all(within(price)):
                breach = price
                break
            qty = min(order.qty, other.visible)
            self.print(order, other, qty, price, qty >= (100 if price <= 20_000 else 5))
            self.use(order, qty)
            self.fill(other, qty)
        if order.qty:
            order.price = breach if breach and order.type == "best_limit" else order.price
            self.orders.append(order)
            if tif != "day":
                self.drop(order)
        if breach and within(breach)[0]:
            self.set_phase("auction")
            self.ends = self.now + 2
        elif breach:
            self.set_phase("suspended")
            if breach < self.anchor:
                self.banned = True
                for one in [o for o in self.orders if o.short]:
                    self.drop(one)

    # Orders that the book prices

    def stand(self, order):
        side = order.side
        if order.type == "dynamic_short":
            return sorted([order.start, order.bound, self.lowest_short()])[1]
        if order.type == "market_protected":
            leader = self.best(side, "best_limit", "market_protected")
            return order.bound if self.queue(-side) or (leader and not order.accepts(leader, order.bound)) else None
        facing, leader = self.best(-side), self.best(side, "best_limit")
        wanted = facing and facing - side if order.mode == "opposite" else leader and leader + side
        price = sorted([order.start, order.bound, wanted or order.start])[1]
        return facing - side if facing and order.mode != "active" and (price - facing) * side >= 0 else price

    def settle(self):
        moved = True
        while moved:
            moved = False
            for order in sorted(self.orders, key=lambda o: o.folio):
                if order.type in LIT[2:] and order in self.orders and self.phase == "continuous":
                    moved |= self.reprice(order)
        middle = self.middle()
        if middle and middle != self.seen_middle:
            self.rematch(middle)
        self.seen_middle = middle

    def reprice(self, order):
        old, order.price = order.price, self.stand(order)
        moved = old != order.price
        if moved and (order.type == "dynamic_short" or (order.mode and (order.price - old) * order.side > 0)):
            self.stamp(order)
        if order.type != "market_protected" and any(other.price for other, _price in self.offers(order)):
            self.orders.remove(order)
            self.match(order)
            return True
        return moved

    # The midpoint

    def middle(self):
        bid, ask = self.best(1), self.best(-1)
        middle = Fraction(bid + ask, 2) if self.phase == "continuous" and bid and ask else None
        prices = [self.rounded(middle, side) for side in (1, -1)] if middle else []
        return middle if prices and all(bid < price < ask and all(self.ranges()(price)) for price in prices) else None

    def rounded(self, middle, for_side):
        return (floor if for_side > 0 else ceil)(Fraction(middle) / self.grain) * self.grain

    def take_hidden(self, order, middle, least, only_own=False):
        others, left, plan = self.queue(-order.side, "midpoint"), order.qty, []
        for other in sorted(others, key=lambda o: (o.member != order.member, -o.size, o.folio)):
            price = self.rounded(middle, min(order, other, key=lambda o: o.folio).side)
            qty = min(left, other.qty) if all(o.accepts(price, o.bound) for o in (order, other)) else 0
            if qty and qty >= min(other.min_qty, other.qty) and (other.member == order.member or not only_own):
                plan.append((other, qty, price))
                left -= qty
        if not plan or order.qty - left < min(least, order.qty):
            return False
        for other, qty, price in plan:
            self.print(order, other, qty, price)
            self.use(other, qty)
            self.use(order, qty)
        return True

    def rematch(self, price):
        turns = sorted((o for o in self.orders if o.type == "midpoint"), key=lambda o: (-o.size, o.folio))
        while [o for own in (True, False) for o in turns if self.take_hidden(o, price, o.min_qty, own)]:
            pass

    # Auctions and the close

    def auction(self):
        table = []
        for price in {o.price for side in (1, -1) for o in self.queue(side)} - {None}:
            buy, sell = (sum(o.qty for o in self.queue(side) if o.accepts(price, o.price)) for side in (1, -1))
            table.append((min(buy, sell), -abs(buy - sell), price, buy - sell))
        tied = [row for row in table if row[0] and row[:2] == max(table)[:2]]
        if not tied:
            return 0, None
        prices = [row[2] for row in tied]
        if all(row[3] > 0 for row in tied) or all(row[3] < 0 for row in tied):
            return tied[0][0], max(prices) if tied[0][3] > 0 else min(prices)
        return tied[0][0], max(prices, key=lambda price: (-abs(price - self.last), price))

    def cross_queues(self, price, *types, volume=None, sets=False):
        titles = [[o for o in self.queue(side, *types) for _title in range(o.qty)][:volume] for side in (1, -1)]
        pairs = list(zip(*titles, strict=False))
        for pair in dict.fromkeys(pairs):
            self.print(*pair, pairs.count(pair), price, sets)
        for side in zip(*pairs, strict=True):
            for order in dict.fromkeys(side):
                self.fill(order, side.count(order))

    def uncross(self):
        volume, price = self.auction()
        sets = bool(volume) and volume >= (100 if price <= 20_000 else 5)
        self.cross_queues(price, volume=volume, sets=sets)
        self.anchor = price if sets else self.anchor

    def average(self, prints):
        qty = sum(q for _time, q, _price in prints)
        return floor(Fraction(sum(q * p for _time, q, p in prints), qty) + Fraction(1, 2)) if qty else self.last

    def close(self):
        if self.phase == "auction":
            self.uncross()
        self.closing = self.average([row for row in self.prints if row[0] >= self.now - 20])
        if self.phase in ("continuous", "auction"):
            self.cross_queues(self.closing, "at_close")
            self.cross_queues(self.average(self.prints), "day_average")
            self.rematch(self.closing)
        for order in list(self.orders):
            lasts = order.until and order.until > self.now and (order.until - 1) // DAY > (self.now - 1) // DAY
            if order.type != "at_close" and not lasts:
                self.drop(order)

    def drop_closing_orders(self):
        for order in [o for o in self.orders if o.type in ("at_close", "after_close")]:
            self.drop(order)

    def set_phase(self, phase):
        if phase in ("closed", "after_close"):
            if self.closing is None:
                self.close()
            phase = "closed" if self.halted else phase
            if phase == "closed":
                self.drop_closing_orders()
        else:
            self.halted = phase == "suspended"
            if self.closing and not self.halted:
                self.drop_closing_orders()
                self.new_day(self.closing)
            if phase == "continuous":
                self.uncross()
            if self.phase in ("preopen", "auction") and phase not in ("preopen", "auction"):
                for order in [o for o in self.orders if o.until and o.until <= self.now]:
                    self.drop(order)
        self.phase, self.ends = phase, None
        for order in self.orders:
            if order.type == "market_protected" and phase != "continuous":
                order.price = order.bound

    # Changes

    def touchable(self, id):
        if (order := next((o for o in self.orders if o.id == id), None)) is None:
            raise No
        if order.type == "midpoint":
            locked = self.phase == "suspended"
        else:
            types = (
                ()
                if order.type in LIT
                else ("day_average",)
                if order.type == "day_average"
                else ("at_close", "after_close")
            )
            queue = self.queue(order.side, *types)
            volume = (
                sum(o.qty for o in self.queue(-order.side, *types))
                if types
                else self.phase == "auction" and self.auction()[0]
            )
            locked = sum(o.qty for o in queue[: queue.index(order)]) < volume
        if locked:
            raise No
        return order

    def cancel(self, id):
        self.drop(self.touchable(id))

    def amend(self, id, qty, price):
        order = self.touchable(id)
        new = replace(order, qty=qty or order.qty)
        if price and order.type in ("market", "at_close", "day_average", "after_close"):
            raise No
        if price:
            self.set_price(new, price)
        if self.phase in ("suspended", "closed") or (new.peak and new.peak * 20 < new.qty):
            raise No
        if new.qty <= order.qty and (new.price, new.start, new.bound) == (order.price, order.start, order.bound):
            order.qty, order.visible = new.qty, min(order.visible, new.qty)
            self.seen_middle = None if order.type == "midpoint" else self.seen_middle
            return
        if (self.phase, new.type) != ("preopen", "best_limit"):
            self.check(new)
        self.orders.remove(order)
        self.stamp(new)
        new.size = new.qty if new.qty > order.qty else new.size
        new.price = None if new.type == "market_protected" else new.price
        self.place(new)
