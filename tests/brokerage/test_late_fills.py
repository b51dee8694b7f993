"""A fill that is allocated late gets what one allocated at once got."""

from datetime import date

import pytest

from apps.allocations.services import worker
from apps.core import sandbox
from apps.core.calendar import at
from tests.brokerage.house import check_house
from tests.brokerage.test_groups import grouped
from tests.custody.office import Office, open_lines
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft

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
        worker.hear_all()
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
