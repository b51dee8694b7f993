"""An issuer that is short. A period owes ALFA 375,926.11 and BETA 187,962.78, and what is late earns 9.25%."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core import clock
from apps.notes.rules.terms import Repayment
from apps.placements.models import Placement
from apps.servicing.models import Arrears, PartPayment, Servicing
from apps.servicing.services import arrears
from tests.custody.office import check_ledger, open_lines
from tests.market import MONDAY, TUESDAY, M, key, one_line, refused
from tests.servicing.notes import MAY_5, enter, got, issue, schedule
from tests.servicing.shares import find_outstanding_share

MAY_10, MAY_17 = date(2027, 5, 10), date(2027, 5, 17)


def pay(market, note, amount):
    arrears.pay_in_part(by=market.issuer, note=note, amount=Decimal(amount), key=key())


def debts(market, note):
    return [
        (one["kind"], one["amount"]) for one in market.api(market.issuer).read(f"notes/{note.pk}/debts/")["results"]
    ]


def test_parts_go_pro_rata_to_interest_first_and_default_interest_is_rounded_once(office, market):
    note = issue(office, days=28, is_funded=False)
    office.go(MAY_5)
    assert "payment_overdue" in market.notices(market.representative)
    office.give(market.issuer, "100000.01")
    pay(market, note, "100000.01")
    assert [got(office, user, "interest") for user in (market.alfa, market.beta)] == [["66666.71"], ["33333.30"]]

    office.go(MAY_10)
    office.give(market.issuer, "40463888.88")
    pay(market, note, "40463888.88")
    office.work()
    assert got(office, market.beta, "interest", "redemption") == ["33333.30", "154629.48", "13333320.00"]
    assert office.held(market.beta)[note.security.symbol] == 333_333
    assert find_outstanding_share(note, clock.today()) == Fraction(3, 5)
    assert market.api(market.issuer).read("programmes/")["results"][0]["room"]["left"] == "940000000.00"

    office.go(MAY_17)
    # BETA: (13,487,949.48 × 5 + 19,999,980.00 × 12) × 9.25 / 36000 = 78,994.8734. ALFA's is 157,989.9837.
    assert debts(market, note) == [("redemption", "60000000.00"), ("arrears", "236984.85")]
    office.give(market.issuer, 60 * M)
    office.work()
    assert schedule(market, note, "status") == [("settled",), ("failed",)]
    assert Placement.objects.get().state == "matured" and Servicing.objects.get().next_look
    office.give(market.issuer, "236984.85")
    office.go(date(2027, 5, 18))
    assert [got(office, user, "arrears") for user in (market.alfa, market.beta)] == [["157989.98"], ["78994.87"]]
    assert (office.held(market.issuer), open_lines(), Servicing.objects.get().next_look) == ({}, [], None)
    check_ledger()


def test_no_principal_is_repaid_while_interest_is_owed(office, market):
    note = issue(office, is_funded=False, amortisation=(Repayment(1, Decimal("0.1")),))
    office.give(market.issuer, 200_000)
    office.go(MAY_5)
    assert got(office, market.beta, "interest", "redemption") == []
    assert debts(market, note) == [("interest", "563888.89"), ("redemption", "100000.00")]
    office.go(date(2027, 5, 6))
    assert find_outstanding_share(note, date(2027, 5, 20)) == 1


def test_one_part_payment_can_clear_a_coupon_and_go_on_to_its_default_interest(office, market):
    note = issue(office, is_funded=False)
    office.go(MAY_5)
    office.go(MAY_10)
    # 5 days earn ALFA 482.96 and BETA 241.48.
    assert debts(market, note) == [("interest", "563888.89"), ("arrears", "724.44")]
    office.give(market.issuer, "564188.89")
    pay(market, note, "564188.89")
    assert got(office, market.beta, "interest", "arrears") == ["187962.78", "100.00"]
    assert debts(market, note) == [("arrears", "424.44")]
    check_ledger()


def test_neither_a_missing_value_nor_a_stopped_worker_is_the_issuers_default(office, market):
    enter(market, "tiie_28", {MONDAY: "7.00"})
    note = issue(office, "0.25", reference="tiie_28", is_funded=False)
    office.go(MAY_5)
    office.go(MAY_10)
    enter(market, "tiie_28", {TUESDAY: "7.00", date(2027, 5, 4): "7.00"})
    office.work()
    assert Arrears.objects.get().since == MAY_10
    office.give(market.issuer, 2 * M)
    office.work()
    office.go(date(2027, 6, 7))
    assert got(office, market.beta, "interest", "arrears") == ["187962.78"] * 2 and debts(market, note) == []


def test_a_part_payment_is_within_what_is_overdue_and_what_the_issuer_has(office, market):
    note = issue(office, is_funded=False)
    with refused("nothing_overdue"):
        pay(market, note, 1)
    office.go(MAY_5)
    office.give(market.issuer, 1000)
    for amount, code in (("1000.01", "not_available"), ("563888.90", "above_overdue"), ("0.001", "amount_invalid")):
        with refused(code):
            pay(market, note, amount)
    office.go(date(2027, 5, 8))
    with refused("not_business_day"):
        pay(market, note, 1)


def test_the_page_reviews_a_part_payment_acts_once_and_refuses_a_stale_review(office, market):
    note = issue(office, is_funded=False)
    office.go(MAY_5)
    office.give(market.issuer, 5000)
    browser, path = market.browser(market.issuer), f"/notes/{note.pk}/pay/"
    form = {"amount": "1,000", "key": "first"}
    review = one_line(browser.post(path, form).text)
    assert "$562,888.89" in review and 'name="overdue" value="563888.89"' in review
    form |= {"overdue": "563888.89", "step": "confirm"}
    assert [browser.post(path, form).status_code for _click in "12"] == [302, 302]
    assert "It is now $562,888.89" in browser.post(path, form | {"key": "second"}).text
    assert PartPayment.objects.count() == 1 and office.held(market.issuer) == {"MXN": "4000.00"}
