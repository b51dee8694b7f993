import threading

from django.db import transaction

from apps.events.services import feed
from tests.events.test_feed import read
from tests.market import M, draft
from tests.races import together


def test_an_event_that_commits_late_comes_after_those_that_were_read_and_holds_up_no_bid(shared_market):
    market, written, was_read = shared_market, threading.Event(), threading.Event()
    auction, seen = market.open(), []

    def write_slowly():
        with transaction.atomic():
            feed.write_events("slow", [(market.alfa.organisation_id, "bidder", {})])
            written.set()
            assert was_read.wait(30)

    def bid_and_read():
        assert written.wait(30)
        market.bid(market.alfa, auction, draft(M))
        seen.extend(read(market, market.alfa))
        was_read.set()

    assert together(write_slowly, bid_and_read) == ["done", "done"]
    assert seen[-1]["type"] == "bid.taken"
    assert [event["type"] for event in read(market, market.alfa, f"?after={seen[-1]['id']}")] == ["slow"]


def test_readers_that_race_bids_each_get_every_event_once(shared_market):
    market, count = shared_market, 30
    auction, found = market.open(), []

    def bid():
        for _bid in range(count):
            market.bid(market.alfa, auction, draft(M))

    def follow():
        api, events = market.api(market.alfa), [{"id": 2}]
        while len(events) <= 2 * count:
            events += api.read(f"events/?after={events[-1]['id']}")["results"]
        found.append([event["data"]["folio"] for event in events[1:]])

    assert together(bid, bid, follow, follow) == ["done"] * 4
    assert found == [list(range(1, 2 * count + 1))] * 2
