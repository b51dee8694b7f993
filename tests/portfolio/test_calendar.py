"""The cash calendar, against figures worked by hand and against what the ledger then does."""

import csv
import io
from datetime import date
from decimal import Decimal

import icalendar
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.custody.models import Entry
from apps.custody.queries import settlements
from apps.custody.services import loans
from apps.notes.rules.terms import Repayment
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft, key, one_line
from tests.portfolio.reading import amounts, moved, promised
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5, enter, enter_daily, issue, move
from tests.servicing.test_calls import APRIL_22, CALLABLE, call
from tests.treasury.sheets import FIXED, load

MAY_3, MAY_4, MAY_14 = (date(2027, 5, day) for day in (3, 4, 14))


def test_an_award_is_in_the_calendar_once_from_its_decision_until_it_has_settled(office, market):
    office.give(market.alfa, 100 * M)
    bids = (market.alfa, draft(60 * M, "7.20", client="Fondo")), (market.beta, draft(40 * M, "7.20"))
    award(market, *bids)
    # 28 days at 7.20% are 0.56 a title.
    later = [("2027-05-05", "interest", "-560000.00"), ("2027-05-05", "principal", "-100000000.00")]
    assert amounts(market, market.issuer) == [("2027-04-07", "award", "100000000.00"), *later]
    won = [
        ("2027-04-07", "award", "-60000000.00"),
        ("2027-05-05", "interest", "336000.00"),
        ("2027-05-05", "principal", "60000000.00"),
    ]
    assert amounts(market, market.alfa) == won
    assert "+100,000,000.00" in one_line(market.browser(market.issuer).get("/").text)
    assert "-60,000,000.00" in market.browser(market.alfa).get("/").text
    # A trader sees no bid, and so no award before custody has it.
    assert amounts(market, market.trader) == amounts(market, market.investor) == []

    office.go(WEDNESDAY)
    assert amounts(market, market.alfa) == amounts(market, market.trader) == won
    today = [("settled", "60000000.00"), ("due", "40000000.00")]
    assert sorted(amounts(market, market.issuer, "status", "amount")[:2], reverse=True) == today
    office.go(THURSDAY)
    assert amounts(market, market.alfa) == won[1:]
    assert amounts(market, market.beta, "day", "status", "amount")[0] == ("2027-04-07", "overdue", "-40000000.00")
    assert "includes what is overdue" in market.browser(market.beta).get("/").text


def test_a_rehearsal_is_no_cash(market):
    award(market, (market.alfa, draft(100 * M)), is_rehearsal=True)
    assert amounts(market, market.issuer) == amounts(market, market.alfa) == []


def test_the_ledger_does_to_the_centavo_what_the_calendar_said(office, market):
    """With a repayment, a client's account, a loan over a coupon, and a trade on each side of the record day."""
    note = issue(office, amortisation=(Repayment(1, Decimal(25)),))
    office.give(office.out, 10 * M)
    move(office, note, 111_111, to="Fondo")
    sides = {"lender": office.account(market.beta), "borrower": office.account(office.out), "security": note.security}
    loan = loans.offer(by=market.beta, titles=777, premium=Decimal(10), due_on=MAY_14, key=key(), **sides)
    loans.answer(by=office.out, loan=settlements.loan(office.out, loan), is_accepted=True, key=key())
    for day, titles, price in ((MAY_3, 1001, "100"), (MAY_4, 503, "75")):
        office.go(day)
        office.deal(office.out, office.alfa, titles, price, office.book(NOTE))
    office.work()

    users = (market.alfa, market.beta, office.out, market.issuer)
    said = [promised(market, user) for user in users]
    start = Entry.objects.latest("id").id
    for day in (MAY_5, MAY_14, JUNE_2, JUNE_30):
        office.go(day)
    for user, days in zip(users, said, strict=True):
        done = moved(user, after=start)
        assert days.keys() == done.keys()
        # An issuer pays the sum of what each holder is rounded to, and a loan's share is rounded apart.
        assert all(abs(days[day] - done[day]) <= Decimal("0.02") * (user != market.alfa) for day in days), user


def test_what_rests_on_a_rate_not_yet_fixed_is_an_estimate(office, market):
    enter(market, "tiie_28", {MONDAY: "7.00"})
    issue(office, "0.20", reference="tiie_28", days=56)
    enter(market, "tiie_28", {TUESDAY: "7.00", WEDNESDAY: "7.36"})
    # 333,333 titles earn 0.56 at 7.20%, and would earn 0.588 at 7.56%.
    assert amounts(market, market.beta, "kind", "amount", "is_estimate")[1:] == [
        ("interest", "186666.48", False),
        ("interest", "195999.80", True),
        ("principal", "33333300.00", False),
    ]
    assert len(amounts(market, market.beta, query="?until=2027-06-01")) == 2

    page = market.browser(market.beta)
    rows = list(csv.reader(io.StringIO(page.get("/cash-calendar/amounts.csv").content.decode("utf-8-sig"))))
    assert rows[-2] == ["2027-06-02", "Interest", NOTE, "195999.80", "Due", "Yes"]
    files = [page.get("/cash-calendar/amounts.ics"), market.api(market.beta).get("/api/v1/cash-calendar/amounts.ics")]
    first, again = (icalendar.Calendar.from_ical(file.content).events for file in files)
    assert [(event.start, event["status"]) for event in first[1:]] == [(MAY_5, "CONFIRMED"), (JUNE_2, "TENTATIVE")]
    assert first[2]["summary"] == "Beta Ficticia: +$33,529,299.80 (estimate)"
    assert [event["uid"] for event in first] == [event["uid"] for event in again]
    assert page.get("/cash-calendar/amounts.pdf").status_code == page.get("/cash-calendar/?days=x").status_code == 404


def test_a_call_of_a_compounded_note_is_estimated_and_ends_its_coupons(office, market):
    enter_daily(market, "7.00", date(2027, 3, 29), last=MONDAY)
    note = issue(office, "0.20", reference="tiie_fondeo", **CALLABLE)
    call(market, note, APRIL_22)
    [(day, amount, is_estimate)] = amounts(market, market.beta, "day", "amount", "is_estimate")[1:]
    # 101.5, and about 7.22% for 15 days.
    assert (day, is_estimate) == ("2027-04-22", True) and round(Decimal(amount) / 333_333, 2) == Decimal("101.80")


def test_an_overdue_payment_stays_on_its_day_for_both_sides(office, market):
    issue(office, days=28, is_funded=False)
    for day in (MAY_5, MAY_14):
        office.go(day)
    names = ("day", "kind", "amount", "status")
    assert amounts(market, market.beta, *names) == [
        ("2027-05-05", "interest", "187962.78", "overdue"),
        ("2027-05-05", "principal", "33333300.00", "overdue"),
    ]
    assert promised(market, market.issuer) == {"2027-05-05": Decimal("-100563888.89")}


def test_an_issuer_sees_what_it_owes_on_titles_kept_elsewhere_on_the_day_too(office, market):
    load(market, FIXED | {"custodian": "ALFA", "held": "400000"})
    office.give(market.issuer, 10 * M)
    # 9% for 182 days is 4.55 a title.
    assert amounts(market, market.issuer)[0] == ("2027-04-15", "interest", "-4550000.00")
    office.go(date(2027, 4, 15))
    assert amounts(market, market.issuer, "status", "amount")[:2] == [
        ("elsewhere", "-2730000.00"),
        ("settled", "-1820000.00"),
    ]


def test_the_queries_are_the_same_however_many_notes_there_are(office, market):
    def count_queries():
        counts = []
        for user in (market.alfa, market.issuer):
            client = market.api(user)
            for path in ("portfolio/", "cash-calendar/"):
                with CaptureQueriesContext(connection) as queries:
                    client.read(path)
                counts.append(len(queries))
        return counts

    issue(office)
    held = {"custodian": "ALFA", "held": "10", "titles": "100"}
    load(market, FIXED | held)
    few = count_queries()
    load(market, *(FIXED | held | {"ticker": f"ACME 25-{number}"} for number in range(2, 8)))
    assert count_queries() == few
