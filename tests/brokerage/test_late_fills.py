"""A fill that is allocated late gets what one allocated at once got."""

from datetime import date
from decimal import Decimal

import pytest

from apps.allocations.services import offers, packages, worker
from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Balance
from apps.orders.models import Brokerage, Order
from apps.orders.services import settings
from tests.brokerage.house import check_house
from tests.brokerage.test_groups import grouped, offer, package
from tests.custody.office import Office, open_lines
from tests.custody.test_actions import place
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft, key, refused

LATER = date(2027, 4, 13)
KINDS = [
    ("cash_dividend", {"amount": "1.25"}),
    ("reimbursement", {"amount": "7.50"}),
    ("stock_dividend", {"old": 10, "new": 1}),
    ("split", {"old": 2, "new": 3}),
    ("reverse_split", {"old": 10, "new": 1}),
    ("exchange", {"old": 1, "new": 4}),
    ("merger", {"old": 2, "new": 1, "target": "GRUPO B"}),
    ("spin_off", {"old": 4, "new": 1, "amount": "10", "target": "HIJA"}),
    ("distribution", {"old": 1, "new": 2, "amount": "5", "target": "HIJA"}),
    ("subscription", {"old": 4, "new": 1, "amount": "80", "last_day": date(2027, 4, 9)}),
]


def go_without_the_broker(house, day):
    sandbox.travel_to(at(day, 9))
    Office.work(house)


def trade_twins(house, side, qty, symbol="ACME A"):
    """Contract EARLY's trade is allocated, and LATE's identical one is not heard of."""
    for number in ("EARLY", "LATE"):
        worker.process_all_news()
        house.rest("sell" if side == "buy" else "buy", qty, "100", house.book(symbol))
        house.ask(side, qty, "100", number, symbol=symbol, venue="UNO")
        house.step()
    assert [house.contracts[number].fills.count() for number in ("EARLY", "LATE")] == [1, 0]


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(("kind", "terms"), KINDS, ids=[kind for kind, _terms in KINDS])
def test_a_fill_allocated_after_a_corporate_action_gets_its_right(house, market, kind, terms, side):
    house.give(market.issuer, 100 * M)
    for number in ("EARLY", "LATE"):
        house.contract(number)
    house.announce(kind, WEDNESDAY, house.operator, **terms)
    trade_twins(house, side, 200)
    go_without_the_broker(house, TUESDAY)
    house.go(WEDNESDAY)
    assert house.positions("LATE", "settled") == house.positions("EARLY", "settled")
    assert open_lines() == []
    check_house()


def test_it_gets_each_of_several_rights_in_turn_but_no_coupon_that_has_expired(house, market):
    house.give(market.issuer, 100 * M)
    for number in ("EARLY", "LATE"):
        house.contract(number)
    house.announce("split", WEDNESDAY, old=1, new=2)
    house.announce("subscription", THURSDAY, old=4, new=1, amount="10", last_day=THURSDAY)
    house.announce("cash_dividend", THURSDAY, amount="1")
    trade_twins(house, "buy", 200)
    for day in (TUESDAY, WEDNESDAY, WEDNESDAY, THURSDAY, LATER):
        go_without_the_broker(house, day)
    house.go(LATER)
    assert house.positions("LATE", "settled") == house.positions("EARLY") == {"MXN": "990342.00", "ACME A": 10_400}
    assert open_lines() == []


def test_a_trade_made_without_the_right_gets_none_however_late_it_is_allocated(house):
    house.announce("split", WEDNESDAY, old=1, new=2)
    house.go(TUESDAY)
    house.rest("sell", 100, "50")
    house.ask("buy", 100, "50")
    house.step()
    house.go(THURSDAY)
    assert house.positions()["ACME A"] == 10_100


def test_what_waits_in_a_global_order_gets_its_right_when_it_is_split(house):
    house.contract("F1", kind="fund_manager")
    house.rest("sell", 300, "100")
    house.slice(grouped(house, [house.at_desk("F1", "buy", 300, "101")], is_directed=True), 300)
    house.announce("split", WEDNESDAY, house.operator, old=1, new=2, ex_date=MONDAY)
    house.work()
    house.go(MONDAY, 18)
    house.go(WEDNESDAY)
    assert (house.positions("F1", "settled")["ACME A"], house.held(house.dealer)["ACME A"]) == (10_600, 2_000_000)
    check_house()


@pytest.mark.parametrize("days", [[date(2027, 5, 5)], [date(2027, 5, 5), date(2027, 6, 2)]], ids=["coupon", "maturity"])
def test_a_notes_fill_allocated_after_a_payment_gets_it(house, market, days):
    house.give(market.issuer, 10 * M)
    award(market, (market.alfa, draft(100 * M, "7.25")), days=56)
    house.give(market.alfa, M)
    house.go(WEDNESDAY)
    for number in ("EARLY", "LATE"):
        house.contract(number)
    trade_twins(house, "buy", 1000, NOTE)
    for day in (THURSDAY, *days):
        go_without_the_broker(house, day)
    house.go(days[-1], 10)
    assert house.positions("LATE", "settled") == house.positions("EARLY", "settled")
    assert open_lines() == []


def act_today(house, kind="split", **terms):
    house.announce(kind, WEDNESDAY, house.operator, ex_date=MONDAY, **terms or {"old": 1, "new": 2})
    house.work()


def set_aside(account_id):
    rows = Balance.objects.filter(account_id=account_id, security__isnull=False).exclude(committed=0)
    return dict(rows.values_list("security__symbol", "committed"))


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("kind", "terms", "waiting"),
    [
        ("split", {"old": 1, "new": 2}, {"ACME A": 600}),
        ("reverse_split", {"old": 10, "new": 1}, {"ACME A": 30}),
        ("stock_dividend", {"old": 10, "new": 1}, {"ACME A": 330}),
        ("merger", {"old": 2, "new": 1, "target": "GRUPO B"}, {"GRUPO B": 150}),
        ("spin_off", {"old": 4, "new": 1, "amount": "10", "target": "HIJA"}, {"ACME A": 300, "HIJA": 75}),
    ],
)
def test_titles_that_wait_for_a_split_are_set_aside_as_an_action_leaves_them(house, kind, terms, waiting, side):
    contract = house.contract("F1", kind="fund_manager")
    house.rest("sell" if side == "buy" else "buy", 300, "100")
    house.slice(grouped(house, [house.at_desk("F1", side, 300, "100")], is_directed=True), 300)
    act_today(house, kind, **terms)
    holder = house.account(house.dealer).id if side == "buy" else contract.account_id
    assert set_aside(holder) == waiting
    check_house()
    house.go(MONDAY, 18)
    assert contract.fills.get().qty == 300 and set_aside(holder) == {}
    check_house()


def test_a_package_is_set_aside_offered_and_sold_off_in_the_titles_that_a_split_leaves(house):
    house.contract("B1")
    settings.classify_security(by=house.office, security=house.share, is_restricted=True)
    house.rest("sell", 1000, "100")
    bought, firm = package(house), house.account(house.dealer).id
    asked = offer(house, bought, "B1", 400)
    act_today(house)
    assert set_aside(firm) == {"ACME A": 2000}
    assert "800 ACME A" in house.market.browser(house.adviser).get(f"/offers/{asked.id}/").text
    typed = {"key": "k", "contract": asked.contract_id, "qty": "50", "reason": "Perfil"}
    assert "100 ACME A" in house.market.browser(house.adviser).post(f"/packages/{bought.pk}/offer/", typed).text
    offers.answer_offer(by=house.adviser, offer=asked, is_accepted=True, origin=house.phone("B1"), key=key())
    assert set_aside(firm) == {"ACME A": 1200} and house.positions("B1")["ACME A"] == 10_800
    packages.close_package(by=house.dealer, package=bought)
    assert Order.objects.get(side="sell").qty == 1200


def test_a_sold_package_goes_only_to_a_contract_that_has_what_its_titles_became(house):
    house.contract("B1", titles=150)
    Brokerage.objects.update(index=house.share)
    house.rest("buy", 1000, "100")
    sold = package(house, "sell")
    act_today(house)
    with refused("no_position"):
        offer(house, sold, "B1", 151)
    assert offer(house, sold, "B1", 150).state == "offered"


def test_a_warrants_fill_allocated_after_its_expiry_gets_what_it_paid(house, market):
    house.give(market.other_issuer, M)
    terms = {"underlying": house.share, "strike": Decimal(90), "ratio": Decimal(1), "expires_on": THURSDAY}
    place(house, symbol="ACME CALL", kind="warrant", price=Decimal(100), **terms)
    house.go(TUESDAY)
    for number in ("EARLY", "LATE"):
        house.contract(number)
    trade_twins(house, "buy", 200, "ACME CALL")
    for day in (WEDNESDAY, THURSDAY, date(2027, 4, 9), LATER):
        go_without_the_broker(house, day)
    house.go(LATER, 10)
    # 200 at 100 cost $20,058.00, and each was paid 100 − 90.
    expected = {"MXN": "981942.00", "ACME A": 5000}
    assert house.positions("LATE", "settled") == house.positions("EARLY", "settled") == expected
    assert open_lines() == []


@pytest.mark.parametrize(
    ("kind", "terms", "statuses"),
    [
        ("cash_dividend", {"amount": "1"}, ["working", "waiting"]),
        ("subscription", {"old": 4, "new": 1, "amount": "100", "last_day": LATER}, ["working", "waiting"]),
        ("subscription", {"old": 4, "new": 1, "amount": "80", "last_day": LATER}, ["cancelled", "cancelled"]),
        ("exchange", {"old": 1, "new": 1}, ["cancelled", "cancelled"]),
    ],
)
def test_a_clients_order_ends_only_if_the_action_adjusts_the_price(house, kind, terms, statuses):
    house.contract("B1")
    given = [house.order("buy", 100, "99"), house.at_desk("B1", "buy", 100, "99")]
    act_today(house, kind, **terms)
    assert [house.settled(one).status for one in given] == statuses
