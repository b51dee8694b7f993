from datetime import timedelta
from decimal import Decimal

import pytest

from apps.allocations.models import Miss, Offer, Package
from apps.allocations.queries.reports import Report
from apps.allocations.services import groups, offers, packages
from apps.core.figures import moment
from apps.custody.models import Security
from apps.exchange.models import Trade
from apps.notifications.letters import letter_of
from apps.orders.models import Order
from apps.orders.services import clients, settings
from apps.orders.services.records import Origin
from tests.brokerage.house import WEB, bust, check_house, fills
from tests.market import MONDAY, WEDNESDAY, key, pdf_text, refused


def grouped(house, parts, **terms):
    return Order.objects.get(
        pk=groups.group_orders(by=house.dealer, orders=[one.pk for one in parts], key=key(), **terms)
    )


def discretionary(house, *sizes):
    for n in range(len(sizes)):
        house.contract(f"D{n}", is_discretionary=True)
    return [house.at_desk(f"D{n}", "buy", qty, "101") for n, qty in enumerate(sizes)]


def test_a_global_orders_fills_wait_until_it_ends_and_no_price_is_averaged(house):
    parts = discretionary(house, 100, 100, 100)
    whole = grouped(house, parts)
    for price in ("100", "100.01", "100.02"):
        house.rest("sell", 10, price)
    assert house.slice(whole, 300).filled == 30 and [house.settled(one).filled for one in parts] == [0, 0, 0]
    bust(house, Trade.objects.latest("id"))
    house.rest("sell", 10, "101", house.listing if whole.legs.latest("pk").listing == house.listing else house.twin)
    house.run()
    house.go(MONDAY, 15)
    assert [(house.settled(one).status, one.filled) for one in parts] == [("expired", 10)] * 3
    assert all({price for _qty, price, _venue in fills(one)} == {"100.00", "100.01", "101.00"} for one in parts)
    assert all(sorted(qty for qty, _price, _venue in fills(one)) == [3, 3, 4] for one in parts)
    check_house()


def test_cancelling_one_part_splits_what_traded_and_returns_the_others_to_the_desk(house):
    parts = discretionary(house, 300, 100)
    house.rest("sell", 200, "100")
    house.slice(whole := grouped(house, parts), 400)
    with refused("grouped"):
        house.amend(parts[0], qty=200)
    house.cancel(parts[1])
    assert [(house.settled(one).status, one.filled) for one in parts] == [("waiting", 150), ("cancelled", 50)]
    bust(house, Trade.objects.get())
    assert [house.settled(one).filled for one in (whole, *parts)] == [0, 0, 0]
    check_house()


def test_who_may_be_grouped(house):
    def order(number, price="101", **terms):
        house.contract(number, **terms)
        return house.at_desk(number, "buy", 100, price)

    free, foreign, fund = (
        order("D1", is_discretionary=True),
        order("X1", kind="foreign"),
        order("F1", kind="fund_manager"),
    )
    one, stranger = order("Q1"), order("Q2")
    same = order("Q3", client=one.contract.client)
    for code, parts in [
        ("groups_mixed", [foreign, fund]),
        ("groups_mixed", [one, stranger]),
        ("groups_mixed", [free, one]),
        ("terms_differ", [free, order("D2", "100", is_discretionary=True)]),
        ("own_account", [free, house.at_desk("PROPIA", "buy", 100, "101")]),
        ("too_few", [free]),
    ]:
        with refused(code):
            grouped(house, parts)
    assert [grouped(house, parts).qty for parts in ([free, foreign], [one, same])] == [200, 200]
    with refused("not_at_desk"):
        grouped(house, [free, fund])


@pytest.fixture
def directed(house):
    fund = house.contract("F1", kind="fund_manager").client
    house.contract("F2", client=fund)
    house.contract("F3", client=fund, cash=5000)
    house.rest("sell", 100, "100")
    house.rest("sell", 200, "100.50")
    return house.slice(grouped(house, [house.at_desk("F1", "buy", 300, "101")], is_directed=True), 300)


def test_a_fund_manager_directs_its_split_to_any_of_its_contracts_that_can_pay(house, directed):
    def direct(**shares):
        groups.direct_split(by=house.adviser, order=directed, shares=shares, origin=house.phone("F1"), key=key())

    for code, shares in [
        ("shares_invalid", {"F1": 1}),
        ("more_than_ordered", {"A1": 300}),
        ("no_buying_power", {"F3": 300}),
    ]:
        with refused(code):
            direct(**shares)
    direct(F1=60, F2=240)
    rows = house.contracts["F2"].fills.order_by("id").values_list("qty", "price")
    assert list(rows) == [(80, 100), (160, Decimal("100.5"))] and house.positions("F1")["ACME A"] == 5060
    with refused("not_now"):
        direct(F1=300)
    check_house()


def test_with_no_word_by_18_00_it_is_split_as_ordered_and_compliance_is_told(house, directed):
    house.go(MONDAY, 17, 59)
    assert house.positions("F1")["ACME A"] == 5000
    house.go(MONDAY, 18)
    assert house.positions("F1")["ACME A"] == 5300 and Miss.objects.get().duty == "split"
    assert house.market.notices(house.compliance) == ["deadline_missed"]


def package(house, side="buy", qty=1000, price="100"):
    terms = {"side": side, "qty": qty, "price": Decimal(price), "reason": "Oportunidad"}
    made = packages.execute_package(by=house.dealer, security=house.share, key=key(), **terms)
    house.run()
    return Package.objects.get(pk=made)


def offer(house, bought, number, qty):
    terms = {"contract": house.contracts[number], "qty": qty, "reason": f"Perfil de {number}"}
    return Offer.objects.get(id=offers.make_offer(by=house.adviser, package=bought, key=key(), **terms))


def test_a_package_goes_to_clients_at_its_prices_and_its_remainder_to_the_firm(house):
    house.contract("D1", is_discretionary=True)
    house.rest("sell", 300, "99.90")
    house.rest("sell", 700, "100")
    house.rest("sell", 100, "100.40")
    waiting = house.order("buy", 10, "99.80")
    with refused("order_waiting"):
        package(house, price="99.80")
    bought = package(house)
    at_once, asked, ignored = (
        offer(house, bought, "D1", 400),
        offer(house, bought, "A1", 200),
        offer(house, bought, "A1", 100),
    )
    assert (at_once.state, fills(at_once.order)) == ("done", [(300, "99.90", "UNO"), (100, "100.00", "UNO")])
    assert (asked.state, asked.best_price, house.positions()["ACME A"]) == ("offered", Decimal("100.40"), 5000)
    with refused("qty_invalid"):
        offer(house, bought, "D1", 301)
    house.wait(timedelta(minutes=31))
    with refused("too_late"):
        offer(house, bought, "D1", 100)
    offers.answer_offer(by=house.client, offer=asked, is_accepted=True, origin=WEB, key=key())
    with refused("not_closed"):
        packages.sign_report(by=house.compliance, package=bought)
    house.go(MONDAY, 18)
    with refused("package_closed"):
        offers.answer_offer(by=house.client, offer=ignored, is_accepted=True, origin=WEB, key=key())
    packages.sign_report(by=house.compliance, package=bought)
    bought.refresh_from_db()
    assert (Report(bought).to_clients, Report(bought).to_the_firm) == (600, 400)
    text = pdf_text(house.market.browser(house.compliance).get(f"/packages/{bought.pk}/report.pdf").content)
    assert "Perfil de D1" in text and "Remainder of a package" in text and bought.digest in text.replace(" ", "")
    house.go(WEDNESDAY)
    assert house.held(house.dealer)["ACME A"] == 1_000_400 and not Miss.objects.exclude(duty="confirmation").exists()
    assert house.settled(waiting).status == "expired"
    check_house()


def test_an_illiquid_share_needs_written_consent_even_at_discretion(house):
    house.contract("D1", is_discretionary=True)
    settings.classify_security(by=house.office, security=house.share, liquidity="minimal")
    house.rest("sell", 1000, "100")
    asked = offer(house, package(house), "D1", 100)
    with refused("writing_required"):
        offers.answer_offer(by=house.adviser, offer=asked, is_accepted=True, origin=house.phone("D1"), key=key())
    letter = Origin("letter", house.phone("D1").person, "Carta 7")
    offers.answer_offer(by=house.adviser, offer=asked, is_accepted=True, origin=letter, key=key())
    assert house.positions("D1")["ACME A"] == 5100
    house.go(WEDNESDAY)
    assert "signature" in Miss.objects.values_list("duty", flat=True)


def test_a_sale_needs_the_titles_and_no_downtick_once_the_index_has_fallen(house):
    with refused("no_index"):
        package(house, "sell")
    index = house.list("INDICE", dynamic_pct=None)
    house.step()
    settings.save_settings(by=house.office, index=Security.objects.get(symbol="INDICE"))
    with refused("no_position"):
        package(house, "sell", 1_000_001)
    house.deal(house.out, house.alfa, 100, "99.50")
    house.rest("buy", 5000, "99.50")
    assert package(house, "sell", 100, "99.50").order.filled == 100
    house.deal(house.out, house.alfa, 100, "95", index)
    house.wait(timedelta(minutes=2))
    house.deal(house.out, house.alfa, 100, "99", index)
    with refused("index_fell"):
        package(house, "sell", 100, "99.50")
    house.rest("buy", 100, "100.01")
    assert package(house, "sell", 100, "100.01").order.filled == 100


def test_a_restricted_shares_remainder_is_sold_before_the_close(house):
    settings.classify_security(by=house.office, security=house.share, is_restricted=True)
    with refused("restricted"):
        house.at_desk("PROPIA", "buy", 100)
    house.rest("sell", 1000, "100")
    package(house)
    house.rest("buy", 1000, "99.90")
    house.go(MONDAY, 13, 46)
    sale = Order.objects.get(side="sell")
    assert (sale.contract.number, sale.filled) == ("PROPIA", 1000) and "restricted_remainder" in house.market.notices(
        house.dealer
    )
    # The firm held some before, which it should not have.
    house.go(MONDAY, 14, 20)
    assert Miss.objects.get().duty == "restricted"


def test_a_package_with_a_high_limit_cannot_take_the_price_that_a_client_waits_for(house):
    house.contract("B1")
    house.rest("sell", 1000, "100")
    waiting = house.at_desk("B1", "buy", 100, "100")
    with refused("order_waiting"):
        package(house, price="101")
    house.amend(waiting, price="99.99")
    assert package(house, price="101").order.filled == 1000


def test_the_trading_screen_holds_up_a_package_and_cannot_buy_a_restricted_share(house):
    house.send(house.dealer, "buy", 100, "100")
    house.step()
    with refused("order_waiting"):
        package(house)
    settings.classify_security(by=house.office, security=house.share, is_restricted=True)
    with refused("restricted"):
        house.send(house.dealer, "buy", 100, "99")
    assert house.send(house.dealer, "sell", 100, "101")


def test_an_offer_of_an_illiquid_share_has_its_letter_and_lapses_at_the_deadline_it_shows(house):
    house.contract("D1", is_discretionary=True, user=house.client)
    settings.classify_security(by=house.office, security=house.share, liquidity="minimal")
    house.rest("sell", 1000, "100")
    short, long = (offer(house, bought := package(house), "D1", 100), offer(house, bought, "A1", 100))
    page, until = house.market.browser(house.client), moment(Trade.objects.get().at + timedelta(minutes=30))[-5:]
    assert until in page.get(f"/offers/{short.id}/").text and "18:00" in page.get(f"/offers/{long.id}/").text
    letter = pdf_text(page.get(f"/offers/{short.id}/letter.pdf").content)
    assert "Minimal liquidity" in letter and "Buy 100 ACME A" in letter and until in letter
    assert len(letter_of(house.client.notices.latest("id")).attachments) == 1
    house.wait(timedelta(minutes=31))
    house.work()
    assert (list(Offer.objects.order_by("id").values_list("state", flat=True)), Report(bought).free) == (
        ["lapsed", "offered"],
        900,
    )


def test_an_attorney_with_no_user_links_its_contracts_by_its_rfc(house):
    contracts = [house.contract(number) for number in ("Q1", "Q2")]
    parts = [house.at_desk(one.number, "buy", 100, "101") for one in contracts]
    for contract, rfc in zip(contracts, ("apo800101aaa", "APO800101AAA"), strict=True):
        with refused("groups_mixed"):
            grouped(house, parts)
        clients.save_person(by=house.office, contract=contract, name="Apoderado", capacity="attorney", tax_id=rfc)
    assert grouped(house, parts).qty == 200


def test_whoever_must_direct_a_split_is_told_once(house, directed):
    house.work()
    house.work()
    assert house.market.notices(house.adviser) == ["split_to_direct"]
