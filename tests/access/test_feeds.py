"""A refresh and a shared stream pass through the same checks as the pages that they serve."""

import json

from apps.notifications.streams import Listener


def follow(browser, *feeds):
    return json.loads(browser.get("/tabs/live/", {"follow": feeds})["X-Live-Topics"])


def test_a_shared_stream_leaves_out_each_feed_that_its_user_may_not_hear(market):
    auction = market.open()
    feed, bidder = f"/auctions/{auction.id}/live/", market.users["alfa"]
    asked = (feed, "/auctions/999999/live/", "/market/live/", "/tabs/live/", "/sign-out/", "nowhere", "/\x00/")
    firm = bidder.organisation_id
    assert follow(market.browser(bidder), *asked) == {
        feed: [f"auction:{auction.id}", f"bids:{firm}", f"bidder:{firm}", f"pad:{firm}", f"notices:{bidder.id}"]
    }


def test_an_event_names_the_kinds_that_changed_for_each_feed_and_no_id():
    listener = Listener({"/a/": ["auction:7", "bids:31"], "/b/": ["ledger"]})
    listener.hear("bids:31")
    assert listener.take_event() == 'event: change\ndata: {"/a/": ["bids"], "/b/": []}\n\n'
    assert listener.take_event().startswith("event: ping")


def test_a_refresh_gets_the_panels_that_it_names_and_a_stranger_gets_none(market):
    path, wants = f"/auctions/{market.open().id}/bid/", {"X-Live-Refresh": "clock sent"}
    answer = market.browser(market.users["alfa"]).get(path, headers=wants).text
    assert answer.count("data-live") == 2 and 'id="sent"' in answer and "<html" not in answer
    assert market.browser(market.users["issuer"]).get(path, headers=wants).status_code == 404
