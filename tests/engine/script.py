"""A short notation for the engine's commands, and for what came of them."""

import json
from decimal import Decimal

from apps.exchange.engine import events, lines
from apps.exchange.engine.core import Engine

_PLACES = {
    "buy": ["id", "qty", "price"],
    "sell": ["id", "qty", "price"],
    "phase": ["phase"],
    "adjust": ["kind"],
    "session": ["stage"],
}
_TIMES = ("at", "until", "closes_at", "ends_at")
_COUNTS = ("qty", "peak", "min_qty", "old", "new")


def command(line):
    """`buy a 100 99.50 tif=ioc at=09:30`. A time like `2+09:30` is two days later."""
    name, *words = line.split()
    fields = dict(zip(_PLACES.get(name, ["id"]), (word for word in words if "=" not in word), strict=False))
    fields |= (word.split("=") for word in words if "=" in word)
    for key, value in fields.items():
        if key in _COUNTS or value in ("true", "false", "null"):
            fields[key] = json.loads(value)
        elif key in _TIMES:
            days, _plus, time = value.rpartition("+")
            fields[key] = f"2027-01-{4 + int(days or 0):02}T{time}-06:00"
    return {"cmd": "order", "side": name, **fields} if name in ("buy", "sell") else {"cmd": name, **fields}


def plain(price):
    return "market" if price is None else f"{Decimal(price).normalize():f}"


class Play:
    """Runs commands separated by semicolons on one instrument, whose previous close is 100."""

    def __init__(self, script="", reference="100", **parameters):
        self.engine, self.events = Engine(), []
        self.send({**command("list at=09:00"), "symbol": "ACME A", "reference": reference, "parameters": parameters})
        self.then(script)

    def send(self, fields):
        self.events += (found := lines.run(self.engine, json.dumps(fields)))
        return found

    def then(self, script):
        self.events = []
        for line in filter(str.strip, script.split(";")):
            self.send(command(line))
        return self

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def trades(self):
        return ", ".join(f"{t.buy}/{t.sell} {t.qty}@{plain(t.price)}" for t in self.of(events.Trade))

    @property
    def refused(self):
        return ", ".join(f"{event.id}:{event.reason}" for event in self.of(events.Rejected))

    @property
    def cancelled(self):
        return ", ".join(f"{event.id} {event.qty}" for event in self.of(events.Cancelled))

    @property
    def book(self):
        return lines.run(self.engine, '{"cmd": "book"}')[0]

    @property
    def phase(self):
        return self.book.phase

    @property
    def last(self):
        return plain(self.book.last)

    def _side(self, rows):
        shown = (f"{o['id']} {o['visible']}+{o['hidden']}@{plain(o['price'])}" for o in rows)
        return ", ".join(shown).replace("+0@", "@")

    @property
    def bids(self):
        return self._side(self.book.bids)

    @property
    def asks(self):
        return self._side(self.book.asks)


def check(script, **expected):
    """Unless they are named, no trade and no refusal is expected."""
    play = Play(script, **expected.pop("given", {}))
    expected = {"trades": "", "refused": ""} | expected
    assert {name: getattr(play, name) for name in expected} == expected
    return play
