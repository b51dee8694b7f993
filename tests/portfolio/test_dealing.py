"""Trades between two holders and reportos, in the marks, the portfolio and the calendar."""

from datetime import date
from decimal import Decimal

import pytest

from apps.custody.models import Depositor, Entry
from apps.otc.services import trades
from tests.market import key
from tests.otc.counter import FRIDAY, Counter
from tests.otc.test_reportos import reporto
from tests.portfolio.reading import amounts, holdings, moved, promised
from tests.servicing.notes import JUNE_2, JUNE_30, MAY_5

APRIL_19, MAY_14 = date(2027, 4, 19), date(2027, 5, 14)


@pytest.fixture
def counter(office):
    return Counter(office)


def test_a_trade_is_its_buyers_cost_at_once_and_others_price_only_while_it_is_published(counter, market):
    def price():
        return holdings(market, market.beta, "price_source", "yield")[0]

    trade = counter.trade(rate="7.60", settles_on=APRIL_19)
    assert holdings(market, market.investor, "to_settle", "average_cost") == [(1000, f"{trade.clean}")]
    counter.go(FRIDAY, 10, 14)
    assert price() == ("placement", "7.2500")
    counter.go(FRIDAY, 10, 16)
    assert price() == ("trade", "7.6000")
    for user in (market.alfa, market.investor):
        trades.cancel_trade(by=user, trade=trade, key=key())
    assert price() == ("placement", "7.2500")
    assert holdings(market, market.investor, "titles") == amounts(market, market.investor) == []


def test_a_reporto_leaves_the_titles_their_cost_and_their_interest_with_the_seller(counter, market):
    def owned():
        names = ("titles", "lent", "average_cost")
        return [holdings(market, user, *names) for user in (market.alfa, market.investor)]

    reporto(counter, MAY_14, settles_on=APRIL_19)
    assert owned() == [[(666_667, 0, "100.000000")], []]
    assert [kind for _day, kind, _amount in amounts(market, market.investor)] == ["reporto", "repurchase"]
    said = [promised(market, user) for user in (market.alfa, market.investor)]
    start = Entry.objects.latest("id").id
    for day in (APRIL_19, MAY_5):
        counter.go(day)
        assert owned() == [[(666_667, 1000, "100.000000")], [(0, -1000, None)]]
    assert "In on reporto or loan: 1,000" in market.browser(market.investor).get("/portfolio/").text
    counter.go(MAY_14)
    assert owned() == [[(666_667, 0, "100.000000")], []]
    for day in (JUNE_2, JUNE_30):
        counter.go(day)
    assert moved(market.investor, after=start) == said[1]
    done = moved(market.alfa, after=start)
    assert done.keys() == said[0].keys() and all(abs(done[day] - said[0][day]) <= Decimal("0.01") for day in done)


def test_a_trade_that_settles_outside_has_its_cost_and_its_cash(counter, market):
    for number, user in enumerate((market.investor, market.alfa)):
        Depositor.objects.create(organisation=user.organisation, is_outside=not number, account=f"0100{number}")
    trade = counter.trade()
    counter.work()
    assert holdings(market, market.investor, "titles", "held", "average_cost") == [(1000, 0, f"{trade.clean}")]
    assert amounts(market, market.investor)[0] == ("2027-04-16", "trade", f"-{Decimal(trade.cash) / 100:.2f}")
