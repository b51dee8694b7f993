"""No reference value is guessed or carried forward into cash. The note is issued on 7 April at a spread of 0.25."""

import base64
from datetime import date
from decimal import Decimal

import pytest

from apps.convocatorias.services import market as calendar
from apps.core import sandbox
from apps.core.calendar import at
from apps.core.models import AuditEntry
from apps.core.queries import bank_calendar
from apps.custody.models import Settlement
from apps.custody.queries.notes import load_note
from apps.custody.services import securities
from apps.notes.rules.terms import Terms
from apps.rates.models import ReferenceRate
from apps.rates.services import values as rates
from tests.custody.office import check_ledger, last_letter, open_lines
from tests.custody.test_cebur import NOTE, award, statuses
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, refused

FIRST_PAYMENT = date(2027, 5, 5)


def enter(market, day, rate, reference="tiie_28"):
    rates.publish_reference(by=market.desk, reference=reference, day=day, rate=Decimal(rate))


def issue(office, market):
    office.give(market.alfa, 100 * M)
    office.give(market.issuer, 2 * M)
    enter(market, MONDAY, "6.00")
    award(market, (market.alfa, draft(100 * M, "0.25")), reference="tiie_28", days=56)
    office.go(WEDNESDAY)


def test_a_payment_waits_for_its_own_days_value_and_a_holiday_lengthens_its_period(office, market):
    issue(office, market)
    assert "Reference: TIIE 28. Days without a value: 6 Apr 2027." in last_letter(market.desk, "no_fixing")
    calendar.set_day(by=market.operator, day=FIRST_PAYMENT, is_business_day=False, reason="Puente")
    office.go(date(2027, 5, 6))
    office.go(date(2027, 5, 7))
    assert statuses(market)[0] == ("2027-05-06", None, "no_rate") and "MXN" not in office.held(market.alfa)
    for user in (market.desk, market.issuer):
        assert [kind for kind in market.notices(user) if kind.startswith("no_")] == ["no_fixing", "no_reference"]
        assert "Days without a value: 6 Apr 2027, 4 May 2027." in last_letter(user, "no_reference")
    readings = {row["name"]: row["value"] for row in market.api(market.operator).read("status/")["results"]}
    assert readings["missing_reference_values"] == 2

    sheet = "Fecha;TIIE a 28 días\n06/04/2027;6,9512\n04/05/2027;7,5\n06/05/2027;9\n".encode("cp1252")
    body = {"name": "tasas.csv", "content": base64.b64encode(sheet).decode()}
    assert [len(market.api(market.desk).send("post", "reference-rates/sheet/", body).json()) for _try in "12"] == [3, 0]
    office.work()
    # 29 days at 7.2012%, and then 27 at the 7.75% of 4 May, the business day before that period.
    assert office.held(market.alfa)["MXN"] == "580096.67"
    assert statuses(market)[:2] == [("2027-05-06", "7.2012", "settled"), ("2027-06-02", "7.7500", "scheduled")]


@pytest.mark.parametrize(("known_on", "rate"), [(date(2027, 3, 30), "6.2500"), (date(2027, 3, 29), None)])
def test_cetes_may_be_seven_days_old_and_no_more(office, market, known_on, rate):
    enter(market, known_on, "6.00", "cetes")
    terms = Terms.with_defaults(issue_date=WEDNESDAY, days=28, reference="cetes", rate=Decimal("0.25"))
    note = securities.register_note(symbol="ACME 00127", issuer=market.issuer.organisation, terms=terms)
    sandbox.travel_to(at(WEDNESDAY, 9))
    rates = [payment.fixing.rate for payment in load_note(note, bank_calendar()).list_payments()]
    assert rates == [rate and Decimal(rate)]


def test_the_desk_declares_a_substitute_on_the_page_that_names_what_is_missing(office, market):
    issue(office, market)
    office.go(FIRST_PAYMENT)
    desk = market.browser(market.desk)
    page = desk.get("/reference-rates/").text
    assert NOTE in page and 'value="06/04/2027"' in page and '"tiie_28" selected' in page

    form = {"reference": "tiie_28", "day": "2027-04-06", "rate": "6.95", "substitute": "No se publicó"}
    assert [desk.post("/reference-rates/", form).status_code for _click in "12"] == [302, 302]
    assert ReferenceRate.objects.filter(day=TUESDAY).count() == 1
    assert AuditEntry.objects.latest("id").detail["reason"] == "No se publicó"
    office.work()
    # 28 days at 7.20%.
    assert office.held(market.alfa)["MXN"] == "560000.00"
    assert "No se publicó" in market.browser(market.alfa).get("/reference-rates/").text
    values = market.api(market.alfa).read("reference-rates/")["results"]
    assert {one["day"]: one["substitute"] for one in values} == {"2027-04-05": "", "2027-04-06": "No se publicó"}

    enter(market, TUESDAY, "8.00")
    office.work()
    assert office.held(market.alfa)["MXN"] == "560000.00" and statuses(market)[0][1] == "7.2000"


def test_a_note_is_not_traded_while_its_accrued_interest_is_unknown(office, market):
    issue(office, market)
    book = office.book(NOTE)
    with refused("no_fixing") as caught:
        office.send(office.alfa, "sell", 1000, "100", book)
    assert "TIIE 28" in str(caught.value)
    quoted = market.api(office.out).read(f"listings/{book.id}/yield/?price=100")
    assert (quoted["accrued"], quoted["rate"]) == (None, None)
    assert "Waiting for TIIE 28 of 6 Apr 2027" in market.browser(office.out).get(f"/market/{book.id}/").text

    enter(market, TUESDAY, "6.95")
    office.deal(office.out, office.alfa, 1000, "100", book)
    office.work()
    # One day at 7.20%.
    assert open_lines() == [("trade", "pending", 1000, "100020.00", "", "")]

    # A trade that settles on a payment day has no accrued interest, so it needs no value.
    office.go(date(2027, 5, 4))
    assert office.deal(office.out, office.alfa, 10, "100", book).qty == 10


def test_a_trade_whose_value_goes_missing_is_settled_only_once_it_has_one(office, market):
    issue(office, market)
    enter(market, TUESDAY, "6.95")
    office.give(office.out, M)
    office.go(FIRST_PAYMENT)
    enter(market, date(2027, 5, 4), "6.95")
    office.deal(office.out, office.alfa, 1000, "100", office.book(NOTE))
    # The fixing day becomes 3 May.
    calendar.set_day(by=market.operator, day=date(2027, 5, 4), is_business_day=False, reason="Puente")
    office.go(date(2027, 6, 2))
    assert not Settlement.objects.filter(kind__in=("trade", "redemption")).exists()

    enter(market, date(2027, 5, 3), "10.55")
    office.work()
    # One day at 10.80%.
    assert Settlement.objects.filter(kind="trade").earliest("id").cash == 100_030_00
    # It paid 100,030.00, and got 28 days' interest of 840.00 and the face value.
    assert office.held(office.out) == {"MXN": "1000810.00"}
    check_ledger()
