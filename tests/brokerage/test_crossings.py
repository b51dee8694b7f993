"""Where two rules meet, or two things happen at once."""

from datetime import timedelta
from decimal import Decimal

from apps.allocations.services import groups, packages
from apps.clearing.services import actions, trades
from apps.core import sandbox
from apps.core.calendar import at, end_of
from apps.exchange import tasks as exchange_tasks
from apps.exchange.models import Rejection, Suspension, VenueOrder
from apps.exchange.services import suspensions
from apps.orders.services import algorithms, clients
from tests.brokerage.house import check_house, fills
from tests.brokerage.test_groups import directed, discretionary, grouped, offer, package  # noqa: F401
from tests.market import MONDAY, TUESDAY, WEDNESDAY, key, refused


def test_an_amendment_is_covered_only_if_the_old_price_could_still_trade_too(house):
    house.contract("B1", cash=100_300, titles=0)
    order = house.order("buy", 1000, "100", "B1", venue="UNO")
    with refused("no_buying_power"):
        house.amend(order, qty=1098, price="91")
    house.amend(order, price="91")
    house.run()
    house.amend(order, qty=1098)
    assert house.settled(order).out == 1098


def test_the_firm_cannot_sell_twice_or_sell_what_waits_for_its_clients(house):
    def refuses(qty):
        with refused("no_position"):
            house.at_desk("PROPIA", "sell", qty, "105")

    house.rest("sell", 1300, "100")
    bought = package(house)
    house.slice(grouped(house, discretionary(house, 300, 100)), 300)
    refuses(1_000_001)
    trades.sweep()
    refuses(1_000_001)
    packages.close_package(by=house.dealer, package=bought)
    house.rest("buy", 1_001_000, "99")
    assert house.slice(house.at_desk("PROPIA", "sell", 1_001_000, "99"), 1_001_000).status == "filled"
    refuses(1)
    check_house()


def test_nor_what_a_client_has_bought_that_it_has_yet_to_hear_of(house):
    house.rest("sell", 500, "100")
    house.ask("buy", 500)
    house.step()
    trades.sweep()
    with refused("no_position"):
        house.at_desk("PROPIA", "sell", 1_000_001, "109")


def test_an_order_reduced_in_a_suspension_leaves_the_firm_nothing(house):
    order = house.order("buy", 1000, "100", venue="UNO")
    house.do(suspensions.suspend, house.operator, scope="instrument", security=house.share, reason="Aviso")
    house.amend(order, qty=1)
    house.run()
    suspensions.lift(by=house.operator, suspension=Suspension.objects.get())
    house.wait(timedelta(seconds=2))
    house.rest("sell", 1000, "100")
    house.wait(timedelta(minutes=20))
    assert (house.settled(order).executed, order.filled, Rejection.objects.count()) == (1, 1, 0)


def test_a_reduction_is_not_repeated_while_its_answer_waits_to_be_heard(house):
    house.amend(house.order("buy", 1000, "99", venue="UNO"), qty=600)
    house.step()
    house.wait(timedelta(seconds=4))
    assert VenueOrder.objects.get().open_qty == 600


def test_an_algorithm_that_the_exchange_refuses_pauses(house):
    house.contract("B1")
    order = house.at_desk("B1", "buy", 1000, "99")
    algorithms.start_algorithm(by=house.dealer, order=order, method="iceberg", peak=100, key=key())
    house.run()
    member = order.legs.get().listing.venue.memberships.get(organisation=house.firm)
    house.do(
        suspensions.suspend, house.operator, scope="member", venue=member.venue, organisation=house.firm, reason="Aviso"
    )
    house.run()
    house.wait(timedelta(seconds=5))
    assert (house.settled(order).strategy.state, order.legs.count()) == ("paused", 1)


def test_a_purchase_made_without_a_right_does_not_get_it(house):
    sandbox.travel_to(at(house.announce("split", WEDNESDAY, old=1, new=2).ex_date, 9))
    for task in (*[exchange_tasks.sweep] * 3, actions.sweep):
        task()
        house.step()
    house.rest("sell", 100, "50")
    house.order("buy", 100, "50")
    house.work()
    assert house.positions()["ACME A"] == 10_100


def test_nobody_learns_of_a_contract_that_is_not_theirs(house, directed):  # noqa: F811
    attorney = house.hire("attorney", "client")
    clients.save_person(
        by=house.office, contract=house.contracts["F1"], name="Apoderado", capacity="attorney", user=attorney
    )
    for shares in ({"f1": 100, "F1": 200}, {"F\0": 300}):
        with refused("shares_invalid"):
            groups.direct_split(by=house.adviser, order=directed, shares=shares, origin=house.phone("F1"), key=key())
    groups.direct_split(
        by=house.adviser, order=directed, shares={"F1": 60, "F2": 240}, origin=house.phone("F1"), key=key()
    )
    api, part = house.market.api(attorney), directed.grouping.parts.get().pk
    assert {one["account"] for one in api.read(f"instructions/{part}/")["fills"]} == {"F1"}
    assert "F2" not in str(api.read(f"instructions/{part}/events/"))
    assert {(one["qty"], one["filled"]) for one in api.read(f"instructions/{part}/routing/")["results"]} == {
        (None, None)
    }
    assert (
        "Buy 300"
        not in house.market.browser(attorney).get(f"/instructions/{part}/routing/").text.split("<section", 1)[1]
    )
    seen = {
        user.role: house.market.api(user).get("/api/v1/settlements/").text
        for user in (house.hire("bidder", "member"), house.office)
    }
    assert [role for role, text in seen.items() if "F2" in text] == ["back_office"]


def test_orders_for_the_close_take_turns_among_themselves(house):
    house.contract("B1")
    house.at_desk("B1", "buy", 100, type="at_close")
    with refused("out_of_turn"):
        house.slice(house.at_desk("PROPIA", "buy", 100, type="at_close"), 100)
    assert house.slice(house.at_desk("PROPIA", "buy", 100), 100).status == "working"


def test_a_package_does_not_go_to_the_account_that_sold_it(house):
    house.contract("D1", is_discretionary=True)
    house.order("sell", 1000, "100", "D1")
    with refused("self_trade"):
        offer(house, package(house), "D1", 100)


def test_no_order_outlives_its_contract(house):
    order = house.order("buy", 100, "99", until=end_of(WEDNESDAY))
    clients.save_contract(by=house.office, client=house.a1.client, contract=house.a1, ends_on=MONDAY)
    with refused("contract_not_valid"):
        house.ask("buy", 100, "99", until=end_of(TUESDAY))
    house.go(TUESDAY, 1)
    assert house.settled(order).status == "expired" and not VenueOrder.objects.filter(status="open").exists()


def test_market_to_limit_stops_at_the_best_price_or_at_its_protection(house):
    house.rest("sell", 100, "100.50")
    house.rest("sell", 100, "104.50")
    first = house.order("buy", 150, type="market_to_limit")
    second = house.order("buy", 100, type="market_to_limit")
    assert (fills(first), fills(second)) == ([(100, "100.50", "UNO")], [])
    resting = VenueOrder.objects.filter(is_agency=True, status="open").order_by("id").values_list("price", flat=True)
    assert list(resting) == [Decimal("100.50"), Decimal("103.51")]
