"""ISR at a fictional 0.90% for 2027. ALFA's client Fondo is taxable, and holds 100,000 titles from the issue date."""

from datetime import date
from decimal import Decimal

from apps.custody.services import accounts, ledger
from apps.notes.rules.terms import Repayment
from apps.servicing.models import DeferredTax
from apps.servicing.services import tax
from tests.custody.office import check_ledger, open_lines
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, key, pdf_text, refused
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5, drain, enter, got, issue, move


def set_rate(market, rate="0.90", year=2027):
    tax.set_year(by=market.operator, year=year, rate=Decimal(rate), divisor=365)


def mark(office, user, client=""):
    accounts.set_taxable(by=user, account=office.account(user, client), is_taxable=True)


def hold(office, rate="7.25", **terms):
    note = issue(office, rate, **terms)
    mark(office, office.market.alfa, "Fondo")
    move(office, note, 100_000, to="Fondo")
    return note


def withheld(office, client="Fondo"):
    return got(office, office.market.alfa, "tax", client=client)


def test_tax_follows_the_days_held_and_the_face_and_goes_to_the_intermediarys_account(office, market):
    set_rate(market)
    note = hold(office, amortisation=(Repayment(2, Decimal(50)),))
    office.go(date(2027, 4, 17))
    move(office, note, 50_000, to="Fondo")
    for day in (MAY_5, JUNE_2, JUNE_30):
        office.go(day)
    # 0.009 / 365 of 10,000,000 × 28 + 5,000,000 × 18, of 15,000,000 × 28, and of 7,500,000 × 28.
    assert withheld(office) == ["-9123.29", "-10356.16", "-5178.08"]
    assert got(office, market.beta, "tax") == got(office, market.alfa, "tax") == []
    account = ledger.tax_account(market.alfa.organisation_id)
    assert account.balances.get().total == 24_657_53
    with refused("forbidden"):
        sides = {"account": account, "to": office.account(market.alfa)}
        accounts.transfer(by=market.alfa, security=None, amount=Decimal(1), memo="", key=key(), **sides)

    def listed(user, month):
        rows = market.api(user).read(f"tax/withheld/?month={month}")["results"]
        return [(one["since"], one["until"], one["withheld"]) for one in rows]

    assert listed(market.alfa, "2027-05") == [("2027-04-07", "2027-05-05", "9123.29")]
    assert len(listed(market.auditor, "2027-06")) == 2 and listed(market.beta, "2027-06") == []
    browser = market.browser(market.alfa)
    assert "15,534.24" in browser.get("/tax/").text and "10356.16" in browser.get("/tax/withheld.csv").text
    statement = pdf_text(browser.get(f"/accounts/{office.account(market.alfa, 'Fondo').id}/statement.pdf").content)
    assert "ISR withheld" in statement and "-5,178.08" in statement
    assert market.api(market.alfa).get("/api/v1/tax/withheld/?month=2027-13").status_code == 400
    check_ledger()


def test_tax_is_never_more_than_the_interest_that_was_earned(office, market):
    set_rate(market)
    note = hold(office, "0.50")
    office.go(date(2027, 5, 3))
    mark(office, market.alfa, "Tardío")
    move(office, note, 100_000, to="Tardío")
    office.go(MAY_5)
    assert got(office, market.alfa, "interest", "tax", client="Fondo") == ["3888.89", "-3888.89"]
    # It is paid the whole coupon, but earned two days of it.
    assert got(office, market.alfa, "interest", "tax", client="Tardío") == ["3888.89", "-277.78"]


def test_a_sale_bears_the_tax_so_far_and_the_coupon_the_rest(office, market):
    set_rate(market)
    note = issue(office)
    mark(office, market.alfa)
    office.give(office.out, 100 * M)
    office.go(date(2027, 4, 16))
    office.deal(office.out, office.alfa, 1, "100", office.book(note.security.symbol))
    office.go(date(2027, 4, 19))
    office.go(MAY_5)
    # 12 days on 66,666,700 are 19,726.04, of which the sale covers 100.24. Then 16 days on 66,666,600 are 26,301.34.
    assert got(office, market.alfa, "tax") == ["-100.24", "-45927.14"]
    check_ledger()


def test_a_discount_note_bears_it_within_the_discount_earned_at_the_prices_dealt(office, market):
    set_rate(market)
    note = hold(office, "7.20", basis="discount", days=28)
    mark(office, office.out)
    office.give(office.out, M)
    # Its price is far outside a note's ranges in basis points.
    note.security.listings.update(parameters={"static_pct": "5", "dynamic_pct": "5"})
    office.go(date(2027, 4, 16))
    office.deal(office.out, office.alfa, 1000, "99.99", office.book(note.security.symbol))
    office.go(date(2027, 4, 19))
    office.go(MAY_5)
    assert withheld(office) == ["-6904.11"]
    # Its 16 days would bear 39.45, but it gained only 10.00.
    assert got(office, office.out, "tax") == ["-10.00"]


def test_a_udi_notes_tax_is_converted_like_its_interest(office, market):
    set_rate(market)
    enter(market, "udi", dict.fromkeys((MONDAY, TUESDAY, WEDNESDAY), "8.500000") | {MAY_5: "8.523456"})
    hold(office, "4.00", currency="UDI", amount_unit="UDI", maximum=Decimal(100 * M))
    office.go(MAY_5)
    # 6,904.109589… UDIs
    assert withheld(office) == ["-58846.87"]


def test_an_account_that_gave_its_titles_away_bears_their_tax_at_its_next_payment(office, market):
    set_rate(market)
    note = hold(office)
    office.go(date(2027, 4, 21))
    move(office, note, 100_000, source="Fondo", to="")
    office.go(MAY_5)
    assert withheld(office) == [] and "$3,452.05" in market.browser(market.alfa).get("/tax/").text
    move(office, note, 100_000, to="Fondo")
    office.go(JUNE_2)
    assert withheld(office) == ["-10356.16"]


def test_a_year_without_a_rate_pays_in_full_and_takes_the_tax_once_it_has_one(office, market):
    hold(office, days=56)
    office.go(MAY_5)
    office.go(JUNE_2)
    assert withheld(office) == [] and DeferredTax.objects.count() == 2
    assert [market.notices(user).count("no_tax_rate") for user in (market.operator, market.alfa, market.beta)] == [
        1,
        1,
        0,
    ]
    drain(office, market.alfa, "Fondo")
    office.give(market.alfa, 7000, client="Fondo")

    form = {"year": "2027", "rate": "0.90", "divisor": "365", "step": "confirm"}
    browser = market.browser(market.operator)
    assert [browser.post("/tax/years/new/", form).status_code for _click in "12"] == [302, 302]
    assert "already has a rate" in browser.post("/tax/years/new/", form | {"rate": "1"}).text
    office.work()
    assert withheld(office) == ["-6904.11"] and open_lines() == [("tax", "failed", 0, "6904.11", "", "cash")]
    assert [one["is_owed"] for one in market.api(market.alfa).read("tax/withheld/")["results"]] == [False, True]
    office.give(market.alfa, 7000, client="Fondo")
    office.work()
    assert withheld(office) == ["-6904.11"] * 2 and not DeferredTax.objects.exists()
    check_ledger()


def test_an_account_that_is_marked_later_bears_nothing_for_the_periods_already_paid(office, market):
    set_rate(market)
    issue(office)
    office.go(MAY_5)
    office.go(date(2027, 5, 20))
    path = f"accounts/{office.account(market.beta).id}/tax/"
    assert market.api(market.beta).send("put", path, {"is_taxable": True}).json()["is_taxable"]
    office.go(JUNE_2)
    # 33,333,300 × 0.009 × 28 / 365 = 23,013.6756
    assert got(office, market.beta, "tax") == ["-23013.68"]
