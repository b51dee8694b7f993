from datetime import timedelta
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core import sandbox
from apps.notifications import live
from apps.otc.models import Trade
from apps.otc.services import quotes, requests
from tests.market import key, refused


def seen(market, user, request):
    return market.api(user).read(f"quote-requests/{request.id}/")


def test_the_asker_sees_the_quotes_ranked_and_each_dealer_only_its_own(counter, market):
    dealers = market.beta, market.investor, market.outsider
    request = counter.ask(*dealers)
    for dealer, rate in zip(dealers, ("7.31", "7.27", "7.29"), strict=True):
        counter.quote(request, dealer, rate)
    assert [one["yield"] for one in seen(market, market.alfa, request)["quotes"]] == [
        "7.270000",
        "7.290000",
        "7.310000",
    ]
    betas = seen(market, market.beta, request)
    assert (betas["side"], betas["dealers"], len(betas["quotes"])) == ("buy", [market.beta.organisation_id], 1)

    trade = counter.hit(request, market.investor)
    counter.work()
    assert (trade.yield_rate, counter.titles(market.investor)) == (Decimal("7.27"), 1000)
    won, lost = seen(market, market.investor, request), seen(market, market.beta, request)
    assert (won["state"], won["trade"], won["next_best_rate"]) == ("traded", trade.id, "7.290000")
    assert lost == betas | {"state": "lost"}


def test_a_buyer_ranks_the_highest_yield_first_and_a_tie_by_who_quoted_first(counter, market):
    counter.trade(to=market.outsider)
    dealers = market.alfa, market.beta, market.outsider
    request = counter.ask(*dealers, by=market.investor, side="buy")
    for dealer, rate in ((market.alfa, "7.20"), (market.outsider, "7.22"), (market.beta, "7.22")):
        counter.quote(request, dealer, rate)
    ranked = [one["dealer"] for one in seen(market, market.investor, request)["quotes"]]
    assert ranked == [one.organisation_id for one in (market.outsider, market.beta, market.alfa)]


def test_a_rivals_quote_wakes_no_other_dealers_screen(counter, market, monkeypatch, django_capture_on_commit_callbacks):
    request = counter.ask(market.beta, market.investor)
    heard = market.browser(market.beta).get("/otc/live/").topics_by_feed[""]
    told = []
    monkeypatch.setattr(live, "announce", lambda *topics: told.extend(topics))
    with django_capture_on_commit_callbacks(execute=True):
        counter.quote(request, market.investor, "7.27")
        quotes.pull_quote(by=market.investor, request=request, key=key())
    assert told and not set(told) & set(heard)


def test_only_a_quote_that_stands_can_be_hit(counter, market):
    request = counter.ask(market.beta)
    counter.quote(request, market.beta, "7.27")
    counter.quote(request, market.beta, "7.30")
    with refused("quote_changed"):
        counter.hit(request, market.beta, 1)
    quotes.pull_quote(by=market.beta, request=request, key=key())
    with refused("quote_pulled"):
        counter.hit(request, market.beta, 2)
    with refused("quote_unknown"):
        counter.hit(request, market.beta, 3)
    assert counter.quote(request, market.beta, "7.28") == 3
    assert counter.hit(request, market.beta, 3).next_best_rate is None
    for late in (lambda: counter.hit(request, market.beta, 3), lambda: counter.quote(request, market.beta, "7.3")):
        with refused("request_traded"):
            late()
    with refused("request_traded"):
        quotes.pull_quote(by=market.beta, request=request, key=key())


def test_the_clock_ends_a_request_before_any_sweep_does(counter, market):
    request = counter.ask(market.beta, minutes=1)
    counter.quote(request, market.beta, "7.27")
    sandbox.travel_to(request.asked_at + timedelta(minutes=1))
    with refused("request_expired"):
        counter.hit(request, market.beta)
    counter.work()
    assert {seen(market, user, request)["state"] for user in (market.alfa, market.beta)} == {"expired"}


def test_a_withdrawn_request_takes_no_quote(counter, market):
    request = counter.ask(market.beta)
    with refused("forbidden"):
        requests.withdraw_request(by=market.beta, request=request, key=key())
    requests.withdraw_request(by=market.trader, request=request, key=key())
    with refused("request_withdrawn"):
        counter.quote(request, market.beta, "7.27")


def test_a_request_goes_only_to_firms_that_agreed_for_one_to_thirty_minutes(counter, market):
    api, beta = market.api(market.alfa), market.beta.organisation_id

    def ask(**more):
        terms = {"symbol": counter.symbol, "side": "sell", "titles": 10, "dealers": [beta]} | more
        answer = api.send("post", "quote-requests/", terms).json()
        return answer.get("state") or answer["errors"][0]["code"]

    api.send("put", f"counterparties/{beta}/", {"we_answer": True})
    assert ask() == "no_consent"
    market.api(market.beta).send("put", f"counterparties/{market.alfa.organisation_id}/", {"we_answer": True})
    assert [ask(minutes=minutes) for minutes in (0, 1, 30, 31)] == [
        "minutes_invalid",
        "open",
        "open",
        "minutes_invalid",
    ]
    assert [ask(dealers=[]), ask(dealers=list(range(1, 12)))] == ["dealers_invalid"] * 2
    assert ask(titles=10**6) == "not_available"


def test_an_offer_whose_titles_went_elsewhere_is_pulled_for_both_sides(counter, market):
    request = counter.ask(market.beta, by=market.investor, side="buy", titles=333_333)
    counter.quote(request, market.beta, "7.27")
    counter.trade(market.beta, market.outsider, titles=1)
    with refused("quote_pulled"):
        counter.hit(request, market.beta)
    assert seen(market, market.beta, request)["quotes"] == seen(market, market.investor, request)["quotes"] == []
    assert "otc_taken_down" in market.notices(market.beta)
    with refused("not_available"):
        counter.quote(request, market.beta, "7.27")


def test_a_quote_far_from_the_reference_is_typed_again_by_both_sides(counter, market):
    request = counter.ask(market.beta)
    with refused("off_market"):
        counter.quote(request, market.beta, "72.5")
    counter.quote(request, market.beta, "72.5", again="72.50")
    with refused("off_market"):
        counter.hit(request, market.beta)
    assert counter.hit(request, market.beta, rate_again=Decimal("72.5")).is_off_market


def test_the_api_quotes_and_hits_once_however_often_it_is_retried(counter, market):
    request = counter.ask(market.beta)
    path, dealer, asker = f"quote-requests/{request.id}/", market.api(market.beta), market.api(market.alfa)
    [quote] = [dealer.send("post", path + "quote/", {"yield": "7.27"}, "q").json() for _try in "12"][1]["quotes"]
    chosen = {"dealer": quote["dealer"], "version": quote["version"]}
    answers = [asker.send("post", path + "hit/", chosen, "h").json() for _try in "12"]
    assert (quote["version"], answers[0], answers[0]["trade"]) == (1, answers[1], Trade.objects.get().id)


def test_a_stale_page_hits_nothing_and_says_why(counter, market):
    request = counter.ask(market.beta)
    counter.quote(request, market.beta, "7.27")
    page, address = market.browser(market.alfa), f"/otc/requests/{request.id}/hit/{market.beta.organisation_id}/1/"
    assert address in page.get("/otc/").text and "7.27%" in page.get(address).text
    counter.quote(request, market.beta, "7.40")
    for answer in (page.post(address, {"key": "k", "step": "confirm"}, follow=True), page.get(address, follow=True)):
        assert "changed before your hit" in answer.text
    assert not Trade.objects.exists()


def test_the_screen_makes_the_same_queries_however_much_is_on_it(counter, market):
    page = market.browser(market.alfa)

    def add_and_count():
        for _one in range(3):
            asked, asking = counter.ask(market.beta), counter.ask(market.alfa, by=market.beta)
            counter.quote(asked, market.beta, "7.27")
            counter.quote(asking, market.alfa, "7.27")
            counter.propose()
            counter.trade()
        page.get("/otc/")
        with CaptureQueriesContext(connection) as queries:
            page.get("/otc/")
        return len(queries)

    assert add_and_count() == add_and_count()
