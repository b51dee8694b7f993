"""Each algorithm against its own definition, on a seeded market."""

from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from django.db.models import Sum

from apps.allocations.services import follow_up
from apps.core import clock
from apps.core.calendar import at
from apps.exchange.engine import commands
from apps.exchange.models import Trade, VenueOrder
from apps.exchange.services import inbox
from apps.orders.queries.algorithms import score
from apps.orders.services import algorithms
from tests.brokerage.house import check_house
from tests.market import MONDAY, TUESDAY, key, refused

MINUTE = timedelta(minutes=1)


@pytest.fixture(autouse=True)
def _client(house):
    house.contract("B1", cash=10**8)
    yield
    house.run()
    check_house()


def start(house, method, qty, price=None, minutes=10, **terms):
    order = house.at_desk("B1", "buy", qty, price)
    algorithms.start_algorithm(
        by=house.dealer, order=order, method=method, ends=clock.now() + minutes * MINUTE, key=key(), **terms
    )
    return house.settled(order)


def others_trade(house, qty, price):
    """Between ALFA and OUT, on the venue where the algorithm finds nothing."""
    house.deal(house.out, house.alfa, qty, price, house.twin)


def test_twap_stays_within_one_slice_of_its_schedule_and_on_whole_lots(house):
    random, done = Random(1), []
    house.rest("sell", 5000, "100.10")
    order, began = start(house, "twap", 1003), clock.now()
    while order.is_live:
        house.wait(timedelta(seconds=random.randint(10, 40)))
        order.refresh_from_db()
        done.append(order.filled)
        assert abs(order.filled - 1003 * min(1, (clock.now() - began) / (10 * MINUTE))) <= 101
    assert (order.status, order.slices.count(), order.strategy.state) == ("filled", 10, "stopped")


def test_vwap_follows_the_instruments_own_curve(house):
    for minute, qty in ((1, 100), (6, 700), (11, 200)):
        house.go(MONDAY, 10, minute)
        others_trade(house, qty, "100")
    house.go(MONDAY, 15)
    house.go(TUESDAY, 7, 10)
    house.go(TUESDAY, 9, 59)
    house.rest("sell", 50_000, "100.10")
    order, seen = house.at_desk("B1", "buy", 10_000), []
    window = {"starts": at(TUESDAY, 10), "ends": at(TUESDAY, 10, 15), "interval": 300}
    algorithms.start_algorithm(by=house.dealer, order=order, method="vwap", key=key(), **window)
    for minutes in (0, 2, 5, 5):
        house.wait(minutes * MINUTE)
        seen.append(house.settled(order).filled)
    assert seen == [0, 1000, 8000, 10_000]


@pytest.mark.parametrize(("method", "expected"), [("participation", 1500), ("pov", 500)])
def test_both_keep_their_rate_but_only_percentage_of_volume_catches_up(house, method, expected):
    order = start(house, method, 50_000, "100.50", rate_pct=Decimal(20))
    for qty, price in [(1000, "100"), (4000, "101"), (1000, "100.20")]:
        others_trade(house, qty, price)
        if price != "101":
            house.rest("sell", 250 if price == "100" else 9000, price)
        house.wait(timedelta(seconds=5))
        assert 5 * house.settled(order).filled <= Trade.objects.aggregate(n=Sum("qty"))["n"]
    assert order.filled == expected


def test_pov_never_exceeds_its_rate_on_a_seeded_day(house):
    random = Random(3)
    house.rest("sell", 90_000, "100.30")
    order = start(house, "pov", 80_000, "100.30", minutes=60, rate_pct=Decimal("12.5"))
    for _trade in range(25):
        others_trade(house, random.randint(100, 3000), f"{100 + random.randint(0, 60) / 100:.2f}")
        house.wait(timedelta(seconds=random.randint(2, 90)))
        within = Trade.objects.filter(price__lte=Decimal("100.30")).aggregate(n=Sum("qty", default=0))["n"]
        assert within - 8 < 8 * house.settled(order).filled <= within


def test_in_line_rests_at_the_last_price_and_follows_it_up_to_the_limit(house):
    order, seen = start(house, "inline", 1000, "100.50", minutes=30), []
    for price in ("100.20", "101"):
        seen += VenueOrder.objects.filter(is_agency=True, status="open").values_list("price", flat=True)
        others_trade(house, 100, price)
        house.wait(timedelta(seconds=2))
    seen += VenueOrder.objects.filter(is_agency=True, status="open").values_list("price", flat=True)
    assert (seen, house.settled(order).out) == ([100, Decimal("100.20"), Decimal("100.50")], 1000)


def test_take_never_rests(house):
    order = start(house, "take", 1000, "100.10")
    assert not order.legs.exists()
    for qty, price, book in [(300, "100.20", None), (300, "100.10", house.twin), (900, "100", None)]:
        house.rest("sell", qty, price, book)
        house.wait(timedelta(seconds=2))
    assert house.settled(order).status == "filled" and set(
        VenueOrder.objects.filter(is_agency=True).values_list("tif", flat=True)
    ) == {"ioc"}


def test_arrival_price_is_front_loaded_and_takes_all_that_is_no_worse_than_arrival(house):
    house.rest("buy", 100, "99.90")
    house.rest("sell", 50_000, "100.10")
    order = start(house, "arrival", 10_000, urgency=1)
    assert order.filled == 1900
    house.rest("sell", 6000, "100", house.twin)
    house.wait(timedelta(seconds=2))
    assert house.settled(order).filled == 7900
    found = score(order, clock.now())
    assert (found.arrival, found.average, found.to_arrival, found.to_vwap) == (
        100,
        Decimal("100.0241"),
        Decimal("2.4"),
        0,
    )
    assert "Slippage" in house.market.browser(house.dealer).get(f"/instructions/{order.pk}/").text


def test_an_iceberg_shows_only_its_peak(house):
    with refused("peak_invalid"):
        start(house, "iceberg", 10_000, "99", peak=100)
    order = start(house, "iceberg", 2000, "98", peak=100)
    book = order.legs.get().listing
    assert house.quote(book)["bids"] == [{"price": "98.00", "qty": 100}]
    house.rest("sell", 450, "98", book)
    assert (house.settled(order).filled, order.out) == (450, 1550)


def test_it_can_be_paused_amended_and_stopped_and_waits_out_an_auction(house):
    def after(minutes):
        house.wait(minutes * MINUTE)
        return house.settled(order).filled

    def steer(state):
        algorithms.steer_algorithm(by=house.dealer, order=order, state=state)

    house.rest("sell", 50_000, "100.10")
    order = start(house, "twap", 1000)
    with refused("algorithm_running"):
        house.slice(order, 10)
    steer("paused")
    assert after(2) == 100
    steer("running")
    assert after(0.1) == 300
    inbox.send(house.listing.partition_id, commands.Call(150, symbol="ACME A"))
    house.run()
    assert (after(2), after(1), after(0.1)) == (300, 300, 600)
    algorithms.start_algorithm(by=house.dealer, order=order, method="twap", ends=clock.now() + 4 * MINUTE, key=key())
    assert after(0.1) == 700
    steer("stopped")
    assert (after(5), order.status) == (700, "waiting")


def test_in_line_keeps_the_clients_volume_hidden(house):
    order = house.at_desk("B1", "buy", 2000, "100.50", peak=200)
    algorithms.start_algorithm(by=house.dealer, order=order, method="inline", key=key())
    assert house.quote(house.settled(order).legs.get().listing)["bids"] == [{"price": "100.00", "qty": 200}]


def test_a_late_algorithm_is_confirmed_once_it_ends_and_not_slice_by_slice(house, monkeypatch):
    monkeypatch.setattr(follow_up, "CONFIRMED_AT", 9)
    house.rest("sell", 5000, "100.10")
    start(house, "twap", 300, minutes=3)
    told = []
    for _slice in range(3):
        house.work(1)
        told.append(len(house.market.notices(house.adviser)))
        house.wait(MINUTE)
    assert told == [0, 0, 1]
