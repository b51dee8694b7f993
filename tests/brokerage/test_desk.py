from datetime import timedelta
from decimal import Decimal

import pytest

from apps.custody.services import accounts
from apps.exchange.models import Trade
from apps.orders.services import desk, settings
from tests.brokerage.house import bust, check_house, fills
from tests.market import MONDAY, TUESDAY, pdf_text, refused


@pytest.fixture
def quoted(house):
    house.rest("buy", 5000, "99.90")
    house.rest("sell", 5000, "100.10")
    for number in ("B1", "B2"):
        house.contract(number)
    house.contract("F1", kind="institutional")
    return house


def blotter(house):
    return [
        (one["instruction"]["account"], one["state"])
        for one in house.market.api(house.dealer).read("blotter/")["results"]
    ]


def test_in_mexico_the_folio_decides_and_an_order_away_from_the_market_holds_up_nobody(quoted):
    house = quoted
    away, first = house.at_desk("F1", "buy", 100, "95"), house.at_desk("B1", "buy", 1000, "99.95")
    second, own = house.at_desk("B2", "buy", 100), house.at_desk("PROPIA", "buy", 100)
    assert blotter(house) == [("F1", "away"), ("B1", "next"), ("B2", "behind"), ("PROPIA", "behind")]
    for order in (second, own):
        with refused("out_of_turn"):
            house.slice(order, 100)
    with refused("out_of_turn"):
        house.send(house.dealer, "buy", 100, "100.10")
    house.send(house.dealer, "sell", 100, "100.20")
    house.slice(first, 200)
    assert [house.slice(order, 100).status for order in (second, own, away)] == ["filled", "filled", "working"]
    assert own.fills.get().commission == 0
    check_house()


def test_in_chile_clients_go_first_and_any_amendment_is_a_new_order(quoted):
    house = quoted
    settings.save_settings(by=house.office, policy="cl")
    house.at_desk("PROPIA", "sell", 100)
    house.at_desk("B1", "sell", 100, "100.05")
    house.at_desk("B2", "sell", 100, "100.00")
    early, _late = house.at_desk("B1", "sell", 100), house.at_desk("B2", "sell", 200, "99.90")
    house.at_desk("F1", "sell", 100, "100.10")
    assert [account for account, _state in blotter(house)] == ["F1", "B1", "B2", "B2", "B1", "PROPIA"]
    house.amend(early, qty=50)
    assert [account for account, _state in blotter(house)] == ["F1", "B2", "B1", "B2", "B1", "PROPIA"]


def test_slices_stay_within_the_order_and_what_is_withdrawn_comes_back(quoted):
    house = quoted
    order = house.at_desk("B1", "buy", 1000, "100.10")
    with refused("beyond_limit"):
        house.slice(order, 100, "100.11")
    house.slice(order, 600, "99.95")
    with refused("qty_invalid"):
        house.slice(order, 401)
    assert (house.slice(order, 400).filled, order.out) == (400, 600)
    desk.withdraw_slice(by=house.dealer, order=order, slice_id=order.slices.earliest("id").id)
    assert (house.settled(order).status, order.unsent) == ("waiting", 600)
    assert (house.slice(order, 600, "100", is_immediate=True).status, order.unsent) == ("waiting", 600)
    house.go(MONDAY, 15)
    assert (house.settled(order).status, order.filled) == ("expired", 400)
    check_house()


def test_the_commission_is_on_each_days_total_and_the_papers_agree(house):
    order = house.order("buy", 9, "100.01", venue="UNO")
    for _trade in range(3):
        house.rest("sell", 3, "100.01")
        house.run()
    assert list(order.fills.order_by("id").values_list("commission", "iva")) == [(75, 12), (75, 12), (75, 12)]
    odd = house.order("buy", 3, "99", venue="UNO")
    for _trade in range(3):
        house.rest("sell", 1, "99")
        house.run()
    # 0.2475 each: 0.25, then 0.50 for two, and 0.74 for three.
    assert list(odd.fills.order_by("id").values_list("commission", flat=True)) == [25, 25, 24]
    house.go(MONDAY, 16, 1)
    house.work()
    assert house.market.notices(house.client) == ["confirmation"]
    page = house.market.browser(house.client)
    letter = pdf_text(page.get(f"/contracts/{house.a1.id}/confirmations/{MONDAY}.pdf").content)
    assert "Total 2.99 0.48 -1,200.56" in letter and house.positions()["MXN"] == "998799.44"
    house.go(TUESDAY)
    house.go(MONDAY + timedelta(days=28))
    assert house.market.notices(house.client) == ["confirmation", "monthly_statement"]
    assert "998,799.44" in pdf_text(page.get(f"/contracts/{house.a1.id}/statements/{MONDAY}.pdf").content)


def test_a_cancelled_trade_is_undone_for_the_client_with_its_commission(house):
    for price in ("99", "99.01", "99.02"):
        house.rest("sell", 1, price)
    order = house.order("buy", 3)
    bust(house, Trade.objects.earliest("id"))
    assert (house.settled(order).filled, fills(order)) == (2, [(1, "99.01", "UNO"), (1, "99.02", "UNO")])
    house.go(TUESDAY)
    # 198.03, with 0.50 of commission and 0.08 of IVA.
    assert house.positions(figure="settled") == house.positions() == {"MXN": "999801.39", "ACME A": 5002}
    assert "fill_undone" in house.market.notices(house.client)
    check_house()


def test_a_trade_cancelled_after_the_client_settled_is_settled_back(house):
    house.rest("sell", 100, "100")
    order = house.order("buy", 100)
    house.do(
        accounts.reserve,
        house.alfa,
        account=house.account(house.alfa),
        security=house.share,
        amount=Decimal(1_000_000),
        memo="",
    )
    house.go(TUESDAY)
    assert house.positions(figure="settled")["ACME A"] == 5100
    bust(house, Trade.objects.get())
    house.work()
    assert (house.settled(order).filled, house.positions(figure="settled")) == (
        0,
        {"MXN": "1000000.00", "ACME A": 5000},
    )
    check_house()


def test_slices_together_never_show_more_than_the_client_allows(quoted):
    house = quoted
    order = house.at_desk("B1", "buy", 2000, "100.10", peak=200)
    with refused("peak_invalid"):
        house.slice(order, 1000, "99.95", peak=500)
    house.slice(order, 1000, "99.95")
    assert house.quote(order.legs.get().listing)["bids"][0] == {"price": "99.95", "qty": 200}
    with refused("peak_invalid"):
        house.slice(order, 500, "99.94")
    assert house.slice(order, 100, is_immediate=True).filled == 100


def test_the_adviser_is_sent_the_confirmation_of_a_client_that_does_not_sign_in(quoted):
    quoted.order("buy", 100, number="B1")
    quoted.go(MONDAY, 16, 1)
    quoted.work()
    assert quoted.market.notices(quoted.adviser) == ["confirmation_to_deliver"]
