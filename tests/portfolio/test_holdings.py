"""Titles, their cost and their value."""

import csv
import io
from datetime import date
from decimal import Decimal

from apps.custody.models import Cebur
from apps.notes.rules.ratings import Rating
from apps.notes.rules.terms import Repayment
from tests.custody.test_cebur import NOTE, award
from tests.custody.test_reopening import JUNE_9, close_reopening
from tests.custody.test_reopening import issue as issue_long
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft, one_line
from tests.portfolio.reading import holdings, send_vector
from tests.servicing.notes import MAY_5, enter, issue, move
from tests.treasury.sheets import FIXED, load

APRIL_16, APRIL_19, MAY_18 = date(2027, 4, 16), date(2027, 4, 19), date(2027, 5, 18)
HEADER = "Fecha,Ticker,Precio limpio\n"


def test_a_discount_note_is_valued_by_hand_and_its_price_runs_out_after_thirty_days(office, market):
    issue(office, "7.20", days=91, basis="discount", grades=(Rating("hr", "short", "HR+1"),))
    office.go(date(2027, 4, 28))
    [row] = market.api(market.beta).read("portfolio/")["results"]
    # 100 / (1 + 7.2 × 70 / 36000), and a duration of 70 / 360 / 1.014. It cost 100 / 1.0182.
    assert row | {"average_cost": row["average_cost"][:7]} == {
        "symbol": NOTE,
        "note": Cebur.objects.get().pk,
        "issuer": "Acme Ficticia",
        "rating": "HR+1",
        "currency": "MXN",
        "maturity": "2027-07-07",
        "titles": 333_333,
        "held": 333_333,
        "to_settle": 0,
        "lent": 0,
        "average_cost": "98.2125",
        "price": "98.619329",
        "price_source": "placement",
        "price_day": "2027-04-07",
        "accrued": "0.00",
        "value": "32873076.79",
        "yield": "7.2000",
        "spread": None,
        "duration": "0.1918",
        "no_price": None,
    }
    totals = market.api(market.beta).read("portfolio/totals/")
    names = [totals[group][0]["name"] for group in ("by_issuer", "by_rating", "by_term")]
    assert names == ["Acme Ficticia", "Highest (AAA)", "Up to 3 months"] and totals["value"] == row["value"]

    office.go(MAY_18)
    [(value, why)] = holdings(market, market.beta, "value", "no_price")
    assert value is None and why == "Its last price is of 7 Apr 2027, which is more than 30 days ago."
    send_vector(market, f"{HEADER}{MAY_18},{NOTE},99")
    assert holdings(market, market.beta, "price_source", "value") == [("vendor", "32999967.00")]


def test_a_note_with_no_price_is_named_and_left_out_of_every_total(office, market):
    load(market, FIXED | {"custodian": "ALFA", "held": "1000"})
    issue(office)
    totals = market.api(market.alfa).read("portfolio/totals/")
    assert (totals["value"], totals["accrued"], totals["left_out"]) == ("66666700.00", "0.00", ["ACME 25"])
    assert [(group["notes"], group["share"]) for group in totals["by_term"]] == [(1, "100.00")]
    # 9% for the 174 days from 15 October.
    assert holdings(market, market.alfa, "symbol", "average_cost", "accrued")[1] == ("ACME 25", None, "4350.00")
    page = market.browser(market.alfa)
    assert "<strong>ACME 25</strong>: It has no vendor" in one_line(page.get("/portfolio/").text)
    for column in ("value", "-yield_rate", "duration", "symbol", "maturity", "titles"):
        assert "ACME 25" in page.get(f"/portfolio/?sort={column}").text
    rows = list(csv.DictReader(io.StringIO(page.get("/portfolio/holdings.csv").content.decode("utf-8-sig"))))
    assert [row["Market value (MXN)"] for row in rows] == ["66666700.00", ""] and rows[1]["Why it has no price"]


def test_a_purchase_moves_the_clean_average_from_when_it_is_agreed_and_a_sale_does_not(office, market):
    note = issue(office)
    office.give(office.out, 50 * M)
    office.go(APRIL_16)
    for titles, price in ((10_000, "100.02"), (30_000, "99.98")):
        office.deal(office.out, office.alfa, titles, price, office.book(NOTE))
    office.work()
    names = ("titles", "to_settle", "average_cost")
    assert holdings(market, office.out, *names) == [(40_000, 40_000, "99.990000")]
    assert holdings(market, market.alfa, *names) == [(626_667, -40_000, "100.000000")]

    office.go(APRIL_19)
    office.deal(office.alfa, office.out, 25_000, "100.04", office.book(NOTE))
    office.go(date(2027, 4, 20))
    assert holdings(market, office.out, *names) == [(15_000, 0, "99.990000")]
    # 100 + 25,000 × 0.04 / 651,667.
    move(office, note, 1000, to="Fondo")
    fund = f"?account={office.account(market.alfa, 'Fondo').id}"
    assert holdings(market, market.alfa, *names) == [(651_667, 0, "100.001535")]
    assert holdings(market, market.alfa, *names, query=fund) == [(1000, 0, "100.001535")]


def test_a_reopenings_accrued_interest_is_no_part_of_its_cost(office, market):
    issue_long(office)
    result = market.decide(close_reopening(market))
    office.go(JUNE_9)
    assert holdings(market, market.beta, "average_cost", "accrued") == [(f"{result.price:.6f}", "700000.00")]


def test_a_udi_note_is_in_pesos_and_a_repayment_takes_its_share_of_the_cost(office, market):
    enter(market, "udi", dict.fromkeys((MONDAY, TUESDAY, WEDNESDAY), "8.500000") | {MAY_5: "8.600000"})
    terms = {"currency": "UDI", "amount_unit": "UDI", "maximum": Decimal(100 * M)}
    issue(office, "4.00", amortisation=(Repayment(1, Decimal(25)),), **terms)
    assert holdings(market, market.beta, "average_cost", "price", "yield") == [("850.000000", "850.000000", "4.0000")]
    assert market.api(market.beta).read("portfolio/totals/")["yield"] is None
    office.go(THURSDAY)
    [(value, why)] = holdings(market, market.beta, "value", "no_price")
    assert value is None and "UDI" in why
    office.go(MAY_5)
    assert holdings(market, market.beta, "average_cost", "price") == [("637.500000", "645.000000")]


def test_a_price_from_before_a_default_is_not_used_and_the_titles_stay(office, market):
    issue(office, is_funded=False)
    office.go(MAY_5)
    [(titles, why)] = holdings(market, market.beta, "titles", "no_price")
    assert titles == 333_333 and why.startswith("Its issuer has been overdue since 5 May 2027")
    send_vector(market, f"{HEADER}{MAY_5},{NOTE},80", confirm=True)
    assert holdings(market, market.beta, "value") == [("26666640.00",)]
    office.go(date(2027, 6, 30))
    assert holdings(market, market.beta, "titles", "value") == [(333_333, None)]


def test_an_issuer_does_not_own_the_titles_that_await_their_buyer(office, market):
    award(market, (market.alfa, draft(100 * M)))
    office.go(WEDNESDAY)
    assert holdings(market, market.issuer, "titles") == []
    assert holdings(market, market.alfa, "titles", "to_settle") == [(1_000_000, 1_000_000)]
