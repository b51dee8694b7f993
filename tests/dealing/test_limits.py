"""A firm's hard limits, and its clients'."""

import pytest

from apps.bids.models import Bid
from apps.bids.services import desk, intake
from apps.clients.models import ClientLimit
from apps.convocatorias.models import Programme
from apps.core.calendar import at
from apps.core.models import AuditEntry
from tests.dealing.firm import colleague, errors, head_of, limit, register
from tests.market import THURSDAY, WEDNESDAY, M, draft, key, refused
from tests.open_form import OpenForm
from tests.pad import Grid


def phone(market, auction, *drafts):
    call = {"organisation_id": market.alfa.organisation_id, "code": market.code(market.alfa, auction)}
    origin = intake.Origin("phone", "Mesa", "G-1")
    return desk.key_in(by=market.desk, auction=auction, drafts=drafts, origin=origin, key=key(), **call)


def publish_a_rivals(market, **changes):
    """Publishes an auction of another issuer, with the same syndicate."""
    own, own_programme = market.issuer, market.programme
    market.issuer = market.other_issuer
    market.programme = Programme.objects.get(id=own_programme.id)
    market.programme.id, market.programme.issuer = None, market.other_issuer.organisation
    market.programme.save()
    market.syndicate(market.alfa, market.beta)
    auction = market.publish(**changes)
    market.issuer, market.programme = own, own_programme
    return auction


def test_one_bid_may_reach_the_limit_and_a_percentage_counts_at_the_maximum(market):
    limit(market.alfa, per_bid=30 * M)
    auction = market.open()
    market.bid(market.alfa, auction, draft(30 * M), draft(30 * M), draft(percent=20), draft(30 * M, percent=90))
    for too_large in (draft(30 * M + 100), draft(percent=21)):
        with refused("limit_exceeded") as caught:
            market.bid(market.alfa, auction, draft(M), too_large)
        assert "$30,000,000.00 in one bid" in caught.value.detail()
    assert Bid.objects.count() == 4
    market.bid(market.beta, auction, draft(100 * M))


def test_a_days_limit_counts_earlier_bids_across_auctions_and_starts_again_the_next_day(market):
    later = {"opens_at": at(WEDNESDAY, 0), "closes_at": at(WEDNESDAY, 14), "issue_date": THURSDAY}
    tomorrow = market.publish(**later, settlement_date=THURSDAY, days=28)
    second, first = market.publish(), market.open()
    market.bid(market.alfa, first, draft(40 * M))
    limit(market.alfa, per_day=100 * M)
    market.bid(head_of(market.alfa), second, draft(60 * M))
    with refused("limit_exceeded") as caught:
        market.bid(market.alfa, first, draft(10_000))
    assert "daily limit has $0.00 left" in caught.value.detail()
    market.bid(market.alfa, market.open(tomorrow), draft(100 * M))


def test_each_user_has_a_day_of_its_own_and_the_control_desk_is_one_more(market):
    junior = colleague(market.alfa, "junior", "view", "enter")
    limit(market.alfa, per_user_day=50 * M, by_user={junior.id: 5 * M})
    auction = market.open()
    market.bid(market.alfa, auction, draft(50 * M))
    market.bid(junior, auction, draft(5 * M))
    phone(market, auction, draft(50 * M))
    for send in (market.bid, lambda user, *bids: phone(market, *bids)):
        for user in (market.alfa, junior):
            with refused("limit_exceeded"):
                send(user, auction, draft(10_000))


def test_an_issuers_limit_holds_live_bids_and_then_only_what_was_won(market):
    rivals = publish_a_rivals(market)
    next_one = market.publish(closes_at=at(market.publish().closes_at.date(), 15))
    auction = market.open()
    limit(market.alfa, per_issuer=100 * M, by_issuer={rivals.issuer_id: 0})
    market.bid(market.alfa, auction, draft(20 * M, "7.00"), draft(80 * M, "7.50"))
    for full in (next_one, rivals):
        with refused("limit_exceeded"):
            market.bid(market.alfa, full, draft(10_000))
    market.decide(market.close(auction), 20 * M)
    market.bid(market.alfa, next_one, draft(80 * M))
    with refused("limit_exceeded"):
        market.bid(market.alfa, next_one, draft(10_000))


@pytest.mark.parametrize("name", ["per_bid", "per_user_day", "per_issuer", "per_day", "client"])
def test_the_control_desk_is_refused_in_the_same_words_for_every_limit(market, name):
    client = register(market.alfa, "Fondo Uno")
    if name == "client":
        ClientLimit.objects.create(client=client, amount=12_345_600)
    else:
        limit(market.alfa, **{name: 12_345_600})
    auction = market.open()
    with refused("limit_exceeded") as caught:
        phone(market, auction, draft(20 * M, client="fondo uno"))
    [problem] = caught.value.problems
    assert (problem.attr, problem.params, problem.detail()) == (
        None,
        {},
        "The participant's own controls refuse these bids. Nothing was accepted.",
    )


def test_a_rehearsal_is_bound_by_no_limit_and_uses_none(market):
    limit(market.alfa, per_day=10 * M, release_above=M)
    real, rehearsal = market.publish(), market.open(is_rehearsal=True)
    market.bid(market.alfa, rehearsal, draft(100 * M))
    market.bid(market.alfa, real, draft(M))


def test_a_retry_gets_its_receipt_although_the_limit_is_now_full(market):
    ClientLimit.objects.create(client=register(market.alfa, "Fondo Uno"), amount=10 * M)
    limit(market.alfa, per_day=10 * M)
    auction = market.open()
    receipts = [market.bid(market.alfa, auction, draft(10 * M, client="Fondo Uno"), key="k") for _try in range(2)]
    assert receipts[0] == receipts[1] and Bid.objects.count() == 1


def test_a_clients_limit_binds_however_its_name_is_spelt_and_holds_its_award(market):
    client = register(market.alfa, "Fondo Único, S.A. de C.V.", "A-100")
    ClientLimit.objects.create(client=client, amount=50 * M)
    next_one = market.publish(closes_at=at(market.publish().closes_at.date(), 15))
    auction = market.open()
    market.bid(market.alfa, auction, draft(20 * M, client="FONDO UNICO"), draft(30 * M, "7.50", client="a-100"))
    assert list(Bid.objects.values_list("client", "registered_client")) == [
        ("FONDO UNICO", client.id),
        ("a-100", client.id),
    ]
    with refused("limit_exceeded"):
        market.bid(market.alfa, next_one, draft(10_000)._replace(client_id=client.id))
    market.decide(market.close(auction), 20 * M)
    market.bid(market.alfa, next_one, draft(30 * M, client="fondo unico"), draft(90 * M, client="Otro"))
    with refused("limit_exceeded") as caught:
        market.bid(market.alfa, next_one, draft(10_000, client="fondo unico"))
    assert "for this issuer has $0.00 left" in caught.value.detail()


def test_a_clients_limit_by_rating_spans_issuers_and_takes_in_the_unrated(market):
    ClientLimit.objects.create(client=register(market.alfa, "Fondo Uno"), band=4, amount=10 * M)
    rivals, auction = publish_a_rivals(market), market.open()
    market.bid(market.alfa, auction, draft(6 * M, client="Fondo Uno"))
    with refused("limit_exceeded") as caught:
        market.bid(market.alfa, rivals, draft(5 * M, client="Fondo Uno"))
    assert "for this rating has $4,000,000.00 left" in caught.value.detail()


def test_another_firms_client_cannot_be_named(market):
    theirs, auction = register(market.beta, "Canario"), market.open()
    with refused("client_unknown"):
        market.bid(market.alfa, auction, draft(M)._replace(client_id=theirs.id))
    market.bid(market.alfa, auction, draft(M, client="Canario"))
    assert Bid.objects.get().registered_client is None


def test_only_an_administrator_sets_limits_and_a_put_replaces_them_all(market):
    head, releaser = head_of(market.alfa), colleague(market.alfa, "releaser", "view", "release")
    body = {"per_bid": "12345600", "by_user": {str(market.alfa.id): "5000000"}}
    assert market.api(market.alfa).send("put", "firm/limits/", body).status_code == 403
    api = market.api(head)
    assert api.send("put", "firm/limits/", body).status_code == 200
    read = market.api(market.alfa).read("firm/limits/")
    assert (read["per_bid"], read["by_user"]) == ("12345600.00", {str(market.alfa.id): "5000000.00"})
    assert market.api(market.beta).read("firm/limits/")["per_bid"] is None
    assert market.notices(releaser) == ["limits_set"] and "12345" not in str(list(AuditEntry.objects.values()))

    stale = {"per_day": "1", "seen": {"per_bid": None}}
    assert errors(api.send("put", "firm/limits/", stale)) == (409, [("changed_meanwhile", None)])
    wrong = {
        "per_day": "-1",
        "by_user": {str(market.beta.id): "1"},
        "by_issuer": {str(market.beta.organisation_id): "1"},
    }
    codes = [code for code, _attr in errors(api.send("put", "firm/limits/", wrong))[1]]
    assert codes == ["limit_invalid", "not_a_colleague", "not_an_issuer"]
    assert api.send("put", "firm/limits/", {"per_day": "1"}).json()["per_bid"] is None


def test_the_page_of_limits_saves_and_refuses_a_stale_form(market):
    browser = market.browser(head_of(market.alfa))
    form, stale = OpenForm(browser, "/firm/limits/"), OpenForm(browser, "/firm/limits/")
    special = {f"by_issuer.{market.issuer.organisation_id}": "200,000,000"}
    assert form.send(per_bid="30,000,000", **special).status_code == 302
    assert "changed after you read it" in stale.send(per_day="1,000,000").text
    assert stale.send().status_code == 302
    read = market.api(market.alfa).read("firm/limits/")
    assert (read["per_bid"], read["per_day"], *read["by_issuer"].values()) == (
        "30000000.00",
        "1000000.00",
        "200000000.00",
    )
    assert OpenForm(market.browser(market.alfa), "/firm/limits/").send(per_bid="").status_code == 403


def test_the_grid_totals_its_orders_against_the_line_and_the_limits(market):
    market.line(market.alfa, 500 * M)
    limit(market.alfa, per_day=100 * M)
    auction = market.open()
    market.bid(market.alfa, auction, draft(30 * M))
    grid = Grid(market, market.alfa, auction).type("50m", "7").type("25m", "7.1").type("x", "7").post()
    assert 'data-live="pad auction auctions bidder bids"' in grid.text
    assert "Unsent orders 3 Their total $75,000,000" in grid.said
    assert "Credit line 470,000,000 395,000,000" in grid.said and "day 70,000,000 Over by 5,000,000" in grid.said
    grid.rows[2] |= {"amount": "", "rate": ""}
    assert "add up to $75,000,000.00, and “The firm's day” has $70,000,000.00 left" in grid.review().said
    assert "order" not in grid.fields


def test_a_user_who_only_views_sends_nothing_and_is_shown_no_code(market):
    viewer, auction = colleague(market.alfa, "viewer", "view"), market.open()
    code = market.code(market.alfa, auction)
    body = {"operation_code": code, "bids": [{"amount": "10000", "rate": "7"}]}
    api = market.api(viewer)
    assert errors(api.send("post", f"auctions/{auction.id}/bids/", body)) == (403, [("may_not_enter", None)])
    order = {"auction": auction.id, **body["bids"][0]}
    assert api.send("post", "pad/", order).status_code == 403
    order_id = market.api(market.alfa).send("post", "pad/", order).json()["id"]
    assert api.send("post", "pad/send/", {"orders": [order_id]}).status_code == 403
    grid = Grid(market, viewer, auction)
    assert len(grid.rows) == 1 and code not in grid.text and code in Grid(market, market.alfa, auction).text
    assert "You may not enter bids" in grid.type("20,000", "7").save().text
    assert len(api.read("pad/")["results"]) == 1 and not Bid.objects.exists()
