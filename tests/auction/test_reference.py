"""An auction on a spread is priced on a value at most seven days old."""

from datetime import timedelta
from decimal import Decimal

import pytest

from apps.awards.models import Result
from apps.awards.queries.books import Choice
from apps.awards.rules.verification import verify
from apps.awards.services import references
from apps.convocatorias.services import drafts
from apps.core import sandbox
from apps.core.calendar import at
from apps.core.models import AuditEntry
from apps.notifications.letters import letter_of
from apps.participants.models import Organisation, User
from apps.rates.models import ReferenceRate
from apps.rates.services.values import publish_reference
from tests.market import MONDAY, TUESDAY, M, draft, one_line
from tests.records import record_for

SPREAD = {"reference": "tiie_28", "basis": "discount"}


def publish(market, days_before_the_auction, rate="11"):
    day = TUESDAY - timedelta(days=days_before_the_auction)
    publish_reference(by=market.desk, reference="tiie_28", day=day, rate=Decimal(rate))


def close_with_a_bid(market, auction):
    market.bid(market.alfa, market.open(auction), draft(100 * M, "-0.05"))
    return market.close(auction)


@pytest.fixture
def auction(market):
    publish(market, 8)
    return close_with_a_bid(market, market.publish(**SPREAD))


def send_decision(market, auction, user=None, **body):
    body = {"amount": "100000000", "book_version": market.version(auction)} | body
    return market.api(user or market.issuer).send("post", f"auctions/{auction.id}/decision/", body)


def first_error(answer):
    [error] = answer.json()["errors"]
    return error["code"], error["attr"]


def test_a_value_of_seven_days_prices_it_and_the_issuer_cannot_replace_it(market):
    publish(market, 7, "7.2531")
    auction = close_with_a_bid(market, market.publish(**SPREAD))
    assert first_error(send_decision(market, auction, reference_rate="9")) == ("reference_not_needed", "reference_rate")
    result = send_decision(market, auction).json()
    assert (result["price"], result["reference_entered"]) == ("99.4429", False)


def test_with_an_older_one_the_issuer_enters_the_days_value_and_the_record_shows_it(market, auction):
    def preview(**body):
        answer = market.api(market.issuer).send(
            "post", f"auctions/{auction.id}/preview/", {"amount": "100000000"} | body
        )
        [issue] = answer.json()["issues"]
        return issue["needs_reference"], issue["reference_day"], issue["outcome"]["price"]

    assert preview() == (True, "2027-03-29", "99.1555")
    assert preview(reference_rate="7.2531") == (False, "2027-04-06", "99.4429")
    assert first_error(send_decision(market, auction)) == ("reference_too_old", "reference_rate")
    for wrong in ("-1", "100", "7.25311"):
        assert first_error(send_decision(market, auction, reference_rate=wrong)) == ("rate_invalid", "reference_rate")
    assert send_decision(market, auction, reference_rate="7.2531").json()["price"] == "99.4429"

    auction.refresh_from_db()
    entered = {"reference_rate": "7.2531", "reference_day": "2027-04-06", "reference_entered": True}
    for user in (market.issuer, market.alfa):
        record = record_for(user, auction)
        assert entered.items() <= record["decision"].items() and not any(check.faults for check in verify(record))
        assert "entered by the issuer" in market.browser(user).get(f"/auctions/{auction.id}/result/").text
    assert AuditEntry.objects.get(action="reference_entered").actor == "issuer"
    assert ReferenceRate.objects.count() == 1


def test_a_void_auction_needs_no_value_and_records_none(market, auction):
    result = market.decide(auction, None)
    assert (result.ending, result.reference_rate) == ("declared", None)


def test_the_page_asks_for_the_value_before_the_review_and_warns_of_a_slip(market, auction):
    page, url = market.browser(market.issuer), f"/auctions/{auction.id}/cutoff/"
    field, typed = f"a{auction.id}-reference_rate", {f"a{auction.id}-amount": "100,000,000", "step": "review"}
    assert f'name="{field}"' in page.get(url).text
    refusal = page.post(url, typed).text
    assert "Enter today&#x27;s with the decision" in refusal and "about to issue" not in refusal
    assert "is far from the last one published" not in page.post(url, typed | {field: "10.90"}).text
    review = page.post(url, typed | {field: "0.1090"})
    assert "is far from the last one published" in review.text and f'name="{field}" value="0.1090"' in review.text
    sent = typed | {field: "10.90", "step": "confirm", "key": "k", "version": review.context["version"]}
    assert page.post(url, sent).url.endswith("/result/") and Result.objects.get().reference_rate == Decimal("10.9")


def test_a_value_that_the_desk_publishes_meanwhile_is_shown_and_replaces_the_typed_one(market, auction):
    page, url = market.browser(market.issuer), f"/auctions/{auction.id}/cutoff/"
    typed = {f"a{auction.id}-amount": "100,000,000", f"a{auction.id}-reference_rate": "10.90"}
    seen = market.version(auction)
    publish(market, 0, "7.2531")
    again = page.post(url, typed | {"step": "confirm", "key": "k", "version": seen}).text
    assert "The book changed" in again and "at 7.2531%" in again and not Result.objects.exists()
    assert "10.90" not in page.post(url, typed | {"step": "review"}).text


def test_a_second_approver_approves_the_entered_value_too(market, auction):
    firm = market.issuer.organisation
    Organisation.objects.filter(id=firm.id).update(needs_second_approver=True)
    second = User.objects.create(organisation=firm, username="second", role="issuer", must_change_password=False)
    assert send_decision(market, auction, reference_rate="7.25").status_code == 202
    assert send_decision(market, auction, second, reference_rate="7.2531").status_code == 202
    [proposal] = market.api(market.issuer).read(f"auctions/{auction.id}/proposals/")["results"]
    assert proposal["issues"][0]["reference_rate"] == "7.2531"
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/cutoff/").text
    assert f'name="a{auction.id}-reference_rate" value="7.2531"' in one_line(page)
    assert send_decision(market, auction, reference_rate="7.2531").json()["price"] == "99.4429"


def test_linked_issues_on_one_reference_take_one_value(market):
    publish(market, 8)
    short, long = market.draft(**SPREAD), market.draft(days=91, **SPREAD)
    drafts.link(by=market.issuer, drafts=[short, long], maximum=Decimal(200 * M))
    close_with_a_bid(market, market.publish(short))

    def decide(other_rate):
        linked = [{"auction": long.id, "amount": "100000000", "reference_rate": other_rate}]
        return send_decision(market, short, reference_rate="7.25", linked=linked)

    assert first_error(decide(None))[0] == "reference_too_old"
    assert first_error(decide("7.26"))[0] == "references_differ"
    assert decide("7.2500").status_code == 201


def test_the_desk_and_the_issuer_are_alerted_from_publication_until_there_is_a_value(market):
    def alerts(user):
        references.sweep()
        return market.notices(user).count("old_reference")

    def is_warned(user):
        return "needs a newer value of TIIE 28" in market.browser(user).get("/").text

    # On Monday it is still seven days old, but it will not last until the auction.
    publish(market, 8)
    market.publish(**SPREAD)
    assert [alerts(user) for user in (market.desk, market.issuer, market.alfa)] == [1, 1, 0]
    assert is_warned(market.desk) and is_warned(market.issuer)
    assert not is_warned(market.alfa) and not is_warned(market.other_issuer)
    letter = letter_of(market.desk.notices.get(kind="old_reference"))
    assert dict(letter.facts)["Day of the latest value"] == "29 Mar 2027"
    sandbox.travel_to(at(TUESDAY, 8))
    assert alerts(market.issuer) == alerts(market.desk) == 2
    publish(market, 1)
    assert alerts(market.issuer) == 2 and not is_warned(market.desk)


def test_an_auction_over_a_week_away_needs_only_a_value_that_serves_today(market):
    publish(market, 1)
    day = TUESDAY + timedelta(days=14)
    market.publish(opens_at=at(day, 12), closes_at=at(day, 14), issue_date=day, settlement_date=day, **SPREAD)
    references.sweep()
    assert "old_reference" not in market.notices(market.desk)
    sandbox.travel_to(at(MONDAY + timedelta(days=8), 9))
    references.sweep()
    assert "old_reference" in market.notices(market.desk)


def test_a_choice_with_no_reference_is_spelt_as_stored_idempotency_keys_have_it():
    assert ascii(Choice(Decimal("100.00"))) == "Choice(amount=Decimal('100.00'), cutoff=None)"
    assert "7.25" in ascii(Choice(Decimal("100.00"), None, Decimal("7.25")))
