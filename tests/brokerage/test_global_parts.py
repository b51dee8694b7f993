"""A global order and its parts say what has happened to them."""

import pytest

from apps.allocations.models import Grouping, Miss
from apps.allocations.services import groups
from apps.core import sandbox
from apps.core.calendar import at
from apps.exchange.rules.session import Hours
from apps.exchange.services import venues
from apps.orders.models import Status
from apps.orders.services import clients
from tests.brokerage.house import check_house
from tests.brokerage.test_groups import directed, discretionary, grouped  # noqa: F401
from tests.market import MONDAY, TUESDAY, key, pdf_text, refused
from tests.markup import unindent


def test_a_part_of_a_fully_traded_order_shows_it_and_cannot_be_cancelled(house, directed):  # noqa: F811
    part = directed.grouping.parts.get()
    page = unindent(house.market.browser(house.adviser).get(f"/instructions/{part.pk}/"))
    assert 'id="filled">300<' in page and 'id="cancel"' not in page
    with refused("already_traded"):
        house.cancel(part)


def test_a_part_of_a_partly_traded_order_keeps_what_it_showed_when_it_is_cancelled(house):
    part, _other = parts = discretionary(house, 300, 100)
    house.rest("sell", 200, "100")
    house.slice(grouped(house, parts), 400)
    assert house.market.api(house.adviser).read(f"instructions/{part.pk}/")["awaiting_split"] == 150
    assert "At least 150 titles" in house.market.browser(house.adviser).get(f"/instructions/{part.pk}/cancel/").text
    house.cancel(part)
    assert (house.settled(part).status, part.filled) == ("cancelled", 150)


@pytest.fixture
def late(house):
    """Half of a directed order has traded, on venues that never close."""
    for venue in (house.venue, house.second):
        terms = {"code": venue.code, "name": venue.name, "hours": Hours(is_always_open=True), "parameters": {}}
        venues.save_venue(by=house.operator, venue=venue, **terms)
    house.work()
    house.contract("F1", kind="fund_manager")
    house.rest("sell", 150, "100")
    return house.slice(grouped(house, [house.at_desk("F1", "buy", 300, "101")], is_directed=True), 300)


def test_an_order_that_trades_until_18_00_is_asked_for_its_split_and_is_not_late(house, late):
    house.go(MONDAY, 18)
    house.work()
    assert Grouping.objects.get().deadline == at(MONDAY, 23, 59) and not Miss.objects.exists()
    assert house.market.notices(house.adviser) == ["split_to_direct"]
    groups.direct_split(by=house.adviser, order=late, shares={"F1": 150}, origin=house.phone("F1"), key=key())
    assert late.events.get(kind="directed").detail == {"person": "Titular", "channel": "phone", "reference": "REC-1"}
    assert house.positions("F1")["ACME A"] == 5150 and not Miss.objects.exists()
    answer = house.market.browser(house.adviser).get(f"/global-orders/{late.pk}/split/")
    assert answer.status_code == 302
    check_house()


def test_a_split_that_nobody_was_asked_for_is_never_a_missed_deadline(house, late):
    sandbox.travel_to(at(TUESDAY, 1))
    house.work()
    assert house.positions("F1")["ACME A"] == 5150 and not Miss.objects.filter(duty="split").exists()


def test_orders_to_group_show_their_contract_and_its_clients_present_name(house):
    [part] = discretionary(house, 100)
    clients.save_client(by=house.office, client=part.contract.client, name="Nombre Nuevo")
    assert "D0 · Nombre Nuevo" in house.market.browser(house.dealer).get("/global-orders/new/").text


def test_a_purchases_net_has_one_sign_on_screen_and_paper(house):
    house.rest("sell", 100, "100")
    house.order("buy", 100, "100")
    page = house.market.browser(house.client)
    assert "-10,029.00" in page.get(f"/contracts/{house.a1.id}/fills/").text
    assert "-10,029.00" in pdf_text(page.get(f"/contracts/{house.a1.id}/confirmations/{MONDAY}.pdf").content)


def test_a_part_is_in_the_market_only_while_its_global_order_is(house):
    part, _other = parts = discretionary(house, 300, 100)
    whole = grouped(house, parts)
    assert house.settled(part).standing_label == Status.WAITING.label
    house.slice(whole, 400)
    assert house.settled(part).standing_label == Status.WORKING.label
