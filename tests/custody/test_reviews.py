"""Cancelling trades (5.085.01 to 5.089)."""

import random
from datetime import timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.urls import reverse

from apps.clearing.models import Review
from apps.clearing.services import reviews
from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.custody.models import Balance
from apps.custody.services import ledger
from apps.exchange.models import Cancellation, Close, Minute, Trade
from apps.exchange.queries import closes
from tests.custody.office import check_ledger, last_letter, open_lines
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, refused


def ask(office, trade, basis="agreement", by=None):
    terms = {"trade": trade, "basis": basis, "reason": "Error de captura", "clients_told": True}
    return Review.objects.get(id=office.do(reviews.request_review, by or office.alfa, **terms))


def step(office, by, review, name):
    office.do(reviews.take_step, by, review=review, step=name, clients_told=True)
    review.refresh_from_db()


def later(office, **time):
    sandbox.travel_to(clock.now() + timedelta(**time))
    office.work(1)


def test_5_086_an_agreement_reverses_the_settlement_and_the_days_prices_and_costs_each_a_fee(office, market):
    for user in (office.alfa, office.out):
        office.give(user, 2000)
    office.deal(office.alfa, office.alfa, 100, "101")
    later(office, minutes=2)
    trade = office.deal(office.alfa, office.out, 200, "104")
    with refused("clients_not_told"):
        office.do(reviews.request_review, office.alfa, trade=trade, basis="agreement", reason="x")
    review = ask(office, trade)
    for by, name in ((office.alfa, "accept"), (office.operator, "cancel"), (office.out, "cancel")):
        with refused("not_now"):
            step(office, by, review, name)
    assert "Alfa" not in market.browser(office.out).get(f"/trade-reviews/{review.id}/").text
    step(office, office.out, review, "accept")
    step(office, office.operator, review, "cancel")
    office.work()

    quote = office.quote()
    assert (quote["last"], quote["volume"], quote["high_limit"]) == ("101.00", 100, "106.05")
    assert [str(price) for price in Minute.objects.values_list("price", flat=True)] == ["101.0000"]
    assert not Balance.objects.filter(security=office.share).exclude(due_in=0, due_out=0).exists()
    assert [one["is_cancelled"] for one in market.api(office.out).read("market/fills/")["results"]] == [True]
    assert all("review_cancelled" in market.notices(user) for user in (office.alfa, office.out))
    assert "Alfa Ficticia,Out Ficticia" in market.browser(market.auditor).get("/trade-reviews/cancelled.csv").text
    with refused("settled"):
        ask(office, trade)
    office.go(TUESDAY)
    assert [office.held(user) for user in (office.alfa, office.out)] == [{"MXN": "500.00"}] * 2
    assert (ledger.fees().balances.get().total, office.quote()["reference"]) == (300_000, "101.00")
    check_ledger()


def test_5_085_01_a_settled_trade_cannot_be_cancelled(office):
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    trade = office.deal(office.alfa, office.out, 10, "100")
    review = ask(office, trade)
    step(office, office.out, review, "accept")
    office.go(TUESDAY)
    with refused("not_now"):
        step(office, office.operator, review, "cancel")
    with refused("settled"):
        ask(office, trade)
    assert Review.objects.get().state == "lapsed" and office.held(office.alfa)["ACME A"] == 10


def test_5_086_after_the_close_no_agreement_may_move_the_closing_price(office):
    early = office.deal(office.alfa, office.out, 100, "101")
    office.go(MONDAY, 13, 50)
    late = office.deal(office.alfa, office.out, 100, "102")
    office.go(MONDAY, 15)
    with refused("moves_the_close"):
        ask(office, late)
    assert ask(office, early).state == "proposed"


def test_after_the_close_an_agreement_is_offered_only_for_a_trade_that_did_not_set_the_price(office, market):
    early = office.deal(office.alfa, office.out, 100, "101")
    office.go(MONDAY, 13, 50)
    late = office.deal(office.alfa, office.out, 100, "102")
    browser, fills = market.browser(office.alfa), "/market/orders/?show=fills"
    asks = {trade: reverse("new-trade-review", args=[trade.id]) for trade in (early, late)}
    assert all(path in browser.get(fills).text for path in asks.values())
    office.go(MONDAY, 15)
    for page in (browser.get(fills).text, browser.get(f"/market/{office.listing.id}/").text):
        assert asks[early] in page and asks[late] not in page
    assert "a trade that set the closing price" in browser.get(asks[late], follow=True).text


def test_an_agreement_that_the_close_has_overtaken_can_only_be_declined(office, market):
    review = ask(office, office.deal(office.alfa, office.out, 100, "102"))
    browser, path = market.browser(office.out), f"/trade-reviews/{review.id}/"
    assert 'value="accept"' in browser.get(path).text
    office.go(MONDAY, 15)
    assert 'value="accept"' not in browser.get(path).text
    assert market.api(office.out).read(path[1:])["steps"] == ["decline"]
    stale = browser.post(path, {"do": "accept", "clients_told": "on", "key": "stale"})
    assert "a trade that set the closing price" in stale.text


@pytest.mark.parametrize("seed", range(4))
def test_a_trade_set_the_close_exactly_if_the_day_would_close_elsewhere_without_it(office, seed):
    chance, trades = random.Random(seed), []
    for hour, minute in [(10, 0)] * 2 + [(13, 50)] * seed:
        office.go(MONDAY, hour, minute + len(trades))
        qty, price = chance.choice([10, 100, 300]), chance.choice(["100", "100.01", "101"])
        trades.append(office.deal(office.alfa, office.out, qty, price))
    office.go(MONDAY, 15)
    close = Close.objects.get(listing=office.listing, day=MONDAY)

    def close_on(standing):
        priced = [trade for trade in standing if trade.sets_price]
        recent = [trade for trade in priced if trade.at >= at(MONDAY, 13, 50)] or priced[-1:]
        if not recent:
            return close.reference
        average = sum(trade.qty * trade.price for trade in recent) / sum(trade.qty for trade in recent)
        return average.quantize(Decimal("0.01"), ROUND_HALF_UP)

    assert close_on(trades) == close.price
    moving = {trade.id for trade in trades if close_on([one for one in trades if one != trade]) != close.price}
    assert closes.find_setters(trades) == moving


def sweep_up(office, *prices, qty=600):
    for price in prices:
        office.send(office.out, "sell", qty, price)
    office.place(office.alfa, "buy", qty * len(prices), prices[-1])
    return Trade.objects.latest("id")


def test_5_085_01_an_error_needs_value_and_either_a_far_price_or_a_days_volume(office):
    with refused("too_small"):
        ask(office, sweep_up(office, "104"), "error")
    with refused("not_an_error"):
        ask(office, sweep_up(office, "105", "107.12"), "error")
    office.go(TUESDAY)
    with refused("not_an_error"):
        ask(office, sweep_up(office, "107.12", qty=1799), "error")
    assert ask(office, sweep_up(office, "107.12", qty=1800), "error").state == "requested"


def test_5_087_the_three_clocks(office, market):
    trade = sweep_up(office, "101", "104")
    later(office, minutes=14, seconds=50)
    review = ask(office, trade, "error")
    assert (
        review.trades.count() == 2 and market.browser(office.out).get(f"/trade-reviews/{review.id}/").status_code == 404
    )
    later(office, seconds=11)
    with refused("too_late"):
        ask(office, trade, "error", office.out)
    later(office, minutes=19, seconds=30)
    step(office, office.operator, review, "admit")
    assert "review_reviewing" in market.notices(office.out)
    later(office, minutes=59)
    assert Review.objects.get().state == "reviewing"
    # The clock decides, even before a worker has noticed.
    sandbox.travel_to(review.deadline)
    with refused("not_now"):
        step(office, office.operator, review, "cancel")
    office.work()
    assert Review.objects.get().state == "lapsed" and market.notices(office.alfa).count("review_lapsed") == 1

    ignored = ask(office, sweep_up(office, "105", "108"), "error")
    later(office, minutes=20)
    assert Review.objects.get(id=ignored.id).state == "lapsed" and not Cancellation.objects.exists()


def test_5_087_the_operator_sees_the_evidence_and_other_members_hear_of_the_trades_but_not_whose(office, market):
    trade, book = office.deal(office.alfa, office.alfa, 1000, "104"), office.listing.id
    review, page = ask(office, trade, "error"), market.browser(office.out)
    found = market.api(office.operator).read(f"trade-reviews/{review.id}/evidence/")
    assert [found[name] for name in ("value", "move_pct", "is_far", "is_large")] == ["104000.00", "4.00", True, False]
    assert "4.00% (100.00 → 104.00)" in market.browser(office.operator).get(f"/trade-reviews/{review.id}/").text
    assert market.api(office.out).read(f"listings/{book}/trades/under-review/")["results"] == []
    step(office, office.operator, review, "admit")
    told = last_letter(office.out, "trades_under_review")
    assert "1,000 @ 104.00" in told and "Alfa" not in told and "captura" not in told
    assert "may be cancelled: 1" in page.get(f"/market/{book}/").text
    assert "Under review" in page.get(f"/market/{book}/trades/").text
    later(office, minutes=60)
    assert market.notices(office.out)[-2:] == ["trades_under_review", "trades_stand"]
    assert "trades_stand" not in market.notices(office.alfa)


def test_5_088_a_ruling_after_the_close_corrects_the_closing_price_on_both_venues(office):
    office.go(MONDAY, 13, 50)
    office.deal(office.alfa, office.out, 100, "100.50")
    review = ask(office, sweep_up(office, "103", "105"), "error")
    step(office, office.operator, review, "admit")
    office.go(MONDAY, 14, 20)
    assert [office.quote(book)["closing"] for book in (office.listing, office.twin)] == ["103.73"] * 2
    step(office, office.operator, review, "cancel")
    office.work()
    close = Close.objects.get(listing=office.listing)
    assert (str(close.price), close.volume) == ("100.5000", 100)
    assert [line[0] for line in open_lines()] == ["trade", "fee"]
    office.go(TUESDAY)
    assert [office.quote(book)["reference"] for book in (office.listing, office.twin)] == ["100.50"] * 2


def test_5_085_01_the_exchange_cancels_a_period_of_its_own_accord_and_charges_nothing(office):
    office.deal(office.alfa, office.out, 100, "101")
    office.go(MONDAY, 10)
    office.deal(office.alfa, office.out, 100, "102")
    office.deal(office.out, office.alfa, 100, "103")
    period = {"venue": office.venue, "starts": at(MONDAY, 10), "ends": at(MONDAY, 11), "reason": "Falla"}
    step(
        office,
        office.operator,
        Review.objects.get(id=office.do(reviews.open_for_failure, office.operator, **period)),
        "cancel",
    )
    assert office.quote()["last"] == "101.00" and open_lines() == [("trade", "pending", 100, "10100.00", "", "")]


@pytest.mark.parametrize(
    ("steps", "ending", "told"),
    [
        ([("out", "decline")], "declined", "alfa"),
        ([("alfa", "withdraw")], "withdrawn", "out"),
        ([("out", "accept"), ("operator", "uphold")], "upheld", "alfa"),
    ],
)
def test_a_review_that_cancels_nothing_is_told_and_its_trade_settles(office, market, steps, ending, told):
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    review = ask(office, office.deal(office.alfa, office.out, 100, "100"))
    for who, name in steps:
        step(office, getattr(office, who), review, name)
    assert review.state == ending and f"review_{ending}" in market.notices(getattr(office, told))
    office.go(WEDNESDAY)
    assert office.held(office.alfa) == {"MXN": "990000.00", "ACME A": 100} and not Cancellation.objects.exists()
