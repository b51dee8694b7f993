"""A brokerage's client holds a note: its tax, its notices, and the payments that a late fill missed."""

from datetime import date
from decimal import Decimal

from django.urls import reverse

from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.services import ledger
from apps.notes.rules.terms import Repayment
from apps.servicing.models import PeriodNotice
from apps.servicing.services import notices
from tests.brokerage.house import check_house
from tests.custody.office import TASKS, last_letter
from tests.market import key
from tests.servicing.notes import MAY_5, issue
from tests.servicing.test_tax import set_rate


def moved(house, *kinds):
    rows = house.a1.account.entries.filter(security=None, transfer__kind__in=kinds).order_by("id")
    return list(rows.values_list("amount", flat=True))


def buy(house, note, day):
    house.go(day)
    house.rest("sell", 1000, "100", house.book(note.security.symbol))
    return house.ask("buy", 1000, "100", symbol=note.security.symbol)


def test_a_new_contract_bears_tax_on_a_coupon_and_a_sale_and_only_its_back_office_sees_whose(house, market):
    set_rate(market)
    note = issue(house)
    house.settled(buy(house, note, date(2027, 4, 16)))
    house.go(date(2027, 4, 19))
    notice = PeriodNotice.objects.get()
    notices.publish_notice(by=market.representative, notice=notice, key=key())
    assert "Rate: 7.2500%" in last_letter(market.client, "period_notice")
    assert market.browser(market.client).get(f"/notes/{note.pk}/notices/{notice.id}/").status_code == 200

    house.go(MAY_5)
    house.go(date(2027, 5, 11))
    house.rest("buy", 1000, "100", house.book(note.security.symbol))
    house.settled(house.ask("sell", 1000, "100", symbol=note.security.symbol))
    house.go(date(2027, 5, 12))
    # 100,000 × 0.009 / 365, for 16 days and for 7.
    assert moved(house, "interest", "tax") == [563_89, -39_45, -17_26]
    account = ledger.tax_account(market.back_office.organisation_id)
    assert account.balances.get().total == 56_71

    name = house.a1.client.name
    assert name in market.browser(market.back_office).get("/tax/withheld.csv").text
    assert name not in market.browser(market.operator).get("/tax/withheld.csv").text
    dealer = market.api(house.dealer)
    assert dealer.read("tax/withheld/")["results"] == []
    assert dealer.get(f"/api/v1/accounts/{account.id}/entries/").status_code == 404
    check_house()


def test_a_contracts_mark_changes_only_when_it_is_sent(house, market):
    api, path = market.api(market.back_office), f"contracts/{house.a1.id}/"

    def change(**terms):
        return api.send("put", path, {"commission_pct": "0.25", **terms}).json()["is_taxable"]

    assert [change(), change(is_taxable=False), change()] == [True, False, False]


def test_a_fill_that_is_allocated_after_a_repayment_gets_its_principal_and_interest(house, market):
    note = issue(house, amortisation=(Repayment(1, Decimal(25)),))
    order = buy(house, note, date(2027, 5, 3))
    house.step()
    # The broker's system is down.
    for day in (date(2027, 5, 4), MAY_5):
        sandbox.travel_to(at(day, 9))
        for task in TASKS * 2:
            task()
    fill = house.settled(order).fills.get()
    house.work()
    assert moved(house, "trade") == [-fill.cash + 563_89 + 25_000_00]
    check_house()


def test_a_client_instructs_and_amends_by_yield_and_the_record_keeps_it(house, market):
    symbol = issue(house).security.symbol
    house.go(date(2027, 4, 16))
    api = market.api(market.client)
    terms = {"account": "A1", "side": "buy", "symbol": symbol, "qty": 1000, "yield": "7.40"}
    path = f"instructions/{api.send('post', 'instructions/', terms).json()['id']}/"
    assert [api.read(path)[name] for name in ("price", "rate")] == ["99.9699", "7.400000"]

    house.rest("sell", 1000, "99.98", house.book(symbol))
    api.send("post", f"{path}amend/", {"yield": "7.30"})
    house.run()
    assert (api.read(path)["filled"], api.read(path)["current"]["price"]) == (1000, "99.9897")
    [error] = api.send("post", "instructions/", terms | {"symbol": "ACME A"}).json()["errors"]
    assert (error["code"], api.read("instructions/")["results"][-1]["status"]) == ("not_a_note", "refused")


def test_the_review_of_an_instruction_by_yield_shows_its_price_interest_and_cash(house, market):
    symbol = issue(house).security.symbol
    house.go(date(2027, 4, 16))
    page, path = market.browser(market.client), reverse("instruct", args=[house.a1.id])
    typed = {
        "side": "buy",
        "symbol": symbol,
        "type": "limit",
        "qty": "1000",
        "rate": "7.40",
        "route": "book",
        "key": "k",
    }
    review = page.post(path, typed | {"step": "review", "key": "k"})
    assert all(part in review.text for part in ("7.4000%", "99.9699", "$241.67", "$100,211.57"))
    reviewed = {field.name: field.value() or "" for field in review.context["form"]}
    assert "Given as a rate of" in page.post(path, reviewed | {"step": "send"}, follow=True).text
