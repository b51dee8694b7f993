"""What the people of a brokerage read, and the papers that they keep."""

import base64
import io
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from apps.custody.queries import settlements
from apps.custody.services import loans
from apps.orders.models import Order
from apps.orders.queries import prices
from apps.orders.services import settings
from tests.custody.office import last_letter
from tests.market import MONDAY, THURSDAY, TUESDAY, key, pdf_text


def phoned(house, number, **fields):
    return {"channel": "phone", "person": house.phone(number).person, "reference": "REC-2", "key": key(), **fields}


def test_the_terms_of_a_way_of_working_are_recorded_and_reach_the_trader_and_the_log(house):
    contract, page = house.contract("B1"), house.market.browser(house.adviser)
    terms = {"side": "buy", "symbol": "ACME A", "type": "market", "qty": "500", "route": "desk", "method": "pov"}
    form = phoned(house, "B1", **terms) | {"guidance.rate_pct": "60", "guidance.ends": "13:30", "guidance.urgency": "3"}
    assert "up to 50%" in page.post(f"/contracts/{contract.id}/instruct/", form).text
    page.post(f"/contracts/{contract.id}/instruct/", form | {"guidance.rate_pct": "12.5", "step": "send"})
    made, api = Order.objects.get().pk, house.market.api(house.adviser)
    assert api.read(f"instructions/{made}/")["guidance"] == {"ends": "13:30:00", "rate_pct": "12.50"}
    offered = house.market.browser(house.dealer).get(f"/instructions/{made}/algorithm/").text
    assert 'value="12.50"' in offered and 'value="13:30"' in offered
    row = page.get("/instructions/log.csv").content.decode().splitlines()[-1]
    assert "High liquidity,No," in row and "POV,Work it until: 13:30" in row

    body = phoned(house, "B1", **terms, account="B1", guidance={"urgency": 3})
    used = body.pop("key")
    assert api.send("post", "instructions/", body).json()["errors"][0]["attr"] == "guidance.urgency"
    answers = [api.send("post", "instructions/", body | {"guidance": {"rate_pct": n}}, used) for n in ("5", "5", "6")]
    assert [one.status_code for one in answers] == [201, 201, 409]


def test_among_many_shares_those_held_are_quoted_first_and_any_is_quoted_when_chosen(house, monkeypatch):
    monkeypatch.setattr(prices, "MOST_QUOTES", 2)
    *_others, last = [house.list(symbol) for symbol in ("AA A", "AB A", "ZZ A")]
    house.go(MONDAY, 10)
    house.rest("buy", 100, "99.50", last)
    page = house.market.browser(house.client)
    shown = page.get(f"/contracts/{house.a1.id}/instruct/").context["quotes"]().page
    assert [security.symbol for security, _market in shown] == ["ACME A", "AA A"]
    assert page.get("/instructions/price-band/?symbol=ZZ A").text.endswith("is 100.00. Best bid: 99.50.")


def test_the_price_band_shown_is_the_one_that_is_held(house):
    page = house.market.browser(house.client)
    settings.save_settings(by=house.office, band_pct=Decimal("2.555"))
    assert page.get("/instructions/price-band/?symbol=ACME A").text.startswith("From 97.45 to 102.55.")
    assert [house.ask("buy", 1, price).is_live for price in ("97.45", "102.55")] == [True, True]
    assert page.get("/instructions/price-band/?symbol=NONE").text == ""
    assert "2.555% from" in page.get("/execution-policy/").text
    assert house.market.api(house.client).read("execution-policy/")["venues"] == ["DOS", "UNO"]


def test_a_phoned_change_is_read_back_as_the_order_now_stands(house):
    borrower, page = house.contract("B1", titles=0), house.market.browser(house.adviser)
    terms = {"security": house.share, "titles": 4000, "premium": Decimal(0), "due_on": THURSDAY}
    loan = house.do(loans.offer, house.office, lender=house.a1.account, borrower=borrower.account, **terms)
    house.do(loans.answer, house.office, loan=settlements.loan(house.office, loan), is_accepted=True)
    order = house.at_desk("B1", "sell", 1000, "101", short=True)
    held = house.market.api(house.adviser).read(f"contracts/{borrower.id}/positions/")["results"][1]
    assert (held["free"], held["borrowed"], held["free_to_short"]) == ("0", "4000", "3000")

    form = phoned(house, "B1", qty="300", price="102", validity="day")
    script = page.post(f"/instructions/{order.pk}/amend/", form).text
    assert "Short sale 300, three hundred titles, of ACME A." in script and "$102.00" in script
    assert house.settled(order).qty == 1000
    page.post(f"/instructions/{order.pk}/amend/", form | {"step": "confirm"})
    form = phoned(house, "B1")
    assert "Short sale 300, three" in page.post(f"/instructions/{order.pk}/cancel/", form).text
    assert house.settled(order).is_live
    page.post(f"/instructions/{order.pk}/cancel/", form | {"step": "confirm"})
    assert house.settled(order).status == "cancelled"


def test_a_client_has_its_signed_papers_its_declaration_and_its_movements(house):
    office, client, path = (
        house.market.browser(house.office),
        house.market.browser(house.client),
        f"contracts/{house.a1.id}",
    )
    blank = client.get(f"/{path}/declaration.pdf").content
    assert "Cliente A1" in pdf_text(blank) and "by folio" in pdf_text(blank)

    def upload(content):
        return office.post(
            f"/{path}/agreements/new/", {"title": "Convenio", "content": SimpleUploadedFile("a", content)}
        )

    assert "Choose a PDF" in upload(b"<html>").text
    upload(blank)
    api, again = house.market.api(house.office), {"name": "Convenio", "content": base64.b64encode(blank).decode()}
    made = api.send("post", f"{path}/agreements/", again).json()["id"]
    assert house.a1.agreements.count() == 1 and client.get(f"/{path}/agreements/{made}/").content == blank
    api.send("delete", f"{path}/agreements/{made}/")
    assert [one.get(f"/{path}/agreements/{made}/").status_code for one in (client, office)] == [404, 200]
    sheet = load_workbook(io.BytesIO(client.get(f"/{path}/statements/{MONDAY}.xlsx").content)).active
    assert [row[-1] for row in sheet.values][1:] == [1_000_000, 5000]


def test_5_076_5_082_a_brokerages_client_and_adviser_are_told_and_see_only_their_own(house, market):
    house.contract("B2", titles=7654, adviser=house.hire("other_adviser", "adviser"))
    terms = {"old": 1, "new": 1, "target": "FUSION A", "ex_date": TUESDAY, "ex_date_reason": "Mercado de origen"}
    action = house.announce("merger", THURSDAY, house.operator, **terms)
    house.work(1)
    for user in (house.client, house.adviser):
        assert "Set by the exchange. Why that ex-date: Mercado de origen" in last_letter(user, "action_announced")
        page = market.browser(user).get(f"/corporate-actions/{action.id}/").text
        assert "5,000" in page and "7,654" not in page and "/settlements/" not in page
    shown = market.api(house.client).read(f"corporate-actions/{action.id}/")
    assert (shown["is_ex_date_moved"], shown["is_late"]) == (True, False)
    house.go(TUESDAY)
    assert all(market.notices(user).count("action_applied") == 1 for user in (house.client, house.office))
