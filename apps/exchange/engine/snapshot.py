"""The whole state as plain JSON. What can be derived, such as timers and ranges, is left out."""

from collections import deque
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from msgspec import convert, to_builtins
from msgspec.structs import asdict

from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.commands import FIRST_VERSION, VERSION
from apps.exchange.engine.instrument import CALL_ENDS, EXPIRY, SESSION, Distances, Instrument, Marks, Middle, Tape
from apps.exchange.engine.parameters import Rules

Snapshot = dict[str, Any]
_TAPE = ("version", "folio", "trades", "now", "now_text", "stage", "closes_at", "ends_at")
_INSTRUMENT = (
    *("phase", "call_ends", "is_halted", "is_frozen", "is_short_banned", "is_uptick"),
    *("reference", "anchor", "last", "closing", "volume", "day_qty", "day_value"),
)
_ORDER = tuple(name for name in BookOrder.__struct_fields__ if name not in ("level", "ahead", "behind"))


def take(tape: Tape, instruments: Iterable[Instrument]) -> Snapshot:
    return {
        **{name: getattr(tape, name) for name in _TAPE},
        "short_sellers": sorted(tape.short_sellers),
        "seen": None if tape.seen is None else sorted(tape.seen, key=repr),
        "order_fields": list(_ORDER),
        "instruments": [
            {
                "symbol": one.symbol,
                "parameters": asdict(one.rules.given),
                **{name: getattr(one, name) for name in _INSTRUMENT},
                "midpoint": one.midpoint.high if one.midpoint else None,
                "midpoint_low": one.midpoint.low if one.midpoint else None,
                "priced": one.priced,
                "marks": to_builtins(one.marks),
                **({"distances": list(one.distances)} if one.distances else {}),
                "recent": [list(row) for row in one.recent],
                "orders": list(map(attrgetter(*_ORDER), one.all_orders())),
            }
            for one in instruments
        ],
    }


def restore(snapshot: Snapshot) -> tuple[Tape, dict[str, Instrument]]:
    if not FIRST_VERSION <= snapshot["version"] <= VERSION:
        raise ValueError("unknown version")
    tape = Tape()
    instruments = {}
    for name in _TAPE:
        setattr(tape, name, snapshot[name])
    tape.short_sellers = set(snapshot["short_sellers"])
    tape.seen = None if snapshot["seen"] is None else set(snapshot["seen"])
    for time in (tape.closes_at, tape.ends_at):
        if time:
            tape.set_timer(time, SESSION)
    for saved in snapshot["instruments"]:
        one = instruments[saved["symbol"]] = Instrument(
            saved["symbol"], tape, Rules(saved["parameters"]), saved["last"]
        )
        for name in _INSTRUMENT:
            setattr(one, name, saved[name])
        if saved["midpoint"] is not None:
            one.midpoint = Middle(saved.get("midpoint_low", saved["midpoint"]), saved["midpoint"])
        # The earliest snapshots have neither.
        one.priced = saved.get("priced", 0)
        one.marks = convert(saved.get("marks", {}), Marks)
        one.recent = deque(map(list, saved["recent"]))
        one.distances = Distances(*saved["distances"]) if "distances" in saved else None
        one.set_ranges()
        if one.call_ends:
            tape.set_timer(one.call_ends, CALL_ENDS, one.symbol)
        for row in saved["orders"]:
            one.rest(order := BookOrder(**dict(zip(snapshot["order_fields"], row, strict=True))))
            if order.until:
                tape.set_timer(order.until, EXPIRY, order.id)
    return tape, instruments
