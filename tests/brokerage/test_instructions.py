from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from apps.core import clock
from apps.core.calendar import at, end_of
from apps.custody.queries import settlements
from apps.custody.services import accounts, loans
from apps.exchange.models import VenueOrder
from apps.exchange.services import orders as exchange
from apps.orders.models import Instruction, Order
from apps.orders.services import clients, settings
from apps.orders.services.records import Origin
from tests.brokerage.house import check_house, fills
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, key, refused


def test_a_market_order_is_filled_charged_and_settled_to_the_centavo(house):
    house.rest("sell", 300, "100.01")
    house.rest("sell", 900, "100.07")
    order = house.order("buy", 1000)
    assert (order.status, fills(order)) == ("filled", [(300, "100.01", "UNO"), (700, "100.07", "UNO")])
    # 100,052.00 traded, 250.13 of commission on the total, and 40.02 of IVA on that.
    assert house.positions() == {"MXN": "899657.85", "ACME A": 6000}
    assert house.positions(figure="settled") == {"MXN": "1000000.00", "ACME A": 5000}
    house.go(TUESDAY)
    assert house.positions(figure="settled") == {"MXN": "899657.85", "ACME A": 6000}
    assert house.held(house.dealer) == {"MXN": "100000290.15", "ACME A": 1_000_000}
    check_house()


def test_a_refused_instruction_keeps_its_folio_and_its_reason_and_none_can_be_changed(house):
    api, body = house.market.api(house.client), {"account": "A1", "route": "book", "side": "buy", "symbol": "ACME A"}
    answers = [
        api.send("post", "instructions/", body | terms, key=name)
        for name, terms in [
            ("one", {"qty": 10, "price": "99"}),
            ("two", {"qty": 20_000, "price": "99"}),
            ("two", {"qty": 20_000, "price": "99"}),
            ("three", {"qty": 10, "price": "99.123456"}),
            ("four", {"qty": 10, "type": "market", "account": "NADIE"}),
            ("one", {"qty": 10, "price": "99"}),
            ("one", {"qty": 11, "price": "99"}),
            ("five", {"qty": 10, "price": "98"}),
        ]
    ]
    assert [one.status_code for one in answers] == [201, 409, 409, 400, 404, 201, 409, 201]
    assert answers[1].json() == answers[2].json() and "buying power is $999,007.12" in answers[1].text
    assert [answers[n].json()["folio"] for n in (0, 5, 7)] == [1, 1, 5]
    listed = api.read("instructions/")["results"]
    assert [(one["folio"], one["status"]) for one in listed] == [
        (1, "working"),
        (2, "refused"),
        (3, "refused"),
        (5, "working"),
    ]
    assert listed[0]["prices"]["UNO"]["last"] == "100.00"
    with pytest.raises(DatabaseError), transaction.atomic():
        Instruction.objects.update(at=clock.now())


@pytest.mark.parametrize(
    ("code", "terms"),
    [
        ("outside_band", {"price": "110.01"}),
        ("off_tick", {"price": "99.001"}),
        ("unknown_symbol", {"symbol": "NADA"}),
        ("unknown_venue", {"venue": "TRES"}),
        ("not_eligible", {"route": "desk"}),
        ("adviser_only", {"route": "desk", "ground": "client"}),
        ("desk_only", {"type": "market_protected", "price": "101"}),
        ("size_required", {"amount": Decimal(5000)}),
        ("not_for_type", {"type": "at_close", "tif": "ioc"}),
        ("until_invalid", {"until": at(TUESDAY, 10)}),
        ("until_invalid", {"price": "99", "until": at(MONDAY, 10) + timedelta(days=32)}),
        ("short_buy", {"price": "99", "short": True}),
    ],
)
def test_each_check_names_its_cause(house, code, terms):
    with refused(code):
        house.ask("buy", 100, **terms)
    assert not Order.objects.exists() and Instruction.objects.get().refusal.code == code


def test_an_adviser_needs_an_authorised_person_a_recording_and_a_contract_in_force(house):
    free, other = house.contract("D1", is_discretionary=True), house.hire("other_adviser", "adviser")
    for code, number, by, origin in [
        ("unknown_account", "A1", other, house.phone("A1")),
        ("not_authorised", "A1", house.adviser, house.phone("D1")),
        ("reference_required", "A1", house.adviser, Origin("phone", house.phone("A1").person)),
        ("not_discretionary", "A1", house.adviser, Origin("discretion")),
        ("channel_invalid", "A1", house.adviser, Origin("web")),
    ]:
        with refused(code):
            house.ask("buy", 10, "99", number, by, origin)
    assert house.ask("buy", 10, "99", "D1", house.adviser, Origin("discretion")).status == "working"
    assert (
        house.ask("buy", 10, "99", "A1", house.adviser, house.phone("A1"), route="desk", ground="volume").status
        == "waiting"
    )
    house.cancel(free.orders.get())
    clients.save_contract(by=house.office, client=free.client, contract=free, starts_on=TUESDAY)
    with refused("contract_not_valid"):
        house.ask("buy", 10, "99", "D1")


def test_trading_here_counts_towards_eligibility(house):
    settings.add_udi(by=house.office, day=MONDAY, value=Decimal(8))
    declared = {"investments": Decimal(12_000_000), "traded_before": Decimal(9_990_000), "has_tools": True}
    clients.save_client(by=house.office, client=house.a1.client, declared_on=MONDAY, **declared)
    with refused("not_eligible"):
        house.at_desk("A1", "buy", 100)
    house.rest("sell", 100, "100")
    house.order("buy", 100)
    assert house.at_desk("A1", "buy", 100).status == "waiting"


def test_a_market_order_leaves_protected_and_a_sic_one_more_widely(house):
    house.order("buy", 10)
    settings.classify_security(by=house.office, security=house.share, is_sic=True)
    house.contract("B1")
    house.order("sell", 20, number="B1", venue="DOS" if VenueOrder.objects.get().listing == house.listing else "UNO")
    assert list(VenueOrder.objects.order_by("id").values_list("type", "price")) == [
        ("market_protected", 103),
        ("market_protected", 90),
    ]


def test_an_amount_buys_what_it_can_at_the_worst_price(house):
    house.rest("sell", 1000, "100")
    assert house.order("buy", None, amount=Decimal(10_000)).filled == 97
    assert house.order("buy", None, "100", amount=Decimal(10_000)).filled == 100


def test_a_live_order_holds_its_cash_or_titles_against_every_other_use(house):
    order = house.order("sell", 4000, "105")
    with refused("no_position"):
        house.ask("sell", 1001, "106")
    with refused("not_available"):
        house.do(
            accounts.withdraw,
            house.operator,
            account=house.a1.account,
            security=house.share,
            amount=Decimal(1001),
            memo="",
        )
    with refused("self_trade"):
        house.ask("buy", 10, "105")
    with refused("agency_order"):
        exchange.cancel(by=house.dealer, order=VenueOrder.objects.get(), key=key())
    house.cancel(order)
    assert house.positions(figure="free")["ACME A"] == 1000
    assert house.settled(order).status == "cancelled" and house.positions(figure="free")["ACME A"] == 5000
    check_house()


def test_todays_sale_pays_for_todays_purchase_and_both_settle(house):
    house.contract("B1", cash=0)
    house.rest("buy", 5000, "100")
    house.order("sell", 5000, number="B1")
    house.rest("sell", 4000, "100.10")
    assert house.order("buy", 4000, "100.10", "B1").status == "filled"
    house.go(TUESDAY)
    assert house.positions("B1", "settled") == {"MXN": "96988.84", "ACME A": 4000}


def test_a_short_sale_needs_a_loan_and_lent_titles_cannot_be_sold(house):
    empty = house.contract("B1", titles=0)
    with refused("no_loan"):
        house.ask("sell", 100, "101", "B1", short=True)
    terms = {"security": house.share, "titles": 4000, "premium": Decimal(0), "due_on": THURSDAY}
    loan = house.do(loans.offer, house.office, lender=house.a1.account, borrower=empty.account, **terms)
    house.do(loans.answer, house.office, loan=settlements.loan(house.office, loan), is_accepted=True)
    for number, qty, short, code in [
        ("A1", 1001, False, "no_position"),
        ("B1", 1, False, "no_position"),
        ("B1", 4001, True, "no_loan"),
    ]:
        with refused(code):
            house.ask("sell", qty, "101", number, short=short)
    assert house.order("sell", 4000, "101", "B1", short=True).status == "working"
    assert VenueOrder.objects.get().short_for == "client"


def test_orders_given_at_night_go_out_in_folio_order_and_a_day_order_ends_with_its_session(house):
    house.contract("B1")
    house.go(MONDAY, 20)
    given = [house.ask("buy", 100 + n, "99", number, venue="UNO") for n, number in enumerate(["B1", "A1", "B1"])]
    given.append(house.ask("buy", 103, venue="UNO"))
    lasting = house.ask("sell", 50, "108", until=end_of(WEDNESDAY))
    assert {order.status for order in given} == {"held"} and not VenueOrder.objects.exists()
    house.go(TUESDAY, 7, 10)
    assert list(VenueOrder.objects.order_by("id").values_list("qty", "type")) == [
        (qty, "limit") for qty in (100, 101, 102, 103, 50)
    ]
    house.go(TUESDAY, 9)
    house.go(TUESDAY, 20)
    assert [house.settled(order).status for order in (*given, lasting)] == ["expired"] * 4 + ["working"]
    house.go(THURSDAY, 6)
    assert house.settled(lasting).status == "expired"
    check_house()


def test_only_a_smaller_quantity_keeps_its_place_in_the_book(house):
    order = house.order("buy", 1000, "99", venue="UNO")
    house.amend(order, qty=600)
    house.run()
    assert list(VenueOrder.objects.values_list("open_qty", "folio")) == [(600, 1)]
    house.amend(order, price="99.50")
    assert (house.settled(order).turn, order.out) == (3, 600)
    assert list(VenueOrder.objects.order_by("id").values_list("status", "price")) == [
        ("cancelled", 99),
        ("open", Decimal("99.5")),
    ]
    house.rest("sell", 200, "99.50")
    house.run()
    for code, changes in [
        ("already_traded", {"qty": 200}),
        ("no_buying_power", {"qty": 50_000}),
        ("nothing_to_amend", {"qty": 600}),
    ]:
        with refused(code):
            house.amend(order, **changes)
    assert Instruction.objects.filter(amends=order.pk).count() == 5
    check_house()


def test_what_trades_beyond_a_reduced_order_is_the_firms_alone(house):
    order = house.order("buy", 1000, "99", venue="UNO")
    house.send(house.alfa, "sell", 700, "99")
    house.amend(order, qty=400)
    assert (house.settled(order).status, order.filled, house.positions()["ACME A"]) == ("filled", 400, 5400)
    assert list(order.fills.values_list("contract__number", "qty", "basis").order_by("id")) == [
        ("A1", 400, "individual"),
        ("PROPIA", 300, "surplus"),
    ]
    assert [one["qty"] for one in house.market.api(house.client).read(f"instructions/{order.pk}/")["fills"]] == [400]
    check_house()


def test_a_trade_made_before_a_cancel_arrives_is_still_the_clients(house):
    order = house.order("buy", 1000, "99", venue="UNO")
    house.send(house.alfa, "sell", 700, "99")
    house.cancel(order)
    assert (house.settled(order).status, order.filled, order.committed) == ("cancelled", 700, 0)


@pytest.mark.parametrize(
    "terms",
    [
        {"type": "market_to_limit"},
        {"type": "best_limit", "price": "99", "limit": Decimal(101), "mode": "active"},
        {"price": "100", "peak": 50},
        {"price": "100", "tif": "fok"},
        {"type": "market_protected", "tif": "ioc"},
        {"type": "midpoint"},
        {"type": "at_close"},
        {"type": "day_average"},
        {"type": "after_close"},
    ],
    ids=lambda terms: "-".join(map(str, terms.values())),
)
def test_every_type_of_order_reaches_the_exchange_and_comes_back_filled(house, terms):
    house.rest("buy", 100, "99")
    house.rest("sell", 500, "100")
    kind = terms.get("type")
    if kind in ("midpoint", "at_close", "day_average"):
        house.rest("sell", 200, None, type=kind)
    order = house.order(
        "buy", 200, venue="UNO" if kind in ("midpoint", "at_close", "day_average", "after_close") else None, **terms
    )
    house.go(MONDAY, 14, 1)
    if kind == "after_close":
        house.rest("sell", 200, None, type=kind)
    assert (house.settled(order).status, order.filled) == ("filled", 200)
    check_house()


def test_a_split_reaches_the_clients_account_and_ends_its_waiting_orders(house):
    house.contract("B1")
    house.announce("split", MONDAY + timedelta(days=14), old=1, new=2)
    house.go(MONDAY + timedelta(days=7))
    until = end_of(MONDAY + timedelta(days=20))
    resting, waiting = house.order("sell", 100, "105", until=until), house.at_desk("B1", "buy", 100, "95", until=until)
    house.go(MONDAY + timedelta(days=14))
    assert [(house.settled(one).status, one.ending) for one in (resting, waiting)] == [("cancelled", "adjusted")] * 2
    assert house.positions(figure="free")["ACME A"] == 10_000 and "order_ended" in house.market.notices(house.client)
    check_house()
