import json
import subprocess
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from apps.exchange.engine import events, lines, views
from apps.exchange.engine.core import Engine
from scripts.server import CEBUR, own_environment
from tests.engine.flows import as_command, flow
from tests.engine.naive import Naive

LISTING = {"cmd": "list", "symbol": "A", "reference": "10"}
# On a CEBUR's tick, where a midpoint can fall on a half.
FINEST = LISTING | {"reference": "0.1", "parameters": {"tick": "0.0001", "small_tick": "0.0001"}}


def run(engine, command):
    return lines.run(engine, json.dumps(command))


def steps(seed, length=1200, ticks_a_peso=100):
    naive = Naive(1000, Fraction(ticks_a_peso, 10_000))
    for name, minute, fields in flow(seed, length, naive):
        yield as_command(name, minute, fields, ticks_a_peso), naive.run(name, minute, **fields), naive


@pytest.mark.parametrize(
    ("seed", "listing", "ticks_a_peso"),
    [*((seed, LISTING, 100) for seed in range(25)), *((seed, FINEST, 10_000) for seed in range(25, 35))],
)
def test_a_naive_book_agrees_and_quantity_is_conserved_and_the_book_never_crosses(seed, listing, ticks_a_peso):
    def ticks(text):
        return text and Decimal(text) * ticks_a_peso

    engine, open_qty = Engine(), Counter()
    run(engine, listing)
    for command, is_accepted, naive in steps(seed, ticks_a_peso=ticks_a_peso):
        found = run(engine, command)
        trades = [(e.buy, e.sell, e.qty, ticks(e.price)) for e in found if isinstance(e, events.Trade)]
        cancelled = [(e.id, e.qty) for e in found if isinstance(e, events.Cancelled)]
        assert is_accepted != any(isinstance(e, events.Rejected) for e in found), (command, found)
        assert (trades, sorted(cancelled)) == (naive.trades, sorted(naive.cancelled)), command

        [book] = run(engine, {"cmd": "book"})
        assert (book.phase, ticks(book.last)) == (naive.phase, naive.last), command
        for rows, side in ((book.bids, 1), (book.asks, -1)):
            shown = [(o["id"], ticks(o["price"]), o["visible"], o["hidden"], o["folio"]) for o in rows]
            assert shown == [(o.id, o.price, o.visible, o.qty - o.visible, o.folio) for o in naive.queue(side)], command
        if book.phase == "continuous" and book.bids and book.asks:
            assert ticks(book.bids[0]["price"]) < ticks(book.asks[0]["price"]), command
        for level in views.quote(engine.instruments["A"])["bids"]:
            assert level["qty"] == sum(o["visible"] for o in book.bids if o["price"] == level["price"])

        for event in found:
            if isinstance(event, events.Accepted | events.Amended):
                open_qty[event.id] = event.qty if isinstance(event, events.Amended) else command["qty"]
            elif isinstance(event, events.Trade | events.Cancelled):
                open_qty.subtract(
                    dict.fromkeys([event.id] if hasattr(event, "id") else [event.buy, event.sell], event.qty)
                )
        assert {k: v for k, v in open_qty.items() if v} == {k: order.qty for k, order in engine.tape.orders.items()}


@pytest.mark.parametrize(
    ("seed", "listing", "ticks_a_peso"), [*((seed, LISTING, 100) for seed in range(100, 106)), (106, FINEST, 10_000)]
)
def test_a_snapshot_and_restore_before_every_command_changes_no_event(seed, listing, ticks_a_peso):
    steady, restored = Engine(), Engine()
    for command in [listing, *(step[0] for step in steps(seed, ticks_a_peso=ticks_a_peso))]:
        saved, restored = restored.snapshot(), Engine()
        assert run(restored, {"cmd": "restore", "snapshot": saved}) == []
        assert run(restored, command) == run(steady, command), command


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_short_cut_gives_the_same_events_as_the_full_path(seed):
    quick, full = Engine(), Engine()
    for command in [LISTING, *(step[0] for step in steps(seed))]:
        decoded = lines.decode(json.dumps(command))
        assert quick.apply(decoded) == full.apply_in_full(decoded), command
    assert quick.snapshot() == full.snapshot()


def test_a_replay_from_a_snapshot_is_the_same_under_any_hash_seed(tmp_path):
    commands, engine = [LISTING, *(step[0] for step in steps(7, 4000))], Engine()
    for command in commands[:600]:
        run(engine, command)
    script = [{"cmd": "restore", "snapshot": engine.snapshot()}, *commands[600:]]
    (file := tmp_path / "flow.jsonl").write_text("\n".join(map(json.dumps, script)))
    expected = b"".join(lines.encode_all(run(engine, command)) for command in commands[600:])
    assert all(word in expected for word in (b'"moved"', b'"midpoint"', b'"auction"'))
    for seed in ("0", "1", "4242"):
        environment = own_environment() | {"PYTHONHASHSEED": seed}
        assert subprocess.check_output([CEBUR, "replay", file, "--json"], env=environment) == expected
