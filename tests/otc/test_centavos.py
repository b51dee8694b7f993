"""Dealing with taxable accounts, in existing debt and over a holiday. The figures are worked out in the comments."""

from datetime import date
from decimal import Decimal

from apps.custody.models import Cebur
from apps.servicing.models import TaxLine
from tests.market import M, refused
from tests.otc.counter import stage
from tests.otc.test_reportos import MAY_14, reporto
from tests.servicing.notes import JUNE_2, MAY_5, got
from tests.servicing.test_tax import mark, set_rate
from tests.treasury.sheets import FIXED, load

EVE, HOLIDAY, FRIDAY, MONDAY = (date(2027, 9, day) for day in (15, 16, 17, 20))


def make_taxable(office, market):
    set_rate(market)
    for user in (market.alfa, market.investor):
        mark(office, user)


def test_a_taxable_seller_bears_its_days_at_the_sale_and_the_buyer_its_own_at_the_coupon(counter, office, market):
    make_taxable(office, market)
    counter.trade(titles=500_000)
    counter.work()
    counter.go(MAY_5)
    # 0.009 / 365 of 66,666,700 × 9, of 16,666,700 × 19, and of 50,000,000 × 19.
    assert got(office, market.alfa, "tax") == ["-14794.53", "-7808.23"]
    assert got(office, market.investor, "tax") == ["-23424.66"]


def test_each_day_of_a_reporto_is_taxed_once_and_its_coupon_goes_back_whole(counter, office, market):
    make_taxable(office, market)
    reporto(counter, MAY_14, titles=100_000)
    counter.work()
    for day in (MAY_5, MAY_14, JUNE_2):
        counter.go(day)
    assert got(office, market.alfa, "claim") == ["56388.89"]
    # 0.009 / 365 of 66,666,700 × 28, less the buyer's 10,000,000 × 19 and then × 9.
    assert got(office, market.alfa, "tax") == ["-41342.49", "-43808.24"]
    lines = TaxLine.objects.filter(account=office.account(market.investor)).order_by("id")
    assert list(lines.values_list("assessed", "withheld")) == [(4_684_93, 4_684_93), (2_219_18, 0)]


def test_existing_debt_is_dealt_in_around_a_coupon_that_falls_on_a_holiday(counter, office, market):
    days = {"issue_date": "2026-09-17", "maturity_date": "2028-09-14"}
    load(market, FIXED | days | {"ticker": "ACME 26", "custodian": "alfa", "held": "600,000"})
    counter.note = Cebur.objects.get(security__symbol="ACME 26")
    counter.go(EVE)
    at_par = {"given": "price", "rate": "100"}
    for day in (HOLIDAY, date(2027, 9, 23)):
        with refused("settlement_invalid"):
            counter.propose(**at_par, settles_on=day)
    assert counter.propose(**at_par, settles_on=date(2027, 9, 22)).reference_rate == 9
    with refused("end_invalid"):
        reporto(counter, HOLIDAY, **at_par)

    # 9% for the 181 days since 18 March.
    assert counter.trade(**at_par).cash == 104_525_00
    lent = reporto(counter, MONDAY, to=market.outsider, reporto_rate="8.50", **at_par)
    # 104.525 × 0.98, and 102,434.50 × 8.50 × 5 / 36000 = 120.9296.
    assert (lent.cash, lent.premium) == (102_434_50, 120_93)
    counter.work()
    counter.go(HOLIDAY)
    after = counter.trade(**at_par)
    assert (after.settles_on, after.cash) == (FRIDAY, 100_000_00)
    for day in (FRIDAY, MONDAY):
        counter.go(day)
    # The period runs to the day of payment, which makes 183 days.
    assert got(office, market.investor, "interest") == got(office, market.alfa, "claim") == ["4575.00"]
    assert (stage(lent), stage(after)) == ("settled", "settled")
    assert counter.cash(market.outsider) == 100 * M + Decimal("120.93")
