"""Trades between two holders, one of which settles outside."""

from datetime import date

import pytest

from apps.otc.services import trades
from tests.custody.office import check_ledger, open_lines
from tests.depository.depository import answer, confirm, listed, register, send, upload
from tests.market import M, key
from tests.otc.counter import Counter, stage
from tests.servicing.notes import MAY_5


@pytest.fixture
def counter(office, market):
    counter = Counter(office)
    register(market, market.investor)
    register(market, market.alfa, is_outside=False)
    yield counter
    assert counter.cash(market.investor) == 100 * M
    check_ledger()


def test_a_reporto_settles_leg_by_leg_and_its_coupon_goes_back_outside(counter, market):
    alfa, fund = market.alfa, market.investor
    trade = counter.trade(ends_on=date(2027, 5, 14), haircut="2", reporto_rate="7.10")
    counter.work()
    assert listed(market, fund, "kind", "state") == [("reporto", "to_send"), ("repurchase", "held")]
    assert "It settles at the depository" in market.browser(fund).get(f"/otc/trades/{trade.id}/").text
    assert confirm(market, alfa, fund) == [(0, 1, 0), (1, 0, 0)]
    counter.work()
    assert (stage(trade), counter.titles(fund)) == ("running", 1000)
    ends = {user: send(market, user) for user in (alfa, fund)}
    assert "{2:I541" in ends[alfa] and "SETR//REPU" in ends[alfa] and "SETR//RVPO" in ends[fund]

    counter.go(MAY_5)
    assert listed(market, fund, "kind", "side", "cash")[1:] == [("interest", "D", "563.89"), ("claim", "R", "563.89")]
    assert confirm(market, fund, alfa) == [(1, 1, 0), (1, 0, 0)]
    counter.go(date(2027, 5, 14))
    assert [upload(market, user, answer(text)) for user, text in ends.items()] == [(0, 1, 0), (1, 0, 0)]
    assert (stage(trade), counter.titles(fund), open_lines()) == ("settled", 0, [])


def test_a_trade_that_both_sides_cancel_is_cancelled_at_the_depository(counter, market):
    trade = counter.trade()
    send(market, market.investor)
    for user in (market.alfa, market.investor):
        trades.cancel_trade(by=user, trade=trade, key=key())
    assert listed(market, market.investor, "state") == [("to_cancel",)] and listed(market, market.alfa) == []
    assert ":23G:CANC" in send(market, market.investor)
