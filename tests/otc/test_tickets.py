from datetime import date, timedelta
from decimal import Decimal

import pytest

from apps.core import clock, sandbox
from apps.core.calendar import end_of
from apps.custody.models import Security, Settlement
from apps.custody.services import settlement
from apps.otc.models import Ticket, Trade
from apps.otc.queries.tape import list_published
from apps.otc.services import tickets, trades
from tests.market import M, hire, key, one_line, pdf_text, refused
from tests.otc.counter import CALLABLE, FRIDAY, Counter, copy_note, stage
from tests.servicing.notes import JUNE_30, MAY_5, drain, enter_daily, got, move

MONDAY, TUESDAY, THURSDAY = date(2027, 4, 19), date(2027, 4, 20), date(2027, 4, 22)


def body(counter, **more):
    other = counter.market.investor.organisation_id
    return {"symbol": counter.symbol, "side": "sell", "counterparty": other, "titles": 1000} | more


def test_a_fund_that_is_no_exchange_member_buys_by_yield_and_settles_the_same_day(counter, market):
    before = counter.cash(market.alfa)
    answer = market.api(market.alfa).send("post", "tickets/", body(counter, **{"yield": "7.25"}))
    ticket = answer.json()
    # With c = 7.25 × 28 / 36000, the dirty price is 100 × (1 + c) ^ (9 / 28) = 100.180904, and 9 days accrue 0.18125.
    assert (answer.status_code, ticket["state"], ticket["settles_on"]) == (201, "proposed", "2027-04-16")
    assert (ticket["clean"], ticket["accrued"], ticket["cash"]) == ("99.999654", "0.181250", "100180.90")

    agreed = market.api(market.investor).send("post", f"tickets/{ticket['id']}/confirm/").json()
    counter.work()
    assert (agreed["state"], counter.titles(market.investor)) == ("agreed", 1000)
    assert counter.cash(market.alfa) - before == 100 * M - counter.cash(market.investor) == Decimal("100180.90")
    assert market.api(market.alfa).read(f"otc-trades/{agreed['trade']}/")["state"] == "settled"
    text = pdf_text(market.api(market.investor).get(f"/api/v1/otc-trades/{agreed['trade']}/confirmation.pdf").content)
    assert all(part in text for part in ("You buy", "Alfa Ficticia", "7.25%", "99.999654", "$100,180.90"))


def test_a_price_gives_its_yield_to_six_decimals_and_that_yield_the_price(counter):
    by_price = counter.propose(given="price", rate="99.95")
    assert by_price.yield_rate != round(by_price.yield_rate, 4)
    assert counter.propose(rate=by_price.yield_rate).clean == Decimal("99.95")


def test_a_floater_is_dealt_by_its_spread(office, market):
    enter_daily(market, "7.00", date(2027, 3, 22), last=date(2027, 4, 2))
    counter = Counter(office, rate="0.30", reference="tiie_fondeo")
    enter_daily(market, "7.00", date(2027, 4, 5))
    with refused("quoted_by_spread"):
        counter.propose()
    ticket = counter.propose(given="spread", rate="0.35")
    assert (ticket.spread, ticket.reference_rate, round(ticket.yield_rate, 1)) == tuple(
        map(Decimal, (".35", ".3", "7.4"))
    )
    with refused("off_market"):
        counter.propose(given="price", rate="96")


def test_only_the_very_version_that_was_seen_binds(counter, market):
    first = counter.propose()
    second = counter.propose(market.investor, market.alfa, side="buy", rate="7.30", replaces_id=first.id)
    with refused("ticket_replaced"):
        counter.confirm(first)
    with refused("forbidden"):
        counter.confirm(second, market.investor)
    assert counter.confirm(second, market.trader).yield_rate == Decimal("7.30")
    with refused("ticket_agreed"):
        counter.confirm(second, market.alfa)
    with refused("ticket_unknown"):
        counter.propose(market.beta, market.alfa, replaces_id=counter.propose().id)
    assert Trade.objects.count() == 1


def test_a_ticket_ends_when_it_is_withdrawn_declined_or_its_day_is_over(counter, market):
    withdrawn, declined, left = (counter.propose(settles_on=MONDAY) for _ticket in range(3))
    tickets.drop_ticket(by=market.alfa, ticket=withdrawn, key=key())
    tickets.drop_ticket(by=market.investor, ticket=declined, key=key())
    sandbox.travel_to(end_of(FRIDAY))
    for ticket, state in ((withdrawn, "withdrawn"), (declined, "declined"), (left, "lapsed")):
        with refused(f"ticket_{state}"):
            counter.confirm(ticket)
    counter.work()
    assert list(Ticket.objects.order_by("id").values_list("state", flat=True)) == ["withdrawn", "declined", "lapsed"]


def test_a_retry_makes_one_ticket_and_one_trade(counter, market):
    seller, buyer = market.api(market.alfa), market.api(market.investor)
    first, again = (seller.send("post", "tickets/", body(counter, price="100"), "k").json() for _try in range(2))
    assert first == again
    assert seller.send("post", "tickets/", body(counter, price="99.99"), "k").status_code == 409
    assert [buyer.send("post", f"tickets/{first['id']}/confirm/", key="c").status_code for _try in "12"] == [200, 200]
    assert (Ticket.objects.count(), Trade.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"settles_on": "2027-04-15"}, "settlement_invalid"),
        ({"settles_on": "2027-04-17"}, "settlement_invalid"),
        ({"settles_on": "2027-04-23"}, "settlement_invalid"),
        ({"titles": 0}, "titles_invalid"),
        ({"titles": 666_668}, "not_available"),
        ({"symbol": "ACME A"}, "note_unknown"),
        ({"counterparty": 2**40}, "counterparty_unknown"),
        ({"account": 2**40}, "account_unknown"),
        ({"price": "100"}, "one_figure"),
        ({"yield": "7.1234567"}, "figure_invalid"),
        ({"yield": "5000"}, "no_price"),
        ({"haircut": "2"}, "reporto_incomplete"),
    ],
)
def test_a_mistake_is_named(counter, market, changes, code):
    answer = market.api(market.alfa).send("post", "tickets/", body(counter, **{"yield": "7.25"}) | changes)
    assert ([error["code"] for error in answer.json()["errors"]], Ticket.objects.count()) == ([code], 0)


def test_a_seller_counts_what_is_due_in_by_the_day_and_keeps_what_it_owes_later(counter, market):
    fund, other = market.investor, market.outsider
    counter.trade(settles_on=MONDAY)
    with refused("not_available"):
        counter.propose(fund, other)
    counter.trade(fund, other, settles_on=THURSDAY, titles=600)
    with refused("not_available"):
        counter.propose(fund, other, settles_on=TUESDAY, titles=401)
    counter.trade(fund, other, settles_on=MONDAY, titles=400)
    counter.go(THURSDAY)
    assert (counter.titles(fund), counter.titles(other)) == (0, 1000)


def test_titles_that_went_elsewhere_stop_a_confirmation_without_telling_how_many_are_left(counter, market):
    first, second = (counter.propose(titles=400_000) for _ticket in "12")
    counter.confirm(first)
    with refused("not_available") as caught:
        counter.confirm(second)
    assert "266" not in str(caught.value)


def test_a_client_account_sells_and_the_other_side_never_learns_its_name(counter, office, market):
    move(office, counter.note, 5000, to="Canario")
    ticket = counter.propose(account_id=office.account(market.alfa, "Canario").id, titles=5000)
    trade = counter.confirm(ticket)
    counter.work()
    assert office.held(market.alfa, "Canario") == {"MXN": "500904.52"}
    for path in (f"/otc/tickets/{ticket.id}/", f"/otc/trades/{trade.id}/"):
        assert "Canario" in market.browser(market.alfa).get(path).text
        assert "Canario" not in market.browser(market.investor).get(path).text


def test_a_rate_far_from_the_reference_is_typed_again_by_both_sides_and_flagged(counter, market):
    assert not counter.propose(rate="8.25").is_off_market
    with refused("off_market") as caught:
        counter.propose(rate="8.26")
    assert "101 basis points" in str(caught.value)
    with refused("rate_differs"):
        counter.propose(rate="8.26", rate_again="8.3")
    ticket = counter.propose(rate="8.26", rate_again="8.26")
    with refused("off_market"):
        counter.confirm(ticket)
    trade = counter.confirm(ticket, rate_again=Decimal("8.260"))
    counter.trade()
    assert market.notices(market.operator).count("otc_off_market") == 1
    assert [row["id"] for row in market.api(market.auditor).read("otc-trades/?off_market=true")["results"]] == [
        trade.id
    ]


def test_a_trade_off_the_market_is_published_and_moves_no_reference_or_valuation(counter, market):
    counter.trade(rate="7.40")
    ticket = counter.propose(rate="30", rate_again="30", titles=1)
    trade = counter.confirm(ticket, rate_again=Decimal(30))
    sandbox.travel_to(trade.agreed_at + timedelta(minutes=15))
    assert (list_published(clock.now()).count(), counter.propose().reference_rate) == (2, Decimal("7.40"))
    assert [row["yield"] for row in market.api(market.beta).read("portfolio/")["results"]] == ["7.4000"]


def test_a_trade_is_published_and_becomes_the_reference_only_after_15_minutes(counter):
    trade = counter.trade(rate="8.00")
    sandbox.travel_to(trade.agreed_at + timedelta(minutes=14))
    assert (list_published(clock.now()).count(), counter.propose().reference_rate) == (0, Decimal("7.25"))
    sandbox.travel_to(trade.agreed_at + timedelta(minutes=15))
    assert (list_published(clock.now()).count(), counter.propose().reference_rate) == (1, Decimal(8))


def test_a_trade_that_is_given_up_is_no_longer_published_or_the_reference(counter, office, market):
    drain(office, market.investor)
    trade = counter.trade(rate="8.00")
    sandbox.travel_to(trade.agreed_at + timedelta(minutes=15))
    counter.work()
    assert (stage(trade), counter.propose().reference_rate) == ("failed", Decimal(8))
    line = Settlement.objects.get(source=trade.sources[0])
    settlement.drop(by=market.operator, settlement=line, reason="Sin fondos", key=key())
    assert (list_published(clock.now()).count(), counter.propose().reference_rate) == (0, Decimal("7.25"))


def test_a_trade_is_cancelled_only_by_both_sides_and_only_until_it_settles(counter, market):
    cancelled, kept = (counter.trade(settles_on=MONDAY) for _trade in "12")
    for trade in (cancelled, kept):
        trades.cancel_trade(by=market.alfa, trade=trade, key=key())
        trades.cancel_trade(by=market.trader, trade=trade, key=key())
    assert stage(cancelled) == "pending"
    trades.cancel_trade(by=market.investor, trade=cancelled, key=key())
    trades.keep_trade(by=market.investor, trade=kept, key=key())
    trades.cancel_trade(by=market.investor, trade=kept, key=key())
    counter.go(MONDAY)
    with refused("not_cancellable"):
        trades.cancel_trade(by=market.alfa, trade=kept, key=key())
    assert (stage(cancelled), stage(kept), counter.titles(market.investor)) == ("cancelled", "settled", 1000)
    assert list(list_published(clock.now())) == [kept]


def test_a_trade_for_a_payment_day_has_no_accrued_interest_and_the_seller_is_paid(counter, office, market):
    counter.go(date(2027, 5, 3))
    trade = counter.trade(settles_on=MAY_5)
    counter.go(MAY_5)
    assert (trade.accrued, trade.cash, counter.titles(market.investor)) == (0, 100_000_00, 1000)
    assert got(office, market.investor, "interest", "claim") == []


def test_a_buyer_that_pays_after_a_coupon_is_credited_with_it(counter, office, market):
    counter.go(date(2027, 5, 4))
    drain(office, market.investor)
    trade = counter.trade()
    counter.work()
    assert stage(trade) == "failed"
    counter.go(MAY_5)
    office.give(market.investor, M)
    counter.work()
    # The coupon of 1,000 titles is 563.89.
    assert (stage(trade), (M - counter.cash(market.investor)) * 100) == ("settled", trade.cash - 563_89)


def test_no_trade_settles_on_a_day_when_the_note_is_or_could_be_repaid(office, market):
    counter = Counter(office, **CALLABLE)
    counter.propose(settles_on=MONDAY)
    with refused("may_be_called"):
        counter.propose(settles_on=TUESDAY)
    counter.go(JUNE_30 - timedelta(days=1))
    with refused("matured"):
        counter.propose(settles_on=JUNE_30)


def test_a_note_that_awaits_its_notice_is_refused_as_one_that_does_not_exist(counter, market):
    Security.objects.filter(id=counter.note.pk).update(awaits_notice=True)
    api = market.api(market.outsider)
    secret, unknown = (
        api.send("post", "tickets/", body(counter, side="buy", price="100", symbol=symbol)).json()
        for symbol in (counter.symbol, "NADA 00127")
    )
    assert secret == unknown


def test_a_user_who_may_only_view_cannot_deal(counter, market):
    ticket = counter.propose()
    onlooker = hire(market.investor, "onlooker", "view")
    with refused("forbidden"):
        counter.confirm(ticket, onlooker)
    assert "Confirm" not in market.browser(onlooker).get(f"/otc/tickets/{ticket.id}/").text


def test_the_pages_review_every_figure_and_ask_again_for_a_rate_that_is_far_off(counter, market):
    page = market.browser(market.alfa)
    typed = body(counter, symbol=counter.note.pk, price="96", settles_on="16/04/2027", key="k", step="review")
    text = page.post("/otc/tickets/new/", typed).text
    assert "type the rate again" in text and 'type="text" name="rate_again"' in text
    review = page.post("/otc/tickets/new/", typed | {"rate_again": "27.19"})
    text = one_line(review.text)
    assert all(part in text for part in ("27.194915%", "96.000000", "0.181250", "$96,181.25", "hundred thousand"))

    reviewed = {field.name: field.value() or "" for field in review.context["form"]} | {"step": "confirm"}
    assert "The cash has changed" in page.post("/otc/tickets/new/", reviewed | {"cash_seen": 1}).text
    assert page.post("/otc/tickets/new/", reviewed).url == page.post("/otc/tickets/new/", reviewed).url
    address = f"/otc/tickets/{Ticket.objects.get().id}/"
    other = market.browser(market.investor)
    assert "type the rate again" in other.post(address, {"key": "c", "step": "confirm"}).text
    first, second = (other.post(address, {"key": "c", "step": "confirm", "rate_again": "27.19"}) for _click in "12")
    assert first.url == second.url == f"/otc/trades/{Trade.objects.get().id}/"
    assert "already been agreed" in other.post(address, {"key": "d", "step": "confirm", "rate_again": "27.19"}).text


@pytest.mark.parametrize("rate", ["-89", "-60"])
def test_a_rate_that_gives_an_absurd_price_is_refused(office, market, rate):
    counter = Counter(office)
    counter.note = copy_note(counter, "ACME 57", days=10920, coupon_days=182)
    with refused("price_invalid"):
        counter.propose(rate=rate, rate_again=rate)
