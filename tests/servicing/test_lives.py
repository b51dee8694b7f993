"""Whole lives of notes, where the auction, the exchange, servicing and ISR meet. No figure comes from the model."""

from datetime import date, timedelta
from decimal import Decimal

from apps.notes.rules.terms import Repayment
from apps.servicing.models import Servicing
from tests.custody.office import check_ledger, open_lines
from tests.custody.test_reopening import JUNE_9, close_reopening
from tests.custody.test_reopening import issue as issue_long
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5, enter, got, issue
from tests.servicing.test_arrears import pay
from tests.servicing.test_calls import APRIL_22, CALLABLE, call
from tests.servicing.test_tax import hold, mark, set_rate

MAY_3, MAY_4 = date(2027, 5, 3), date(2027, 5, 4)
PAID = ("interest", "redemption")


def calculate(market, note, titles):
    return market.browser(market.alfa).get("/calculator/", {"note": note.pk, "titles": titles, "period": 1}).context


def test_an_amortising_udi_note_with_trades_on_both_sides_of_a_repayment(office, market):
    set_rate(market)
    udis = {MAY_4: "8.522001", MAY_5: "8.523456"}
    enter(market, "udi", dict.fromkeys((MONDAY, TUESDAY, WEDNESDAY), "8.500000") | udis)
    quarters = (Repayment(1, Decimal(25)), Repayment(2, Decimal(25)))
    note = hold(office, "4.00", currency="UDI", amount_unit="UDI", maximum=Decimal(100 * M), amortisation=quarters)
    office.give(market.issuer, 100 * M)
    office.give(office.out, 10 * M)
    mark(office, office.out)
    for day, titles, price in ((MAY_3, 1000, "852"), (MAY_4, 500, "639.25")):
        office.go(day)
        office.deal(office.out, office.alfa, titles, price, office.book(note.security.symbol))
    for day, later in ((MAY_5, {JUNE_2: "8.551234"}), (JUNE_2, {JUNE_30: "8.577777"})):
        office.go(day)
        enter(market, "udi", later)
    office.go(JUNE_30)

    # 100,000 titles of 100, 75 and 50 UDIs earn 4 × 28 / 36000 of that, and bear 0.009 × 28 / 365.
    assert got(office, market.alfa, "interest", client="Fondo") == ["265174.19", "199528.79", "133432.09"]
    assert got(office, market.alfa, "redemption", client="Fondo") == ["21308640.00", "21378085.00", "42888885.00"]
    assert got(office, market.alfa, "tax", client="Fondo") == ["-58846.87", "-44278.99", "-29610.96"]
    # The first purchase pays 0.30 UDIs accrued and gets the first payments. The second pays none and gets neither.
    assert got(office, office.out, "trade") == ["-854556.60", "-319625.00"]
    assert got(office, office.out, "interest") == ["2651.74", "2992.93", "2001.48"]
    assert got(office, office.out, "redemption") == ["213086.40", "320671.28", "643333.28"]
    assert got(office, office.out, "tax") == ["-21.02", "-664.18", "-444.16"]
    assert (open_lines(), Servicing.objects.get().next_look) == ([], None)
    check_ledger()

    enter(market, "udi", {MAY_5: "8.600000"})
    shown = calculate(market, note, 100_000)
    first = shown["payments"].page[0]
    assert (str(first.interest), str(first.principal)) == ("265174.19", "21308640.00")
    assert shown["behind"]["unit"] == Decimal("8.523456")


def test_a_reopenings_winner_gets_the_whole_coupon_and_bears_tax_from_its_settlement(office, market):
    set_rate(market)
    mark(office, market.alfa)
    mark(office, market.beta)
    issue_long(office)
    market.decide(close_reopening(market))
    office.go(JUNE_9)
    office.go(date(2027, 10, 6))
    # Ten coupons of 8% at a yield of 8.50 are worth 98.017194, and 1.40 has accrued.
    assert got(office, market.beta, "placement", "interest") == ["-49708597.00", "2022222.22"]
    # 119 days on $50M, and 182 on $100M.
    assert got(office, market.beta, "tax") + got(office, market.alfa, "tax") == ["-146712.33", "-448767.12"]
    check_ledger()


def test_a_part_call_of_a_compounded_note_and_the_coupon_after_it(office, market):
    def enter_until(last):
        days = (date(2027, 4, 1) + timedelta(days=step) for step in range(40))
        enter(market, "tiie_fondeo", {day: f"7.{day.day:02}" for day in days if day.weekday() < 5 and day <= last})

    set_rate(market)
    mark(office, market.beta)
    enter_until(MONDAY)
    note = issue(office, "0.25", days=28, reference="tiie_fondeo", call_premiums=CALLABLE["call_premiums"][:1])
    call(market, note, APRIL_22, "33.3333")
    for day in (APRIL_22, MAY_5):
        office.go(day - timedelta(days=1))
        enter_until(day - timedelta(days=2))
        office.go(day)
    # With the spread, 5 to 20 April compound to 7.38, and 5 April to 3 May to 7.45.
    assert got(office, market.beta, *PAID) == ["34166.60", "11277755.22", "128765.37", "22222211.11"]
    # 15 days on the whole face, and 13 on what is left.
    assert got(office, market.beta, "tax") == ["-12328.75", "-7123.28"]
    check_ledger()

    enter(market, "tiie_fondeo", {date(2027, 4, 9): "8.00"})
    [shown] = calculate(market, note, 333_333)["calls"].page
    assert (str(shown.accrued), str(shown.principal + shown.premium)) == ("34166.60", "11277755.22")


def test_a_part_payment_bears_what_tax_it_covers_and_the_rest_follows(office, market):
    set_rate(market)
    mark(office, market.beta)
    note = issue(office, is_funded=False)
    office.go(MAY_5)
    office.give(market.issuer, 6000)
    pay(market, note, 6000)
    office.go(date(2027, 5, 12))
    office.give(market.issuer, 10 * M)
    office.work()
    office.go(JUNE_2)
    # 185,962.78 × 9.25 × 7 / 36000 is default interest.
    assert got(office, market.beta, "interest", "arrears") == ["2000.00", "185962.78", "334.47", "187962.78"]
    # 28 days bear 23,013.68. The default interest takes what it covers of the next 7 days' 5,753.42, and the next
    # coupon the rest with 21 days' 17,260.26.
    assert got(office, market.beta, "tax") == ["-2000.00", "-21013.68", "-334.47", "-22679.21"]
    assert open_lines() == []
    check_ledger()
