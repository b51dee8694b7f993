from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from apps.awards.services import deadline
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes, terms
from apps.convocatorias.services import invitations, publication, window
from apps.core import clock, sandbox, uptime
from apps.core.calendar import at
from apps.core.models import AuditEntry, Sandbox
from apps.notifications.letters import letter_of
from apps.notifications.models import Notice
from apps.participants.models import CreditUse
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft, key, refused


def events(auction):
    return list(auction.events.order_by("id").values_list("kind", flat=True))


def test_publishing_sends_each_participant_its_own_code_and_stores_none(market):
    auction = market.publish()
    assert (auction.ticker, market.publish().ticker) == ("ACME 00127", "ACME 00227")
    codes = {user: market.code(user, auction) for user in (market.alfa, market.beta, market.investor)}
    assert len(set(codes.values())) == 3 and not market.notices(market.outsider)
    stored = str([*Notice.objects.values(), *AuditEntry.objects.values(), *auction.invitees.values()])
    for user, code in codes.items():
        assert code in dict(letter_of(user.notices.earliest("id")).facts).values() and code not in stored


def test_the_notice_rule_ends_at_half_past_eleven(market):
    early, late = market.draft(), market.draft()
    sandbox.travel_to(at(MONDAY, 11, 29))
    assert market.publish(early).state == "published"
    sandbox.travel_to(at(MONDAY, 11, 30) + timedelta(seconds=1))
    with refused("notice_too_short"):
        market.publish(late)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"days": 18_270}, "term_invalid"),
        ({"days": 3}, "not_a_business_day"),
        ({"maximum": Decimal(50 * M)}, "maximum_below_target"),
        ({"target": Decimal(10_050)}, "amount_invalid"),
        ({"maximum": Decimal(1001 * M)}, "programme_exceeded"),
        ({"reference": "cetes"}, "no_reference_rate"),
        ({"issue_date": date(2030, 1, 8), "settlement_date": date(2030, 1, 8)}, "outside_programme"),
    ],
)
def test_bad_terms_are_not_published(market, changes, code):
    with refused(code):
        market.publish(**changes)


def test_live_maximums_and_outstanding_issues_use_the_programme_until_maturity(market):
    auction = market.publish(maximum=Decimal(900 * M))
    with refused("programme_exceeded"):
        market.publish()
    market.bid(market.alfa, market.open(auction), draft(100 * M))
    market.decide(market.close(auction))
    days = (auction.maturity_date - timedelta(days=1), auction.maturity_date)
    assert [programmes.room(market.programme, on=day).left for day in days] == [900 * M, 1000 * M]


def test_a_rehearsal_needs_no_notice_and_touches_no_programme_or_credit(market):
    now = clock.now()
    dates = {"opens_at": now, "closes_at": now + timedelta(minutes=1), "issue_date": MONDAY, "settlement_date": MONDAY}
    auction = market.publish(is_rehearsal=True, maximum=Decimal(5000 * M), **dates)
    market.bid(market.investor, auction, draft(100 * M))
    assert market.decide(market.close(auction)).amount == 100 * M
    assert programmes.room(market.programme, on=MONDAY).left == 1000 * M and not CreditUse.objects.exists()
    assert auction.ticker not in market.browser().get("/public/").text
    assert "Rehearsal" in market.browser(market.investor).get(f"/auctions/{auction.id}/bid/").text


@pytest.mark.parametrize(
    "change", [{"target": 10_000}, {"closes_at": at(TUESDAY, 15)}, {"state": "draft"}, {"terms": {}}]
)
def test_the_database_refuses_to_change_a_published_convocatoria(market, change):
    auction = market.publish()
    with pytest.raises(DatabaseError, match="published convocatoria"), transaction.atomic():
        Auction.objects.filter(id=auction.id).update(**change)


def test_a_draft_changed_after_its_preview_is_not_published(market):
    auction = market.draft()
    seen = terms.version(terms.previews([auction]))
    Auction.objects.filter(id=auction.id).update(tie="peps")
    with refused("draft_changed"):
        publication.publish(by=market.issuer, auction=auction, key=key(), version=seen)


def test_each_step_of_the_clock_happens_once(market):
    auction = market.publish()
    for hour, minute in [
        (11, 59),
        (12, 0),
        (13, 45),
        (13, 50),
        (14, 0),
        (15, 30),
        (15, 40),
        (15, 50),
        (16, 0),
        (16, 5),
    ]:
        sandbox.travel_to(at(TUESDAY, hour, minute))
        for sweep in (uptime.take_pulse, window.sweep, deadline.sweep) * 2:
            sweep()
    assert events(auction) == ["published", "opened", "closing_soon", "closed", "decision_due", "decision_due", "void"]
    assert market.notices(market.alfa) == ["invitation", "opened", "closing_soon", "void"]
    assert market.notices(market.issuer) == ["closed", "decision_due", "decision_due", "void"]


def test_after_a_long_downtime_only_news_that_is_still_true_is_sent(market):
    auction = market.publish()
    sandbox.travel_to(at(WEDNESDAY, 9))
    deadline.sweep()
    assert events(auction) == ["published", "opened", "closed", "outage"]
    assert market.notices(market.alfa) == ["invitation", "outage"]


def test_only_a_sandbox_has_a_clock_that_moves(market):
    Sandbox.objects.all().delete()
    with refused("not_a_sandbox"):
        sandbox.travel_to(at(TUESDAY, 12))


def test_a_removed_member_sends_no_more_and_a_new_one_is_invited(market):
    auction = market.open()
    alfa, body = market.api(market.alfa), {"bids": [{"amount": "10000", "rate": "7"}]}
    body["operation_code"] = market.code(market.alfa, auction)
    assert alfa.send("post", f"auctions/{auction.id}/bids/", body).status_code == 201
    market.syndicate(market.beta, market.outsider)
    assert alfa.send("post", f"auctions/{auction.id}/bids/", body).json()["errors"][0]["code"] == "not_invited"
    assert len(alfa.read(f"auctions/{auction.id}/bids/")["results"]) == 1
    assert market.bid(market.outsider, auction, draft(M))["bids"][0]["folio"] == 2


def test_a_reissued_code_replaces_the_old_but_a_retry_still_gets_its_answer(market):
    auction, alfa = market.open(), market.api(market.alfa)
    path = f"auctions/{auction.id}/bids/"
    old = {"operation_code": market.code(market.alfa, auction), "bids": [{"amount": "10000", "rate": "7"}]}
    first = alfa.send("post", path, old, key="one").json()
    invitations.reissue_code(by=market.desk, auction=auction, organisation_id=market.alfa.organisation_id)
    assert alfa.send("post", path, old).json()["errors"][0]["code"] == "wrong_operation_code"
    assert alfa.send("post", path, old | alfa.read(f"auctions/{auction.id}/operation-code/")).status_code == 201
    assert alfa.send("post", path, old).json()["errors"][0]["code"] == "wrong_operation_code"
    assert alfa.send("post", path, old, key="one").json() == first


def test_a_suspension_keeps_bids_and_maturity_and_shortens_the_term(market):
    auction = market.open(opens_at=at(WEDNESDAY, 12), closes_at=at(WEDNESDAY, 14), basis="discount")
    market.bid(market.alfa, auction, draft(60 * M))
    market.outage(auction, "suspend")
    assert (auction.opens_at, auction.issue_date, auction.days) == (at(THURSDAY, 12), THURSDAY, 27)
    assert auction.terms["issue_date"] == str(WEDNESDAY)
    with refused("not_open_yet"):
        market.bid(market.beta, auction, draft(40 * M))
    market.bid(market.beta, market.open(auction), draft(40 * M))
    result = market.decide(market.close(auction))
    assert (result.amount, result.price) == (100 * M, Decimal("99.4777"))
    assert {"outage", "suspended"} <= set(market.notices(market.investor)) & set(market.notices(market.desk))


def test_a_cancellation_frees_credit_and_the_programme(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(M))
    market.outage(auction, "cancel")
    assert not CreditUse.objects.exists() and programmes.room(market.programme, on=TUESDAY).left == 1000 * M
    with refused("auction_cancelled"):
        market.bid(market.alfa, auction, draft(M))


def test_continuing_after_the_close_does_not_ask_for_more_bids(market):
    market.outage(market.close(market.open()), "continue")
    assert market.notices(market.alfa)[-1] == "stands"


def test_an_open_outage_holds_the_decision(market):
    auction = market.close(market.open())
    market.outage(auction)
    with refused("outage_open"):
        market.decide(auction)


def test_a_missing_desk_contact_is_flagged_until_the_desk_sets_it(market, settings):
    auction, desk, flag = market.draft(), market.browser(market.desk), "has nobody to call"
    pages = [(market.browser(market.issuer), f"/auctions/{auction.id}/terms/"), (desk, "/"), (desk, "/desk/")]
    assert all(flag in page.get(url).text for page, url in pages)
    settings.DESK_CONTACT = "55 1111 1111"
    assert market.api(market.alfa).read("desk-contact/") == {"contact": "55 1111 1111"}
    assert market.api(market.alfa).send("put", "desk-contact/", {"contact": "55 6666 6666"}).status_code == 403
    assert "Give a phone number" in desk.post("/desk/contact/", {"contact": "--"}).text
    assert desk.post("/desk/contact/", {"contact": "55 0000 0000"}).status_code == 302
    assert not any(flag in page.get(url).text for page, url in pages)
    market.publish(auction)
    assert all("55 0000 0000" in market.browser().get(url).text for url in ("/bases/", f"/public/{auction.id}/"))


def test_the_issuer_is_reminded_of_emisnet_until_the_day_that_it_is_due_ends(market):
    auction, page, reminder = market.draft(), market.browser(market.issuer), "with Emisnet by 5 Apr 2027, 11:30"
    assert reminder in page.post(f"/auctions/{auction.id}/publish/", {"key": "k"}, follow=True).text
    assert "Emisnet" not in market.browser(market.alfa).get(url := f"/auctions/{auction.id}/terms/").text
    assert "Emisnet" not in page.get(f"/auctions/{market.publish(is_rehearsal=True).id}/terms/").text
    market.open(auction)
    assert "Emisnet" not in market.browser(market.issuer).get(url).text
