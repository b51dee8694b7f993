"""An offer is accepted as it was reviewed, and a signed report stays as it was signed."""

import hashlib
import json
import random
from decimal import Decimal
from fractions import Fraction
from importlib import import_module

import pytest
from django.db import connection

from apps.allocations.models import Fill, Offer, OfferLot, Package
from apps.allocations.queries.reports import Report
from apps.allocations.rules.offers import Lot, quote_lots
from apps.allocations.services import offers, packages
from apps.core import clock
from apps.exchange.models import Trade
from apps.orders.rules.costs import most_cost
from apps.orders.services import clients
from tests.brokerage.house import WEB, bust, check_house, fills
from tests.brokerage.test_groups import offer, package
from tests.market import key, pdf_text, refused
from tests.markup import unindent


@pytest.fixture
def bought(house):
    """300 at 99.90 and 700 at 100. D1 is discretionary, and B1 is not."""
    house.contract("D1", is_discretionary=True)
    house.contract("B1")
    house.rest("sell", 300, "99.90")
    house.rest("sell", 700, "100")
    return package(house)


def by_phone(house, number):
    return {"key": key(), "channel": "phone", "person": house.phone(number).person, "reference": "REC-9"}


def accept(house, asked):
    offers.answer_offer(by=house.adviser, offer=asked, is_accepted=True, origin=house.phone("B1"), key=key())


def test_enter_leads_to_a_review_and_what_is_accepted_is_what_it_showed(house, market, bought):
    asked, page = offer(house, bought, "B1", 400), market.browser(house.adviser)
    path, typed = f"/offers/{asked.id}/", by_phone(house, "B1")
    for sent in (typed, typed | {"step": "review"}, typed | {"do": "accept"}):
        review = page.post(path, sent).text
        assert "300 @ 99.90 + 100 @ 100.00" in review and "$40,085.92" in review
    assert "Say where the recording" in page.post(path, typed | {"reference": ""}).text
    assert Offer.objects.get().state == "offered"

    assert fills(offer(house, bought, "D1", 500).order) == [(500, "100.00", "UNO")]
    contract = house.contracts["B1"]
    clients.save_contract(by=house.office, client=contract.client, contract=contract, commission_pct=Decimal(1))
    assert [page.post(path, typed | {"step": "confirm"}).status_code for _click in range(2)] == [302, 302]
    assert house.positions("B1") == {"MXN": "959914.08", "ACME A": 5400}
    assert 'value="review"' not in page.get(path).text
    check_house()


def test_the_api_gives_the_firm_total_and_refuses_one_that_was_not_seen(house, market, bought):
    api, asked = market.api(house.client), offer(house, bought, "A1", 100)
    [seen] = api.read("offers/")["results"]
    assert (seen["quote"]["lots"], seen["quote"]["total"]) == ([{"qty": 100, "price": "99.90"}], "10018.98")
    path = f"offers/{asked.id}/answer/"
    assert api.send("post", path, {"is_accepted": True, "seen": {"qty": 50}}).status_code == 409
    answers = [api.send("post", path, {"is_accepted": True, "seen": seen}, "once").json() for _retry in range(2)]
    assert [(one["state"], one["answered_by"]) for one in answers] == [("done", "client")] * 2


def test_an_allocation_at_discretion_is_made_only_at_the_total_reviewed(house, market, bought):
    page, path = market.browser(house.adviser), f"/packages/{bought.pk}/offer/"
    typed = {"key": key(), "contract": house.contracts["D1"].id, "qty": "300", "reason": "Perfil"}
    reviewed = page.post(path, typed).context["form"].data.dict()
    offer(house, bought, "B1", 300)
    assert "Total was $30,056.92 and is now $30,087.00" in page.post(path, reviewed | {"step": "confirm"}).text
    assert not house.contracts["D1"].fills.exists()


def test_nothing_is_offered_to_a_contract_that_cannot_pay(house, market, bought):
    poor = house.contract("P1", cash=1000)
    with refused("no_buying_power"):
        offer(house, bought, "P1", 100)
    typed = {"key": key(), "contract": poor.id, "qty": "100", "reason": "Perfil"}
    assert "the buying power is" in market.browser(house.adviser).post(f"/packages/{bought.pk}/offer/", typed).text
    assert not Offer.objects.exists()


def test_a_refusal_records_who_gave_it_and_frees_its_titles(house, market, bought):
    asked, page = offer(house, bought, "B1", 300), market.browser(house.adviser)
    typed = by_phone(house, "B1") | {"step": "decline"}
    assert "Choose a person" in page.post(f"/offers/{asked.id}/", typed | {"person": ""}).text
    page.post(f"/offers/{asked.id}/", typed)
    assert "Titular · By phone · REC-9" in unindent(page.get(f"/packages/{bought.pk}/"))
    again = offer(house, bought, "B1", 300)
    assert again.quote.lots == [(300, Decimal("99.90"))]
    declined = market.api(house.adviser).send("post", f"offers/{again.id}/answer/", {"is_accepted": False}).json()
    assert (declined["state"], declined["answered_by"]) == ("declined", "adviser")


def test_an_offer_says_that_its_trade_was_cancelled(house, market, bought):
    whole, waiting, part = (offer(house, bought, *terms) for terms in (("D1", 100), ("B1", 100), ("D1", 300)))
    untouched = offer(house, bought, "B1", 50)
    bust(house, Trade.objects.earliest("id"))
    found = market.api(house.adviser).read("offers/")["results"]
    assert {one["id"]: (one["state"], one["cancelled_qty"]) for one in found} == {
        whole.id: ("cancelled", 100),
        waiting.id: ("cancelled", 0),
        part.id: ("done", 100),
        untouched.id: ("offered", 0),
    }
    assert "Titles cancelled: 100" in market.browser(house.adviser).get(f"/packages/{bought.pk}/").text
    with refused("not_on_offer"):
        accept(house, waiting)
    accept(house, untouched)
    assert Report(bought).free == 450
    check_house()


def test_a_signed_report_keeps_its_rows_and_its_digest_with_the_correction_beside_it(house, market, bought):
    offer(house, bought, "D1", 400)
    packages.close_package(by=house.dealer, package=bought)
    page, api = market.browser(house.compliance), market.api(house.compliance)
    packages.sign_report(by=house.compliance, package=bought)
    signed = pdf_text(page.get(f"/packages/{bought.pk}/report.pdf").content)
    clients.save_client(by=house.office, client=house.contracts["D1"].client, name="Otro Nombre")
    bust(house, Trade.objects.earliest("id"))

    text, found = pdf_text(page.get(f"/packages/{bought.pk}/report.pdf").content), api.read(f"packages/{bought.pk}/")
    assert text.startswith(signed.split("To check it")[0]) and "After the correction" in text
    assert "do not match" not in text
    assert hashlib.sha256(page.get(f"/packages/{bought.pk}/report.json").content).hexdigest() == found["digest"]
    first = house.contracts["D1"].fills.earliest("id")
    version, package_id, reason, rows = json.loads(api.get(f"/api/v1/packages/{bought.pk}/report.json").content)
    assert (version, package_id, reason) == (1, bought.pk, "Oportunidad")
    assert rows[0] == [first.id, "D1", 300, "99.9000", first.at.timestamp(), "Perfil de D1"]
    assert [(one["account"], one["qty"]) for one in found["corrections"]] == [("D1", 300)]
    assert "no longer stand" in page.get(f"/packages/{bought.pk}/").text


def test_a_report_that_changed_after_it_was_read_is_not_signed(house, market, bought):
    packages.close_package(by=house.dealer, package=bought)
    page, api = market.browser(house.compliance), market.api(house.compliance)
    seen = api.read(f"packages/{bought.pk}/")
    assert seen["current_digest"] in page.get(f"/packages/{bought.pk}/").text
    bust(house, Trade.objects.earliest("id"))
    assert api.send("post", f"packages/{bought.pk}/sign/", {"seen": seen}).status_code == 409
    pressed = page.post(f"/packages/{bought.pk}/sign/", {"do": seen["current_digest"]}, follow=True)
    assert "it was not signed" in pressed.text and Package.objects.get().signed_at is None
    signed = api.send("post", f"packages/{bought.pk}/sign/").json()
    assert (signed["digest"], signed["corrections"]) == (signed["current_digest"], [])


def test_released_offers_get_their_lots_and_their_true_state(house, bought):
    gone = offer(house, bought, "D1", 300)
    bust(house, Trade.objects.earliest("id"))
    Offer.objects.update(state="done")
    bare = {"package": bought, "contract": house.a1, "by": house.adviser, "at": gone.at, "state": "offered"}
    fits, _too_many = (Offer.objects.create(qty=qty, commission_pct=0, iva_pct=0, **bare) for qty in (600, 101))
    connection.check_constraints()
    with connection.cursor() as cursor:
        cursor.execute("TRUNCATE allocations_offerlot")
        cursor.execute(import_module("apps.allocations.migrations.0004_earlier_offers").Migration.operations[0].sql)
    assert list(Offer.objects.order_by("id").values_list("state", flat=True)) == ["cancelled", "offered", "cancelled"]
    assert list(OfferLot.objects.values_list("offer", "qty")) == [(gone.id, 300), (fits.id, 600)]
    offers.answer_offer(by=house.client, offer=fits, is_accepted=True, origin=WEB, key=key())
    assert house.positions() == {"MXN": "939826.00", "ACME A": 5600}


def test_a_quote_adds_up_and_is_within_a_centavo_a_lot_of_its_exact_cost():
    chance = random.Random(19)
    for _case in range(500):
        prices = [Decimal(chance.randint(1, 10**7)).scaleb(-4) for _price in range(3)]
        lots = [Lot(chance.randint(1, 10**5), chance.choice(prices)) for _lot in range(chance.randint(1, 6))]
        rates = {"commission_pct": Decimal(chance.randint(0, 200)).scaleb(-2), "iva_pct": Decimal(16)}
        bought, sold = (quote_lots(lots, sign=sign, **rates) for sign in (1, -1))
        assert sum(one.qty for one in bought.lots) == sum(one.qty for one in lots)
        assert bought.total + sold.total == 2 * bought.value
        exact = Fraction(sum(qty * price for qty, price in lots))
        assert abs(bought.total - most_cost(exact, **rates)) <= len(lots) + 3


def test_a_report_signed_by_the_release_still_checks_after_a_correction(house, market, bought):
    offer(house, bought, "D1", 400)
    packages.close_package(by=house.dealer, package=bought)
    reasons = {"D1": "Perfil de D1", "PROPIA": None}
    rows = [
        (one.id, one.contract.number, one.qty, f"{one.price:f}", one.at.timestamp(), reasons[one.contract.number])
        for one in Fill.objects.order_by("id")
    ]
    released = json.dumps([1, bought.pk, "Oportunidad", rows]).encode()
    Package.objects.update(
        signed_by=house.compliance, signed_at=clock.now(), digest=hashlib.sha256(released).hexdigest()
    )
    bust(house, Trade.objects.earliest("id"))
    page = market.browser(house.compliance)
    assert page.get(f"/packages/{bought.pk}/report.json").content == released
    text = pdf_text(page.get(f"/packages/{bought.pk}/report.pdf").content)
    assert "After the correction" in text and "do not match" not in text
