"""What an order's story and the log say, and what they offer."""

from datetime import timedelta

import pytest

from apps.allocations.services import groups
from apps.core import clock
from apps.core.calendar import at
from apps.orders.models import Order, Person
from apps.orders.services import algorithms, clients
from tests.market import MONDAY, TUESDAY, key, refused
from tests.markup import unindent


def read_story(house, user, order):
    return " ".join(house.market.browser(user).get(f"/instructions/{order.pk}/").text.split())


def search(house, **wanted):
    return [one.folio for one in house.market.browser(house.compliance).get("/instructions/", wanted).context["page"]]


def test_the_story_gives_an_algorithms_hours_its_interval_and_why_it_stopped(house):
    house.contract("B1")
    order = house.at_desk("B1", "buy", 600, "99")

    def start(**terms):
        algorithms.start_algorithm(by=house.dealer, order=order, method="twap", interval=90, key=key(), **terms)

    start(starts=at(MONDAY, 12), ends=at(MONDAY, 13))
    house.amend(order, price="99.10")
    story = read_story(house, house.compliance, order)
    assert story.count("Work it from: 12:00; Work it until: 13:00; Seconds between slices: 90") == 2
    assert story.count("An amendment cost the order its turn.") == 2
    start(ends=clock.now() + timedelta(minutes=1))
    house.wait(timedelta(minutes=2))
    start()
    algorithms.steer_algorithm(by=house.dealer, order=order, state="stopped")
    start()
    house.cancel(order)
    stops = order.events.filter(detail__state="stopped").order_by("id")
    assert [one.detail["reason"] for one in stops] == ["order_amended", "hours_ended", "by_trader", "order_ended"]
    assert house.market.api(house.dealer).read(f"instructions/{order.pk}/algorithm/")["reason"] == "The order ended."


def test_the_story_gives_a_global_orders_parts_and_who_directed_its_split(house):
    first = house.contract("F1", kind="fund_manager")
    house.contract("F2", client=first.client)
    parts = [house.at_desk(number, "buy", 100, "100") for number in ("F1", "F2")]
    made = groups.group_orders(by=house.dealer, orders=[part.pk for part in parts], is_directed=True, key=key())
    house.rest("sell", 200, "100")
    whole = house.slice(Order.objects.get(pk=made), 200)
    waiting = read_story(house, house.adviser, parts[0])
    assert "At least 100 titles" in waiting and 'id="cancel"' not in waiting and "In the market</span>" not in waiting
    with refused("already_traded"):
        house.cancel(parts[0])
    groups.direct_split(
        by=house.adviser, order=whole, shares={"F1": 100, "F2": 100}, origin=house.phone("F1"), key=key()
    )
    story = read_story(house, house.compliance, whole)
    assert "F1 · Cliente F1" in story and "F2 · Cliente F1" in story
    assert all("REC-1" in read_story(house, house.compliance, one).split("its recording")[1] for one in (whole, *parts))


def test_a_search_by_folio_finds_every_instruction_about_that_order(house):
    house.order("buy", 100, "99")
    order = house.order("buy", 100, "99")
    house.amend(order, qty=50)
    house.order("buy", 100, "99")
    house.cancel(order)
    assert search(house, q="2") == search(house, q="5") == [5, 3, 2]
    found = house.market.api(house.client).read("instructions/?q=2")["results"]
    assert sorted(one["folio"] for one in found) == [2, 3, 5]
    assert search(house, q="99") == []


def test_a_search_ignores_accents_and_case_and_takes_a_prefix(house):
    clients.save_client(by=house.office, client=house.a1.client, name="María Núñez")
    house.order("buy", 100, "99")
    with refused("unknown_symbol"):
        house.ask("buy", 100, "99", symbol="ACME AÑO")
    assert search(house, q="maria nunez") == search(house, symbol="acme") == [2, 1]
    assert (search(house, symbol="acme  a"), search(house, symbol="acme an")) == ([1], [2])
    assert search(house, symbol="cme") == []


@pytest.mark.parametrize("path", ["/instructions/", "/best-execution/", "/best-execution/report.pdf"])
def test_a_period_that_ends_before_it_starts_says_so_and_offers_no_file(house, path):
    page = house.market.browser(house.compliance).get(path, {"first": TUESDAY, "last": MONDAY}, follow=True).text
    assert "cannot end before it starts" in page and "report.pdf?first" not in page.split("<main")[1]
    assert "log.csv" not in page


def test_no_action_is_offered_that_must_be_refused(house):
    house.contract("B1")
    ahead, behind = house.at_desk("B1", "buy", 100, "100", tif="ioc"), house.at_desk("B1", "buy", 100, "100")
    assert 'id="work"' in read_story(house, house.dealer, ahead)
    assert 'id="algorithm"' not in read_story(house, house.dealer, ahead)
    assert 'id="work"' not in read_story(house, house.dealer, behind)
    house.cancel(ahead)
    assert 'id="algorithm"' in read_story(house, house.dealer, behind)
    for verb in ("amend", "cancel"):
        page = house.market.browser(house.adviser).get(f"/instructions/{ahead.pk}/{verb}/", follow=True)
        assert page.redirect_chain and "The order has ended" in page.text
    for verb in ("work", "algorithm"):
        assert house.market.browser(house.dealer).get(f"/instructions/{ahead.pk}/{verb}/").status_code == 302
    clients.save_contract(by=house.office, client=house.a1.client, contract=house.a1, starts_on=TUESDAY)
    page = house.market.browser(house.client).get(f"/contracts/{house.a1.id}/instruct/", follow=True)
    assert page.redirect_chain and "/instruct/?symbol" not in page.text


def test_a_renamed_client_is_followed_and_the_record_keeps_its_name_then(house):
    client = clients.save_client(by=house.office, name="Ana Ficticia", kind="individual", tax_id="FIAA800101AAA")
    contract = clients.save_contract(by=house.office, client=client, number="N1")
    for tax_id in ("FIAA800101AAA", ""):
        clients.save_person(by=house.office, contract=house.a1, name="Ana Ficticia", capacity="attorney", tax_id=tax_id)
    clients.save_client(by=house.office, client=client, name="Ana Inventada")
    assert contract.people.get().name == "Ana Inventada"
    attorneys = Person.objects.filter(capacity="attorney").order_by("id")
    assert [one.name for one in attorneys] == ["Ana Inventada", "Ana Ficticia"]

    order = house.at_desk(house.contract("B1").number, "buy", 100, "99")
    clients.save_client(by=house.office, client=order.contract.client, name="Otro Nombre")
    for path in ("/blotter/", "/instructions/"):
        page = house.market.browser(house.dealer).get(path).text
        assert "Otro Nombre" in page and "Cliente B1" not in page
    assert "name then</dt><dd>Cliente B1" in unindent(
        house.market.browser(house.compliance).get(f"/instructions/{order.pk}/")
    )


def test_a_purchases_net_is_negative_on_screen_as_on_paper(house):
    house.rest("sell", 100, "100")
    assert "-10,029.00" in read_story(house, house.client, house.order("buy", 100, "100"))


def test_the_api_refuses_a_period_that_runs_backwards(house):
    api = house.market.api(house.compliance)
    for path in ("instructions/", "instructions/log.csv", "best-execution/", "best-execution/report.pdf"):
        answer = api.get(f"/api/v1/{path}?first=2027-04-06&last=2027-04-05")
        assert (answer.status_code, answer.json()["errors"][0]["code"]) == (400, "period_invalid"), path
