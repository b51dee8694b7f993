"""One seeded flow of orders: 55% adds, 35% cancels of a resting order, and 10% marketable."""

from collections.abc import Iterable, Iterator
from functools import cache
from random import Random
from typing import Any, NamedTuple

from apps.exchange.engine import commands, events
from apps.exchange.engine.core import Engine

COMMANDS = 200_000
SYMBOL = "BENCH"
Trades = list[tuple[Any, Any, int, int]]
"""Buy id, sell id, quantity, and price in centavos."""


class Step(NamedTuple):
    """With no side it cancels."""

    id: int
    side: Any = None
    qty: int = 0
    cents: int = 0
    price: str = ""

    def fields(self) -> dict[str, Any]:
        terms = {"side": self.side, "qty": self.qty, "price": self.price} if self.side else {}
        return {"cmd": "order" if self.side else "cancel", "id": self.id, **terms}


def new_engine() -> Engine:
    engine = Engine()
    engine.apply(commands.List("100", symbol=SYMBOL))
    return engine


def play(engine: Engine, steps: Iterable[tuple[int, Any, int, int, str]]) -> list[events.Event]:
    found: list[events.Event] = []
    apply, order, cancel = engine.apply, commands.Enter, commands.Cancel
    for order_id, side, qty, _cents, price in steps:
        found += apply(order(order_id, side, qty, price) if side else cancel(order_id))
    return found


def trades_of(found: Iterable[events.Event]) -> Trades:
    return [(e.buy, e.sell, e.qty, int(e.price.replace(".", ""))) for e in found if isinstance(e, events.Trade)]


def _order(random: Random, order_id: int, ticks: int) -> Step:
    """`ticks` away from 100.00 on its own side, or through it if negative."""
    side = random.choice(["buy", "sell"])
    cents = 10_000 + (-ticks if side == "buy" else ticks)
    return Step(order_id, side, 100 * random.randint(1, 10), cents, f"{cents // 100}.{cents % 100:02}")


def resting(count: int, levels: int) -> Iterator[Step]:
    random = Random(2)
    return (_order(random, -number, random.randint(1, levels)) for number in range(1, count + 1))


@cache
def flow(depth: int = 0, levels: int = 50) -> list[Step]:
    """For a book that starts with `depth` orders. An engine runs alongside, to know which orders still rest."""
    random, engine, steps = Random(1), new_engine(), []
    play(engine, start := list(resting(depth, levels)))
    ids, book = [step.id for step in start], engine.instruments[SYMBOL]
    for order_id in range(1, COMMANDS + 1):
        chance, step = random.random(), None
        while chance < 0.35 and ids and step is None:
            index = random.randrange(len(ids))
            ids[index], ids[-1] = ids[-1], ids[index]
            step = Step(target) if (target := ids.pop()) in engine.tape.orders else None
        if step is None:
            step = _order(random, order_id, random.randint(1, levels))
            facing, own = (book.asks, 1) if step.side == "buy" else (book.bids, -1)
            best = (facing.best_price() or 1_000_000) // 100
            # A marketable order goes up to two ticks through the best price. An add never crosses it.
            cents = best + own * random.randint(0, 2) if chance >= 0.9 else own * min(own * step.cents, own * best - 1)
            step = step._replace(cents=cents, price=f"{cents // 100}.{cents % 100:02}")
            ids.append(order_id)
        play(engine, [step])
        steps.append(step)
    return steps
