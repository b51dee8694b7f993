"""Races on real connections. Whoever wins, both sides are told the same."""

from datetime import timedelta
from functools import partial
from time import sleep

import pytest
from django.db import transaction

from apps.core import clock, sandbox
from apps.custody.models import Settlement
from apps.custody.services import settlement
from apps.otc.models import QuoteRequest, Trade
from apps.otc.queries.requests import describe_request
from apps.otc.services import quotes, requests, tickets, trades
from tests.custody.office import Office
from tests.market import key
from tests.otc.counter import stage
from tests.races import together

ROUNDS = 8


@pytest.fixture
def office(shared_market):
    return Office(shared_market)


def outcomes(market, request):
    return [describe_request(user, request.id).outcome for user in (market.alfa, market.beta)]


def test_a_hit_that_races_a_pull_a_change_a_withdrawal_or_another_hit_has_one_outcome(counter, market):
    rivals = {
        "quote_pulled": lambda request: quotes.pull_quote(by=market.beta, request=request, key=key()),
        "quote_changed": lambda request: counter.quote(request, market.beta, "7.40"),
        "request_withdrawn": lambda request: requests.withdraw_request(by=market.trader, request=request, key=key()),
        "request_traded": lambda request: counter.hit(request, market.investor),
    }
    for refusal, rival in list(rivals.items()) * ROUNDS:
        request = counter.ask(market.beta, market.investor)
        for dealer in (market.beta, market.investor):
            counter.quote(request, dealer, "7.27")
        answers = together(partial(counter.hit, request, market.beta), partial(rival, request))
        assert answers in (["done", "request_traded"], [refusal, "done"])
        made = Trade.objects.filter(request=request, buyer=market.beta.organisation).count()
        assert made == (answers[0] == "done") == (outcomes(market, request) == ["traded", "traded"])
    assert Settlement.objects.filter(kind="trade").count() == Trade.objects.count()


def test_a_hit_that_waits_for_the_lock_past_the_deadline_is_late(counter, market):
    request = counter.ask(market.beta)
    counter.quote(request, market.beta, "7.27")
    sandbox.travel_to(request.expires_at - timedelta(seconds=1))

    def hold_until_it_expires():
        with transaction.atomic():
            QuoteRequest.objects.select_for_update().get(id=request.id)
            held.append(True)
            while clock.now() < request.expires_at:
                sleep(0.02)

    def hit_once_held():
        while not held:
            sleep(0.01)
        counter.hit(request, market.beta)

    held = []
    assert together(hold_until_it_expires, hit_once_held) == ["done", "request_expired"]
    requests.sweep_requests()
    assert outcomes(market, request) == ["expired", "expired"]


def test_a_ticket_is_agreed_or_ended_but_never_both(counter, market):
    for _round in range(ROUNDS):
        ticket = counter.propose()
        answers = together(
            partial(counter.confirm, ticket),
            partial(tickets.drop_ticket, by=market.alfa, ticket=ticket, key=key()),
            partial(counter.propose, replaces_id=ticket.id),
        )
        assert answers.count("done") == 1
        assert Trade.objects.filter(ticket=ticket).exists() == (answers[0] == "done")


def test_the_same_titles_are_not_sold_twice(counter, market):
    buyers = market.investor, market.outsider, market.beta
    offered = [(counter.propose(to=buyer, titles=400_000), buyer) for buyer in buyers]
    answers = together(*(partial(counter.confirm, *one) for one in offered))
    assert sorted(answers) == ["done", "not_available", "not_available"]


def test_a_trade_is_cancelled_or_settled_but_never_both(counter, market):
    for _round in range(ROUNDS):
        before = counter.titles(market.investor)
        trade = counter.trade()
        trades.cancel_trade(by=market.alfa, trade=trade, key=key())
        cancel = partial(trades.cancel_trade, by=market.investor, trade=trade, key=key())
        outcome = together(cancel, settlement.settle_due)[0], stage(trade), counter.titles(market.investor) - before
        assert outcome in (("done", "cancelled", 0), ("not_cancellable", "settled", 1000))
