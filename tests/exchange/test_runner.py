import json
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import psycopg
import pytest
from django.db import DatabaseError, connection, transaction

from apps.core import clock, sandbox
from apps.core.calendar import BankCalendar, at
from apps.exchange import tasks
from apps.exchange.engine import commands
from apps.exchange.engine.core import Engine
from apps.exchange.models import Batch, Inbox, Incident, SetAside, Snapshot, Trade, VenueOrder
from apps.exchange.queries import health
from apps.exchange.rules.session import Hours, session_at
from apps.exchange.runner import loop, partition
from apps.exchange.runner.partition import Diverged
from apps.exchange.services import schedule, venues
from apps.operations.integrity import journal as integrity
from scripts.server import eventually
from tests.exchange.floor import Floor
from tests.market import MONDAY, TUESDAY
from tests.rules.test_commands import cebur


@pytest.mark.parametrize(
    ("day", "stages"),
    [
        (date(2027, 1, 12), "closed closed preopen continuous continuous continuous after_close closed"),
        (date(2027, 7, 13), "preopen continuous continuous continuous after_close closed closed closed"),
        (date(2027, 9, 16), "closed " * 8),
    ],
    ids=["winter", "US summer time", "Mexican holiday"],
)
def test_the_session_follows_new_york_on_mexican_business_days(day, stages):
    times = [(7, 0), (7, 30), (8, 29), (8, 30), (14, 0), (14, 59), (15, 9), (15, 10)]
    assert [session_at(at(day, *time), Hours(), BankCalendar()).stage for time in times] == stages.split()


def test_a_day_through_the_schedule(market, floor):
    buyer, seller = market.trader, market.other_trader
    lasting = floor.place(buyer, "buy", 100, "90", until=at(TUESDAY, 13))
    day_order = floor.place(buyer, "buy", 100, "91")
    floor.place(buyer, "buy", 300, type="at_close")
    floor.place(seller, "sell", 100, type="at_close")
    assert floor.at(14)["phase"] == "after_close" and floor.place(seller, "sell", 50, type="after_close").filled == 50
    assert floor.at(14, 10)["phase"] == "closed" and floor.place(buyer, "buy", 1, "100").reason == "market_closed"
    assert [VenueOrder.objects.get(id=order.id).status for order in (lasting, day_order)] == ["open", "cancelled"]
    floor.at(7, 5, TUESDAY)
    floor.place(buyer, "buy", 200, "101")
    floor.place(seller, "sell", 200, "101")
    assert (floor.quote()["indicative"], floor.at(7, 30, TUESDAY)["last"]) == ("101.00", "101.00")
    assert list(Trade.objects.order_by("id").values_list("kind", flat=True)) == ["at_close", "after_close", "auction"]


def test_with_no_scheduler_the_market_still_closes_on_time(market, floor):
    floor.place(market.other_trader, "sell", 100, "100")
    sandbox.travel_to(at(MONDAY, 14))
    assert floor.place(market.trader, "buy", 100, "100").status == "rejected" and not Trade.objects.exists()


def test_a_timer_fires_with_an_empty_inbox_and_an_idle_runner_writes_nothing(market, floor):
    order = floor.place(market.trader, "buy", 100, "99", until=at(MONDAY, 10))
    batches = Batch.objects.count()
    floor.at(9, 59)
    assert Batch.objects.count() == batches
    floor.at(10)
    assert VenueOrder.objects.get(id=order.id).reason == "expired"


def busy_day(market, floor, seed):
    random = Random(seed)
    for _turn in range(60):
        trader, side = random.choice([market.trader, market.other_trader]), random.choice(["buy", "sell"])
        price = Decimal(random.randint(9995, 10_005)) / 100
        terms = random.choice([{}, {}, {"peak": 50}, {"type": "midpoint"}, {"type": "best_limit", "limit": price}])
        floor.send(trader, side, 100 * random.randint(1, 5), price, **terms)
        if random.random() < 0.3:
            floor.runner.step()
    floor.runner.step()


def test_a_standby_loads_the_same_state_and_the_tables_agree_with_it(market, floor):
    busy_day(market, floor, 1)
    floor.runner.save()
    busy_day(market, floor, 2)
    engine = floor.start().engine
    assert engine.snapshot() == floor.runner.engine.snapshot()
    working = VenueOrder.objects.filter(status="open").values_list("id", "open_qty", "folio")
    assert set(working) == {(order.id, order.qty, order.folio) for order in engine.tape.orders.values()}
    assert all(order.filled + order.open_qty == order.qty for order in VenueOrder.objects.all())
    assert (
        sum(order.filled for order in VenueOrder.objects.all())
        == 2 * sum(trade.qty for trade in Trade.objects.all())
        > 0
    )


def test_an_exported_day_replays_to_the_same_trades(market, floor, tmp_path):
    floor.place(market.trader, "buy", 5000, "99.99", peak=300, until=at(TUESDAY, 13))
    busy_day(market, floor, 3)
    floor.at(9, day=TUESDAY)
    busy_day(market, floor, 4)
    for day in (MONDAY, TUESDAY):
        export = market.api(market.operator).get(f"/api/v1/venues/{floor.venue.id}/journal/1/{day}/")
        (file := tmp_path / "day.jsonl").write_bytes(b"".join(export.streaming_content))
        found = map(json.loads, cebur("replay", file, "--json").stdout.splitlines())
        replayed = [(e["number"], e["buy"], e["sell"], e["qty"], Decimal(e["price"])) for e in found if "buy" in e]
        # Monday's close is run, and journalled, when the runner next looks at the clock.
        batches = Batch.objects.filter(day=day).values_list("events", flat=True)
        numbers = [e["number"] for text in batches for e in map(json.loads, text.splitlines()) if "buy" in e]
        stored = Trade.objects.filter(number__in=numbers).order_by("number")
        assert replayed == list(stored.values_list("number", "buy_order", "sell_order", "qty", "price")) != []


def test_a_runner_that_lost_its_lock_is_fenced_off_by_the_journal(market, floor):
    stale = floor.start()
    floor.place(market.trader, "buy", 100, "100")
    waiting = floor.send(market.other_trader, "sell", 100, "100")
    with pytest.raises(psycopg.errors.UniqueViolation):
        stale.step()
    assert Inbox.objects.get().id == waiting and floor.runner.step()[0] == 1 and Trade.objects.count() == 1


def test_the_journal_and_trades_cannot_be_changed(market, floor):
    floor.place(market.trader, "buy", 100, "100")
    floor.place(market.trader, "sell", 100, "100")
    for change in (lambda: Batch.objects.update(events=""), lambda: Trade.objects.all().delete()):
        with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
            change()


@pytest.mark.parametrize(
    "damage",
    [
        lambda state: state[:40],
        lambda state: "",
        lambda state: "[]",
        lambda state: state.replace('"version":', '"version":9'),
        lambda state: state.replace('"folio":', '"folio":7', 1),
    ],
    ids=["cut", "empty", "other shape", "other version", "wrong figure"],
)
def test_a_damaged_snapshot_is_rebuilt_from_the_journal(market, floor, damage):
    busy_day(market, floor, 1)
    floor.runner.save()
    busy_day(market, floor, 2)
    snapshot = Snapshot.objects.latest("sequence")
    Snapshot.objects.filter(id=snapshot.id).update(state=damage(snapshot.state))
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()
    assert Snapshot.objects.get(id=snapshot.id).state == snapshot.state
    tasks.sweep()
    assert market.notices(market.operator).count("snapshot_rebuilt") == 1


def test_with_no_snapshot_left_to_read_the_journal_alone_is_enough(market, floor):
    busy_day(market, floor, 1)
    floor.at(9, day=TUESDAY)
    floor.runner.save()
    states = set(Snapshot.objects.values_list("id", "state"))
    Snapshot.objects.update(state="?")
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()
    assert len(states) == 3 and set(Snapshot.objects.values_list("id", "state")) == states


def test_a_journal_that_replays_differently_stops_only_its_partition(shared_market):
    market, floor = shared_market, Floor(shared_market)
    terms = {"code": "UNO", "name": "Uno", "hours": Hours(), "parameters": {}}
    venues.save_venue(by=market.operator, venue=floor.venue, partitions=2, **terms)
    floor.place(market.trader, "buy", 100, "100")
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica; UPDATE exchange_batch SET commands = 'cut'")
    with pytest.raises(Diverged):
        floor.start()
    with loop.connect() as first, loop.connect() as second:
        for database in (first, second):
            loop.Runner(database).turn()
        assert health.unattended() == {floor.runner.id}
    tasks.sweep()
    assert market.notices(market.operator).count("partition_stopped") == 1


class Faulty(Engine):
    """Stands for a bug that is yet to be found: it raises after it has changed the book."""

    def apply(self, command):
        found = super().apply(command)
        if isinstance(command, commands.Enter) and command.qty == 666:
            raise ZeroDivisionError
        return found

    def _fire(self, time, kind, subject, target):
        super()._fire(time, kind, subject, target)
        if self.busy_with == "BAD A":
            raise ZeroDivisionError


def test_a_command_that_raises_is_set_aside_with_an_alert_and_stops_nothing(market):
    floor = Floor(market, make_engine=Faulty)
    sent = [floor.send(market.trader, side, qty, "100") for side, qty in (("sell", 100), ("buy", 666), ("buy", 40))]
    floor.runner.step()
    schedule.raise_alerts()
    schedule.raise_alerts()
    found = VenueOrder.objects.filter(id__in=sent).order_by("id").values_list("status", "reason", "filled")
    assert list(found) == [("open", "", 40), ("rejected", "set_aside", 0), ("filled", "", 40)]
    assert "ZeroDivisionError" in SetAside.objects.get().error and market.notices(market.operator) == ["set_aside"]
    assert "ZeroDivisionError" in market.browser(market.operator).get("/venues/").text


def test_a_timer_that_raises_suspends_only_its_instrument(market):
    floor = Floor(market, make_engine=Faulty)
    bad = floor.list("BAD A")
    floor.place(market.trader, "buy", 100, "99", listing=bad, until=at(MONDAY, 10))
    sandbox.travel_to(at(MONDAY, 10))
    assert floor.place(market.trader, "buy", 100, "99").status == "open"
    assert (floor.quote(bad)["phase"], floor.quote()["phase"], SetAside.objects.count()) == (
        "suspended",
        "continuous",
        1,
    )
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()


def test_parameters_are_the_venues_unless_the_instrument_overrides_them(market, floor):
    own, by = floor.list("OWN A", lot=10), market.operator
    terms = {"code": "UNO", "name": "Uno", "hours": Hours(), "parameters": {"lot": 100, "dynamic_pct": None}}
    venues.save_venue(by=by, venue=floor.venue, partitions=2, **terms)
    floor.runner.step()
    lots = {symbol: one.rules.lot for symbol, one in floor.runner.engine.instruments.items()}
    assert lots == {"ACME A": 100, "OWN A": 10} and floor.quote(own)["low_limit"] == "85.00"
    assert floor.list("NEW A").partition.number == 2


def test_of_two_runners_one_works_and_the_other_takes_over(shared_market):
    floor = Floor(shared_market)
    with loop.connect() as second:
        with loop.connect() as first:
            active, standby = loop.Runner(first), loop.Runner(second)
            floor.send(shared_market.trader, "buy", 100, "100", until=clock.now() + timedelta(hours=1))
            assert (active.turn(), standby.turn(), health.is_running()) == (True, False, True)
        floor.send(shared_market.other_trader, "sell", 100, "100")
        eventually(standby.turn)
    assert Trade.objects.get().qty == 100


def test_a_command_whose_rows_the_database_refuses_is_set_aside(market, floor):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE exchange_trade ADD CHECK (qty <> 66)")
    flow = (("sell", 100), ("buy", 10), ("buy", 66), ("buy", 20), ("buy", 30))
    sent = [floor.send(market.trader, side, qty, "100") for side, qty in flow]
    while floor.runner.step()[0]:
        pass
    assert [VenueOrder.objects.get(id=n).filled for n in sent] == [60, 10, 0, 20, 30]
    assert VenueOrder.objects.get(id=sent[2]).reason == "set_aside" and "CheckViolation" in SetAside.objects.get().error
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()


def test_a_slow_batch_ends_early_and_the_rest_keeps_its_order(market, floor, monkeypatch):
    monkeypatch.setattr(partition, "LONGEST_BATCH", -1)
    sent = [floor.send(market.trader, side, 100, "100") for side in ("sell", "sell", "buy")]
    assert [floor.runner.step()[0] for _step in range(4)] == [1, 1, 1, 0]
    assert Trade.objects.values_list("sell_order", "buy_order").get() == (sent[0], sent[2])
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()


def test_a_server_upgraded_during_the_day_replays_the_old_midpoint_and_goes_on_with_the_new(
    market, floor, monkeypatch, tmp_path
):
    by = market.operator
    venue = venues.save_venue(by=by, code="DOS", name="Dos", hours=Hours(), parameters={"tick": "0.0001"})
    venues.set_member(by=by, venue=venue, organisation=market.trader.organisation, is_active=True, may_short=False)
    terms = {"symbol": "FINO", "name": "Fino", "kind": "equity", "reference": Decimal("99.5"), "parameters": {}}
    floor.listing = venues.list_instrument(by=by, venue=venue, **terms)

    def meet_at_the_midpoint():
        floor.place(market.trader, "sell", 10, type="midpoint")
        return floor.place(market.trader, "buy", 10, type="midpoint").filled

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(commands, "VERSION", commands.FIRST_VERSION)
        floor.runner = floor.start()
        floor.place(market.trader, "buy", 100, "99.5003")
        floor.place(market.trader, "sell", 100, "99.5004")
        floor.runner.save()
        assert meet_at_the_midpoint() == 10
    floor.runner = floor.start()
    assert meet_at_the_midpoint() == 0
    assert floor.start().engine.snapshot() == floor.runner.engine.snapshot()
    assert integrity.check()[1] == [] and not Incident.objects.exists()

    export = market.api(by).get(f"/api/v1/venues/{venue.id}/journal/1/{MONDAY}/")
    (file := tmp_path / "day.jsonl").write_bytes(b"".join(export.streaming_content))
    journalled = floor.listing.partition.batches.order_by("sequence").values_list("events", flat=True)
    assert cebur("replay", file, "--json").stdout == "".join(journalled)
