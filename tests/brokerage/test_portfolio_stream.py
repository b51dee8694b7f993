"""A portfolio is woken when its own account moves, and by nobody else's."""

import html
import json
import re
from contextlib import contextmanager
from decimal import Decimal
from uuid import uuid4

import pytest
import redis

from apps.custody.services import accounts
from apps.notifications import live
from tests.market import TUESDAY


@pytest.fixture
def listen(settings, django_capture_on_commit_callbacks):
    """Gives a block whose set holds, once it ends, every topic that Redis carried for what was done in it."""
    with redis.Redis.from_url(settings.REDIS_URL) as server, server.pubsub() as subscription:
        subscription.subscribe(live.CHANNEL)
        assert subscription.get_message(timeout=30)["type"] == "subscribe"

        def read_all():
            heard, last = set(), uuid4().hex
            live.announce(last)
            while last not in heard:
                heard.update(subscription.get_message(timeout=30)["data"].decode().split())
            return heard

        @contextmanager
        def block():
            read_all()
            heard = set()
            with django_capture_on_commit_callbacks(execute=True):
                yield heard
            heard.update(read_all())

        yield block


def find_topics(house, user, path):
    browser = house.market.browser(user)
    feed = html.unescape(re.search(r'data-stream="([^"]+)"', browser.get(path).text)[1])
    return set(json.loads(browser.get(feed)[live.TOPICS_HEADER])[live.ONLY_FEED])


def test_a_settlement_wakes_the_portfolio_that_it_moves_and_no_other(house, listen):
    neighbour = house.hire("neighbour", "client")
    other = house.contract("B1", kind="individual", user=neighbour)
    house.rest("sell", 100, "100")
    house.order("buy", 100, "100")
    house.work()
    assert house.positions(figure="settled")["ACME A"] == 5000
    with listen() as heard:
        house.go(TUESDAY, 12)
    assert house.positions(figure="settled")["ACME A"] == 5100
    own = f"/contracts/{house.a1.id}/"
    for user, path in [(house.client, own), (house.client, f"{own}instruct/"), (house.adviser, own)]:
        assert f"account:{house.a1.account_id}" in heard & find_topics(house, user, path)
    assert not heard & find_topics(house, neighbour, f"/contracts/{other.id}/")
    assert house.market.browser(neighbour).get(f"{own}live/").status_code == 404


@pytest.mark.parametrize("service", [accounts.deposit, accounts.withdraw, accounts.reserve])
def test_a_movement_in_custody_wakes_the_portfolio(house, listen, service):
    with listen() as heard:
        house.do(service, house.operator, account=house.a1.account, security=None, amount=Decimal(1), memo="x")
    assert heard & find_topics(house, house.client, f"/contracts/{house.a1.id}/")
