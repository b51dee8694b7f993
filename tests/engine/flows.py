"""Seeded random flows of every order type, as (name, minute, fields) in the naive book's terms."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from apps.core.calendar import at
from tests.engine.naive import DAY

MIDNIGHT = at(date(2027, 1, 4), 0)
TYPES = {"limit": 50, "market": 4, "market_protected": 6, "market_to_limit": 3, "best_limit": 12, "dynamic_short": 4}
TYPES |= {"midpoint": 12, "at_close": 3, "day_average": 2, "after_close": 2}
PHASES = ["continuous"] * 6 + ["auction", "preopen", "suspended", "after_close", "closed"]


def _order(random, number, now, price):
    [kind] = random.choices(list(TYPES), list(TYPES.values()))
    side, qty = -1 if kind == "dynamic_short" else random.choice([1, -1]), random.choice([5, 40, 100, 100, 150, 300])
    fields = {
        "id": f"o{number}",
        "side": side,
        "qty": qty,
        "type": kind,
        "member": random.choice("ABC"),
        "tif": "day",
        "price": None,
    }
    if kind in ("limit", "best_limit", "dynamic_short") or (
        kind in ("midpoint", "market_protected") and random.random() < 0.6
    ):
        fields["price"] = price - side * random.randint(-2, 5)
    if kind in ("best_limit", "dynamic_short"):
        fields["bound"] = fields["price"] + side * random.randint(0, 9)
        fields["mode"] = random.choice(["active", "passive", "opposite"]) if kind == "best_limit" else None
    elif "close" not in kind and kind != "day_average":
        fields["tif"] = random.choice(["day"] * 8 + ["ioc", "fok"])
    if kind == "limit":
        fields |= {"peak": random.choice([None] * 4 + [qty // 3]), "short": random.random() < 0.1}
    if kind == "midpoint":
        fields["min_qty"] = random.choice([0, 0, qty // 2, qty])
    if kind in ("limit", "best_limit", "midpoint") and random.random() < 0.2:
        later = now + random.choice([1, 3, 10, 2 * DAY])
        fields["until"] = later if kind != "midpoint" or later // DAY == now // DAY else None
    return fields


def flow(seed, length, book):
    """`book` is the naive book that runs it, so that prices stay near its market."""
    random, now = Random(seed), 540
    for number in range(length):
        now += random.choices([0, 1, 7, 600], [800, 150, 20, 1])[0]
        price = book.last + random.choices([0, 1, -1], [96, 2, 2])[0] * random.choice([10, 60, 200])
        target = random.choice(book.orders).id if book.orders else "none"
        chance = random.random()
        if chance < (0.012 if book.phase == "continuous" else 0.12):
            yield "set_phase", now, {"phase": random.choice(PHASES)}
        elif chance < 0.15 + len(book.orders) / 150:
            yield "cancel", now, {"id": target}
        elif random.random() < 0.12:
            qty = random.choice([None, 20, 100, 400])
            yield (
                "amend",
                now,
                {"id": target, "qty": qty, "price": None if qty and chance < 0.7 else price + random.randint(-4, 4)},
            )
        else:
            yield "order", now, _order(random, number, now, price)


def as_command(name, minute, fields, ticks_a_peso=100):
    """The same step as the engine's JSON."""
    command = {"cmd": name.removeprefix("set_"), "at": minute} | {k: v for k, v in fields.items() if v}
    if "side" in command:
        command["side"] = "buy" if fields["side"] > 0 else "sell"
    if "bound" in command:
        command["limit"] = command.pop("bound")
    prices = {key: str(Decimal(command[key]) / ticks_a_peso) for key in command.keys() & {"price", "limit"}}
    times = {key: (MIDNIGHT + timedelta(minutes=command[key])).isoformat() for key in command.keys() & {"at", "until"}}
    return command | prices | times
