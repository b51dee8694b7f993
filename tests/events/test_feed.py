from datetime import timedelta

from apps.convocatorias.services import invitations
from apps.core import clock, sandbox
from apps.events.models import Batch, Event
from apps.events.services import feed
from apps.participants.services import tokens
from tests.market import Api, M, draft, hire, refused


def read(market, user, query=""):
    return market.api(user).read(f"events/{query}")["results"]


def types(market, user):
    return [event["type"] for event in read(market, user)]


def of_type(market, user, kind):
    return [event["data"] for event in read(market, user) if event["type"] == kind]


def test_a_firm_reads_an_auctions_whole_story_in_order_and_nothing_of_a_rivals(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(60 * M, "7.00"), draft(10 * M, "7.05"))
    market.bid(market.beta, auction, draft(70 * M, "7.10"))
    market.strike(market.close(auction), 2)
    market.decide(auction)

    story = ["auction.published", "auction.opened", "bid.taken", "bid.taken", "auction.closed", "bid.struck"]
    assert types(market, market.alfa) == [*story, "auction.result"]
    assert [event["id"] for event in read(market, market.alfa)] == list(range(1, 8))
    assert [(one["auction"], one["folio"]) for one in of_type(market, market.beta, "bid.taken")] == [(auction.id, 3)]
    [result] = of_type(market, market.beta, "auction.result")
    assert [result[name] for name in ("status", "amount", "rate", "titles")] == [
        *("allocated", "100000000.00", "7.10", 400_000)
    ]
    assert types(market, market.issuer) == ["auction.published", "auction.opened", "auction.closed", "auction.result"]
    assert read(market, market.outsider) == []
    assert [event["id"] for event in read(market, market.alfa, "?after=5")] == [6, 7]


def test_a_colleague_in_another_role_reads_only_what_that_role_may(market):
    auction = market.open()
    market.bid(market.lead_bidder, auction, draft(10 * M))
    market.bid(market.alfa, auction, draft(10 * M))
    assert "bid.taken" not in types(market, market.coordinator)
    assert read(market, market.trader) == []
    assert market.api(hire(market.alfa, "blind", "administer")).get("/api/v1/events/").status_code == 404

    secret = tokens.create_token(by=market.alfa, name="t", scopes=["custody:read"])[1]
    assert Api(headers={"Authorization": f"Bearer {secret}"}).read("events/")["results"] == []


def test_a_refused_bid_and_a_retry_leave_no_event(market):
    auction = market.open()
    for _try in range(2):
        market.bid(market.alfa, auction, draft(10 * M), key="k")
    market.close(auction)
    with refused("auction_closed"):
        market.bid(market.alfa, auction, draft(10 * M))
    assert types(market, market.alfa).count("bid.taken") == 1


def test_a_suspension_gives_the_new_window_and_a_late_guest_is_told_of_the_auction(market):
    auction = market.open()
    market.outage(auction, "suspend")
    [moved] = of_type(market, market.alfa, "auction.moved")
    assert (moved["cause"], moved["closes_at"]) == ("suspended", "2027-04-07T20:00:00.000000Z")
    auction.invitees.filter(is_investor=True).delete()
    before = len(read(market, market.investor))
    invitations.invite_investor(by=market.issuer, auction=auction, investor=market.investor.organisation)
    assert types(market, market.investor)[before:] == ["auction.published"]


def test_pages_follow_each_other_even_past_what_one_step_numbers(market):
    auction = market.open()
    for _bid in range(feed.MOST_BATCHES + 5):
        feed.write_events("bid.taken", [(market.alfa.organisation_id, "bidder", {"auction": auction.id})])
    api, address, seen = market.api(market.alfa), "/api/v1/events/?limit=150", []
    while address:
        page = api.get(address).json()
        seen += [event["id"] for event in page["results"]]
        address = page["next"]
    assert seen == list(range(1, feed.MOST_BATCHES + 8))


def test_old_events_are_pruned_and_numbers_go_on(market):
    market.open()
    read(market, market.alfa)
    sandbox.travel_to(clock.now() + timedelta(days=91))
    feed.prune()
    assert (Event.objects.count(), Batch.objects.count()) == (0, 0)
    feed.write_events("bid.taken", [(market.alfa.organisation_id, "bidder", {})])
    assert [event["id"] for event in read(market, market.alfa)] == [3]
