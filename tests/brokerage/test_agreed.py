"""What was agreed stays agreed, and a status says what happened."""

from datetime import timedelta
from decimal import Decimal
from importlib import import_module

import pytest
from django.db import connection

from apps.allocations.services import groups
from apps.core.calendar import end_of
from apps.exchange.models import Trade
from apps.orders.models import Order
from apps.orders.services import clients, settings
from tests.brokerage.house import bust, check_house
from tests.custody.office import last_letter
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, key, refused

MIGRATION = import_module("apps.orders.migrations.0003_what_an_order_keeps")


def change_contract(house, number="A1", **terms):
    contract = house.contracts[number]
    clients.save_contract(by=house.office, client=contract.client, contract=contract, **terms)


def raise_rates(house, number="A1"):
    change_contract(house, number, commission_pct=Decimal(1))
    settings.save_settings(by=house.office, iva_pct=Decimal(20))


def charges(order):
    return [(fill.commission, fill.iva) for fill in order.fills.order_by("id")]


def test_an_order_never_costs_more_than_was_quoted_when_the_rates_rise(house):
    house.contract("B1", cash=1000, titles=0)
    house.rest("sell", 5, "99.70")
    order = house.order("buy", 10, "99.70", "B1", venue="UNO")
    raise_rates(house, "B1")
    house.rest("sell", 5, "99.70")
    assert charges(house.settled(order)) == [(125, 20), (124, 20)]
    house.go(TUESDAY, 15)
    assert house.positions("B1", "settled") == {"MXN": "0.11", "ACME A": 10}
    check_house()


def test_an_amendment_keeps_the_rates_and_a_new_order_takes_the_new_ones(house):
    old = house.order("buy", 100, "99")
    raise_rates(house)
    house.amend(old, price="100")
    assert (house.settled(old).committed, house.order("buy", 100, "100").committed) == (1_002_900, 1_012_000)


def test_the_parts_of_a_global_order_keep_their_rates(house):
    for number in ("D1", "D2"):
        house.contract(number, is_discretionary=True)
    parts = [house.at_desk(number, "buy", 100, "100") for number in ("D1", "D2")]
    whole = Order.objects.get(pk=groups.group_orders(by=house.dealer, orders=[part.pk for part in parts], key=key()))
    raise_rates(house, "D1")
    house.rest("sell", 200, "100")
    house.slice(whole, 200)
    assert [charges(part) for part in parts] == [[(2500, 400)], [(2500, 400)]]
    bust(house, Trade.objects.get())
    assert {house.settled(one).ending for one in (whole, *parts)} == {"trade_cancelled"}


def test_a_shortened_contract_tells_of_the_orders_that_it_cuts_and_gives_them_back(house):
    order = house.order("buy", 100, "99", until=end_of(WEDNESDAY))
    change_contract(house, ends_on=MONDAY)
    assert house.settled(order).expires_at == end_of(MONDAY)
    assert "never beyond its contract" in last_letter(house.client, "order_expiry_moved")
    house.amend(order, price="99.10")
    for ends_on, expires_on in [(TUESDAY, TUESDAY), (THURSDAY, WEDNESDAY), (MONDAY, MONDAY), (None, WEDNESDAY)]:
        change_contract(house, ends_on=ends_on)
        assert house.settled(order).expires_at == end_of(expires_on)
    moves = order.events.filter(kind__in=["shortened", "restored"]).order_by("id").values_list("kind", flat=True)
    assert list(moves) == ["shortened", "restored", "restored", "shortened", "restored"]
    house.go(WEDNESDAY, 10)
    assert house.settled(order).status == "working"


def test_a_contract_with_an_open_order_cannot_be_made_to_start_later(house):
    house.order("buy", 100, "99")
    with refused("orders_open"):
        change_contract(house, starts_on=TUESDAY)


@pytest.mark.parametrize("is_filled_first", [True, False])
def test_an_order_that_lost_a_trade_does_not_say_filled(house, is_filled_first):
    house.rest("sell", 100, "100")
    order = house.order("buy", 300, "100", venue="UNO")
    if is_filled_first:
        house.rest("sell", 200, "100")
        assert house.settled(order).status == "filled"
    bust(house, Trade.objects.earliest("id"))
    if not is_filled_first:
        assert house.settled(order).status == "working"
        house.rest("sell", 200, "100")
        house.run()
    shown = house.market.api(house.client).read(f"instructions/{order.pk}/")
    assert (shown["status"], shown["filled"]) == ("cancelled", 200) and "cancelled a trade" in shown["reason"]
    check_house()


def test_the_upgrade_gives_stored_orders_their_rates_their_expiry_and_their_true_status(house):
    house.rest("sell", 100, "100")
    undone, live = house.order("buy", 100, "100"), house.order("buy", 100, "99", until=end_of(WEDNESDAY))
    bust(house, Trade.objects.get())
    house.wait(timedelta(seconds=1))
    raise_rates(house)
    change_contract(house, ends_on=TUESDAY)
    Order.objects.update(commission_pct=0, iva_pct=0, expires_at=end_of(MONDAY), uncut_expires_at=None)
    Order.objects.filter(pk=undone.pk).update(status="filled", ending="")
    with connection.cursor() as cursor:
        for statement in (MIGRATION.RATES, MIGRATION.EXPIRIES, MIGRATION.CANCELLED_TRADES):
            cursor.execute(statement)
    live.refresh_from_db()
    assert (live.commission_pct, live.iva_pct) == (Decimal("0.25"), 16)
    assert (live.expires_at, live.uncut_expires_at) == (end_of(TUESDAY), end_of(WEDNESDAY))
    assert house.settled(undone).status == "cancelled"
