"""Trades between two holders, one of which settles outside."""

from datetime import date
from decimal import Decimal

import pytest

from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Loan
from apps.custody.services import loans
from apps.depository.services import depositors
from apps.otc.services import trades
from tests.custody.office import check_ledger, open_lines
from tests.depository.depository import answer, confirm, listed, register, send, upload
from tests.market import M, key
from tests.otc.counter import Counter, stage
from tests.otc.test_reportos import MAY_14, reporto
from tests.portfolio.reading import holdings
from tests.servicing.notes import MAY_5, got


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
    assert listed(market, fund, "state")[2] == ("held",) and confirm(market, fund) == [(1, 0, 0)]
    assert confirm(market, fund, alfa) == [(0, 1, 0), (1, 0, 0)]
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


def test_a_coupon_that_its_issuer_pays_outside_goes_back_along_a_chain_only_once_it_is_confirmed(office, market):
    counter = Counter(office)
    register(market, market.issuer)
    register(market, market.outsider, is_outside=False)
    reporto(counter, MAY_14)
    reporto(counter, MAY_14, by=market.investor, to=market.outsider)
    counter.work()
    counter.go(MAY_5)
    assert [line[1] for line in open_lines() if line[0] == "claim"] == ["pending"] * 2
    # The other holders have confirmed nothing.
    assert confirm(market, market.outsider) == [(1, 0, 0)]
    assert (got(office, market.outsider, "claim"), got(office, market.alfa, "claim")) == (["-563.89"], ["563.89"])
    check_ledger()


def test_a_reportos_end_that_is_replaced_after_the_record_day_passes_its_coupon_back_once(counter, market):
    reporto(counter, MAY_14)
    confirm(market, market.alfa, market.investor)
    counter.work()
    send(market, market.investor)
    sandbox.travel_to(at(MAY_5, 0, 1))
    depositors.set_depositor(
        by=market.operator, organisation=market.investor.organisation, is_outside=True, account="9"
    )
    counter.go(MAY_5)
    assert [line[3] for line in open_lines() if line[0] == "claim"] == ["563.89"]


def test_titles_that_are_lent_and_not_yet_confirmed_are_still_held(counter, office, market):
    terms = {"security": counter.note.security, "titles": 100, "premium": Decimal(1), "due_on": MAY_14}
    register(market, office.out)
    office.do(
        loans.offer, office.alfa, lender=office.account(office.alfa), borrower=office.account(office.out), **terms
    )
    office.do(loans.answer, office.out, loan=Loan.objects.get(), is_accepted=True)
    assert holdings(market, market.alfa, "titles", "held", "lent", "to_settle") == [(666_667, 666_667, 0, 0)]
