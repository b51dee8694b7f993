"""A set above the firm's threshold waits for a second user."""

from datetime import timedelta

import pytest

from apps.bids.models import Bid, Evidence, HeldSet
from apps.bids.services import desk, holds
from apps.bids.services.intake import Held, Origin
from apps.core import sandbox
from apps.core.downloads import File
from apps.notifications.letters import letter_of
from apps.participants.models import CreditUse, User
from tests.dealing.firm import colleague, errors, head_of, limit
from tests.market import M, draft, key, pdf_text
from tests.pad import Grid


@pytest.fixture
def auction(market):
    limit(market.alfa, release_above=50 * M)
    return market.open()


def send(market, auction, amount=60 * M, user=None, key=None):
    bids = [{"amount": str(amount), "rate": "7.00", "reference": "A-17"}]
    body = {"operation_code": market.code(market.alfa, auction), "bids": bids}
    return market.api(user or market.alfa).send("post", f"auctions/{auction.id}/bids/", body, key)


def act(market, user, held_id, verb):
    return market.api(user).send("post", f"releases/{held_id}/{verb}/")


def told(market, user):
    return [kind for kind in market.notices(user) if "release" in kind or "lapse" in kind or kind.startswith("set_")]


def test_a_set_takes_its_folio_when_it_is_released(market, auction, django_capture_on_commit_callbacks):
    head = head_of(market.alfa)
    assert send(market, auction, 50 * M).status_code == 201
    with django_capture_on_commit_callbacks(execute=True):
        held = send(market, auction, key="k")
        assert told(market, head) == []
    assert (held.status_code, held.json()["status"]) == (202, "awaiting_release")
    assert send(market, auction, key="k").json() == held.json()
    assert Bid.objects.count() == 1 and CreditUse.objects.get().amount == 50 * M
    assert told(market, head) == ["awaiting_release"]
    market.bid(market.beta, auction, draft(M))
    sandbox.travel_to(auction.opens_at + timedelta(minutes=30))

    released = act(market, head, held.json()["release"], "release").json()
    assert [(bid["folio"], bid["reference"]) for bid in released["bids"]] == [(3, "A-17")]
    assert Bid.objects.get(folio=3).received_at >= auction.opens_at + timedelta(minutes=30)
    assert (
        act(market, head, held.json()["release"], "release").json() == released == send(market, auction, key="k").json()
    )
    assert Bid.objects.count() == 3 and told(market, market.alfa) == ["set_released"]


def test_only_the_firm_learns_the_reference_and_who_released(market, auction):
    held_id = send(market, auction).json()["release"]
    act(market, head_of(market.alfa), held_id, "release")
    own = market.api(market.alfa).read(f"auctions/{auction.id}/bids/1/")
    assert [own[name] for name in ("channel", "via", "entered_by", "released_by", "reference")] == [
        *("web", "api", "alfa", "alfa-head", "A-17")
    ]
    path = f"auctions/{auction.id}/receipts/{held_id}"
    receipt = pdf_text(market.api(market.alfa).get(f"/api/v1/{path}.pdf").content)
    assert "Channel API Entered by alfa Released by alfa-head" in receipt and "A-17" in receipt
    issuer = market.api(market.issuer)
    seen = [pdf_text(issuer.get(f"/api/v1/{path}.pdf").content), issuer.get(f"/api/v1/{path}.json").text]
    seen.append(str(issuer.read(f"auctions/{auction.id}/bids/")))
    assert not [text for text in seen if "alfa-head" in text or "A-17" in text]
    assert ">API<" in market.browser(market.alfa).get(f"/auctions/{auction.id}/bid/").text


def test_nobody_releases_its_own_set_or_another_firms_or_without_the_permission(market, auction):
    head = head_of(market.alfa)
    held_id = send(market, auction, user=head).json()["release"]
    assert errors(act(market, head, held_id, "release")) == (403, [("own_set", None)])
    for verb in ("release", "decline"):
        assert act(market, market.alfa, held_id, verb).status_code == 403
        assert act(market, head_of(market.beta), held_id, verb).status_code == 404
    assert not Bid.objects.exists()


def test_a_release_meets_the_limits_as_they_stand_and_a_refused_set_still_waits(market, auction):
    head = head_of(market.alfa)
    limit(market.alfa, release_above=50 * M, per_user_day=100 * M)
    assert errors(send(market, auction, 101 * M))[0] == 409
    first, second = (send(market, auction).json()["release"] for _set in range(2))
    assert act(market, head, first, "release").status_code == 201
    assert errors(act(market, head, second, "release")) == (409, [("limit_exceeded", "per_user_day")])
    assert [one["id"] for one in market.api(head).read("releases/")["results"]] == [second]
    assert told(market, market.alfa) == ["set_released"]


def test_the_set_of_a_user_who_has_left_is_not_released(market, auction):
    held_id = send(market, auction).json()["release"]
    User.objects.filter(id=market.alfa.id).update(is_active=False)
    assert errors(act(market, head_of(market.alfa), held_id, "release")) == (409, [("sender_left", None)])


def test_both_are_warned_before_the_close_and_told_of_the_lapse(market, auction):
    head = head_of(market.alfa)
    held_id = send(market, auction, key="k").json()["release"]
    for before, news in [(301, []), (300, ["about_to_lapse"]), (1, ["about_to_lapse"])]:
        sandbox.travel_to(auction.closes_at - timedelta(seconds=before, milliseconds=400 * (before > 300)))
        holds.sweep()
        assert told(market, market.alfa) == news
    sandbox.travel_to(auction.closes_at)
    assert errors(act(market, head, held_id, "release"))[1] == [("auction_closed", None)]
    holds.sweep()
    holds.sweep()
    assert told(market, market.alfa) == ["about_to_lapse", "set_lapsed"]
    assert told(market, head) == ["awaiting_release", "about_to_lapse", "set_lapsed"]
    assert errors(send(market, auction, key="k")) == (409, [("set_lapsed", None)]) and not Bid.objects.exists()
    assert all(letter_of(notice).paragraphs for notice in head.notices.all())


def test_a_set_whose_sender_died_before_asking_is_announced_by_the_sweep(market, auction):
    send(market, auction)
    head = head_of(market.alfa)
    head.notices.all().delete()
    HeldSet.objects.update(is_announced=False)
    holds.sweep()
    holds.sweep()
    assert told(market, head) == ["awaiting_release"]


def test_a_set_that_the_desk_keyed_waits_too_and_keeps_its_evidence(market, auction):
    call = {"organisation_id": market.alfa.organisation_id, "code": market.code(market.alfa, auction)}
    call |= {"origin": Origin("email", "Tesorería"), "evidence": File("form.txt", b"firmado")}
    held = desk.key_in(by=market.desk, auction=auction, drafts=[draft(60 * M)], key=key(), **call)
    assert isinstance(held, Held) and not Bid.objects.exists()
    assert act(market, head_of(market.alfa), held.id, "release").json()["receipt"]["channel"] == "email"
    assert bytes(Evidence.objects.get().content) == b"firmado" and Bid.objects.get().submission.user == market.desk


def test_by_page_a_declined_set_goes_back_to_the_pad_and_a_released_one_gets_its_folio(market, auction):
    releaser = market.browser(colleague(market.alfa, "releaser", "view", "release"))
    grid = Grid(market, market.alfa, auction).type("60m", "7", reference="A-17").review()
    assert "a second user must release it" in grid.said
    assert "Awaiting release" in grid.send().said and grid.rows == []
    path = f"/releases/{HeldSet.objects.get().id}/"
    assert 'value="send"' not in grid.browser.get(path).text and "sixty million" in releaser.get(path).text.lower()
    releaser.post(path, {"step": "decline"})
    assert "was declined" in releaser.post(path, {"step": "send"}, follow=True).text

    grid = Grid(market, market.alfa, auction)
    assert grid.cells("amount", "reference") == [("60,000,000", "A-17")]
    grid.review().send()
    path = f"/releases/{HeldSet.objects.get(state='awaiting_release').id}/"
    for _click in range(2):
        assert "Folio 1" in " ".join(releaser.post(path, {"step": "send"}, follow=True).text.split())
    [order] = market.api(market.alfa).read(f"pad/?day={auction.opens_at.date()}")["results"]
    assert (order["state"], order["folio"], Bid.objects.count()) == ("sent", 1, 1)
