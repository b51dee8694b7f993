from tests.events.test_feed import of_type, types
from tests.market import THURSDAY, M
from tests.otc.counter import Counter
from tests.servicing.notes import MAY_5, drain, issue


def test_trades_settlements_and_payments_are_told_to_their_own_sides(office):
    market = office.market
    note = issue(office)
    office.give(office.out, M)
    trade = office.deal(office.out, office.alfa, 1000, "100", office.book(note.security.symbol))
    office.go(THURSDAY)
    [sold] = of_type(market, office.alfa, "trade.executed")
    assert sold == {
        **{"trade": trade.id, "listing": trade.listing_id, "symbol": "ACME 00127", "order": trade.sell_order_id},
        **{"side": "sell", "qty": 1000, "price": "100.0000"},
    }
    assert of_type(market, market.alfa, "trade.executed") == []
    settled = of_type(market, market.alfa, "settlement.settled")
    assert [(one["kind"], one["titles"], one["cash"]) for one in settled] == [
        *(("placement", 666_667, "-66666700.00"), ("trade", -1000, "100020.14"))
    ]

    drain(office, market.issuer)
    office.go(MAY_5)
    office.give(market.issuer, M)
    office.work()
    assert types(market, market.beta)[-2:] == ["payment.failed", "payment.settled"]
    assert [one["cash"] for one in of_type(market, market.beta, "payment.settled")] == ["187962.78"]
    # One event for all three holders.
    assert [one["cash"] for one in of_type(market, market.issuer, "payment.settled")] == ["-563888.90"]


def test_dealing_over_the_counter_is_told_only_to_those_in_it(office):
    counter, market = Counter(office), office.market
    request = counter.ask(market.beta, market.investor)
    counter.quote(request, market.investor, "7.30")
    trade = counter.hit(request, market.investor)
    counter.propose()
    assert types(market, market.beta)[-1:] == ["quote_request.received"]
    assert types(market, market.alfa)[-2:] == ["quote.received", "otc_trade.agreed"]
    assert types(market, market.investor)[-3:] == ["quote_request.received", "otc_trade.agreed", "ticket.received"]
    [agreed] = of_type(market, market.investor, "otc_trade.agreed")
    assert (agreed["trade"], agreed["side"], agreed["cash"]) == (trade.id, "buy", f"{trade.cash / 100:.2f}")
