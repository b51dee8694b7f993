"""The note may be called from 20 April at 101.5, and from 1 June at 100.5, with six business days' notice."""

from datetime import date
from decimal import Decimal

import pytest

from apps.custody.models import Call
from apps.notes.rules.terms import Premium
from apps.placements.models import Placement
from apps.servicing.services import calls
from tests.custody.office import check_ledger, last_letter, open_lines
from tests.market import MONDAY, key, one_line, refused
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5, enter_daily, got, issue, schedule

APRIL_22 = date(2027, 4, 22)
CALLABLE = {"call_premiums": (Premium(date(2027, 4, 20), Decimal("1.5")), Premium(date(2027, 6, 1), Decimal("0.5")))}


def call(market, note, day, percent=100):
    return calls.announce_call(by=market.issuer, note=note, day=day, percent=Decimal(percent), key=key())


def test_a_whole_call_pays_par_premium_and_accrued_interest_and_ends_the_note(office, market):
    note = issue(office, **CALLABLE)
    call(market, note, APRIL_22)
    for user in (market.alfa, market.beta, market.representative):
        assert "Par and premium, pesos a title: 101.500000" in last_letter(user, "note_called")
    assert "note_called" not in market.notices(market.investor)
    office.go(date(2027, 4, 20))
    office.deal(office.out, office.alfa, 1000, "100", office.book(note.security.symbol))
    office.go(date(2027, 4, 21))
    assert office.book(note.security.symbol).is_delisted
    office.go(APRIL_22)
    # 333,333 × (101.5 + 7.25 × 15 / 360) = 33,933,993.84375, of which 100,694.34375 is interest.
    assert got(office, market.beta, "interest", "redemption") == ["100694.34", "33833299.50"]
    # The buyer never paid its 100,281.94, and is owed the call's 101,802.08.
    assert got(office, office.out, "trade") == ["1520.14"] and open_lines() == []
    assert schedule(market, note, "kind", "status") == [("call", "settled")]
    assert Placement.objects.get().state == "matured" and set(office.held(market.alfa)) == {"MXN"}
    office.go(MAY_5)
    assert len(got(office, market.beta, "interest")) == 1
    check_ledger()


def test_calls_in_part_take_their_share_of_what_is_left(office, market):
    note = issue(office, **CALLABLE)
    call(market, note, APRIL_22, 40)
    call(market, note, JUNE_2, 50)
    for day in (APRIL_22, MAY_5, JUNE_2, JUNE_30):
        office.go(day)
    # 40 of face with 15 days' interest, two periods on 60, then 30 at 100.5, and a period on the last 30.
    assert got(office, market.beta, "interest") == ["40277.74", "112777.67", "112777.67", "56388.83"]
    assert got(office, market.beta, "redemption") == ["13533319.80", "10049989.95", "9999990.00"]
    assert [notice.face for notice in note.period_notices.order_by("id")] == [100, 60, 60, 30]
    check_ledger()


def test_a_call_of_a_compounded_note_waits_for_the_values_of_its_accrued_interest(office, market):
    enter_daily(market, "7.00", date(2027, 4, 1), last=MONDAY)
    note = issue(office, "0.25", reference="tiie_fondeo", **CALLABLE)
    call(market, note, APRIL_22)
    office.go(APRIL_22)
    assert schedule(market, note, "status") == [("no_rate",)] and "no_reference" in market.notices(market.desk)
    enter_daily(market, "7.00", MONDAY)
    office.go(date(2027, 4, 23))
    # 15 days compound to 7.0095, so 7.26%: 333,333 × 7.26 × 15 / 360 = 100,833.2325.
    assert got(office, market.beta, "interest", "redemption", "arrears") == ["100833.23", "33833299.50"]


@pytest.mark.parametrize(
    ("day", "percent", "attr"),
    [
        ("2027-04-19", "100", "day"),
        ("2027-04-24", "100", "day"),
        ("2027-06-30", "100", "day"),
        ("2027-04-22", "0", "percent"),
        ("2027-04-22", "100.5", "percent"),
        ("2027-04-22", "33.33333", "percent"),
    ],
)
def test_a_call_outside_the_terms_is_refused_at_its_field(office, market, day, percent, attr):
    note = issue(office, **CALLABLE)
    answer = market.api(market.issuer).send("post", f"notes/{note.pk}/calls/", {"day": day, "percent": percent})
    assert (answer.status_code, answer.json()["errors"][0]["attr"]) == (400, attr)


def test_a_call_needs_its_notice_its_terms_and_its_issuer(office, market):
    note = issue(office, **CALLABLE)
    office.go(date(2027, 4, 15))
    with refused("call_day_invalid"):
        call(market, note, APRIL_22)
    with refused("forbidden"):
        calls.announce_call(by=market.other_issuer, note=note, day=MAY_5, percent=Decimal(100), key=key())
    call(market, note, date(2027, 4, 23))
    with refused("already_called"):
        call(market, note, MAY_5)


def test_the_page_reviews_a_call_acts_once_and_refuses_a_stale_review(office, market):
    note = issue(office, **CALLABLE)
    browser, path = market.browser(market.issuer), f"/notes/{note.pk}/call/"
    form = {"day": "22/04/2027", "percent": "40", "key": "first"}
    review = one_line(browser.post(path, form).text)
    assert "$40,720,833.33" in review and 'name="calls_seen" value="0"' in review and not Call.objects.exists()
    form |= {"calls_seen": "0", "step": "confirm"}
    assert [browser.post(path, form).status_code for _click in "12"] == [302, 302]
    stale = browser.post(path, form | {"day": "05/05/2027", "key": "second"})
    assert "Another call was announced" in stale.text and Call.objects.count() == 1
