"""Rate limits on visitors, and whom they never touch."""

import time

import pytest
from django.test import Client
from rest_framework.throttling import SimpleRateThrottle

from apps.participants import throttling
from tests.access.people import enrol, is_in, sign_in
from tests.market import M


@pytest.fixture(autouse=True)
def _small_allowances(monkeypatch):
    monkeypatch.setattr(throttling, "PER_MINUTE", {"pages": 3, "heavy": 2, "links": 1})


def statuses(path, times, method="get", **more):
    return [getattr(Client(), method)(path, **more).status_code for _request in range(times)]


@pytest.mark.parametrize("path", ["/public/", "/verify/", "/bases/", "/listed/", "/api/v1/docs/"])
def test_a_public_page_is_refused_past_its_rate_and_only_to_that_network(market, path):
    assert statuses(path, 4) == [200, 200, 200, 429]
    assert statuses(path, 1, REMOTE_ADDR="192.0.2.1") == [200]


def test_a_refusal_says_how_long_to_wait_and_ends_then(market, monkeypatch):
    statuses("/public/", 3)
    page, api = market.browser().get("/public/"), Client().get("/api/v1/docs/")
    seconds = int(page["Retry-After"])
    assert 0 < seconds <= 60 and f"Try again in {seconds} seconds" in page.text
    assert api.json()["errors"][0]["code"] == "too_many_requests"
    monkeypatch.setattr(SimpleRateThrottle, "timer", lambda throttle: time.time() + seconds)
    assert statuses("/public/", 1) == [200]


def test_uploads_and_link_requests_have_smaller_allowances_of_their_own(market, settings):
    settings.MAIL_IS_SET_UP = True
    assert statuses("/verify/", 3, "post") == [200, 200, 429]
    assert statuses("/password/forgot/", 2, "post", data={"username": "alfa"}) == [302, 429]
    assert statuses("/public/", 1) == [200]


def test_an_ipv6_visitor_gains_nothing_by_changing_address_and_little_by_changing_network(market):
    def served(addresses):
        return sum(statuses("/bases/", 1, REMOTE_ADDR=address) == [200] for address in addresses)

    assert served(f"2001:db8:1:1::{number}" for number in range(6)) == 3
    assert served(f"2001:db8:2:{number}::1" for number in range(20)) == 15


def test_another_sites_forms_spend_nothing(market, settings):
    settings.MAIL_IS_SET_UP = True
    for _request in range(3):
        assert Client(enforce_csrf_checks=True).post("/password/forgot/", {"username": "x"}).status_code == 403
    assert statuses("/password/forgot/", 1, "post", data={"username": "alfa"}) == [302]


def test_a_flood_at_a_bidders_address_stops_no_sign_in_page_token_or_health_check(market, alfa):
    auction = market.open()
    assert statuses("/public/", 4)[-1] == statuses("/verify/", 3, "post")[-1] == 429
    assert statuses("/sign-in/", 5) == [200] * 5 and 429 not in statuses("/health/", 5)
    enrol(bidder := sign_in())
    assert is_in(bidder) and bidder.get("/public/").status_code == 200
    bids = {"operation_code": market.code(alfa, auction), "bids": [{"amount": str(M), "rate": "7"}]}
    api = market.api(alfa)
    assert [api.send("post", f"auctions/{auction.id}/bids/", bids).status_code for _bid in range(5)] == [201] * 5
    assert statuses("/api/v1/me/", 5) == [401] * 5
