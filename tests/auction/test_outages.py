"""Outages that outlast the issuer's two hours, and the service coming back."""

from datetime import timedelta

import pytest
from django.db import DatabaseError, connection, transaction
from django.db.models import F

from apps.awards.models import Result
from apps.awards.rules import verification
from apps.awards.services import deadline
from apps.convocatorias.services import clock_steps, outages
from apps.core import sandbox, uptime
from apps.core.calendar import at
from apps.core.models import Uptime
from apps.notifications.letters import letter_of
from apps.participants.models import CreditUse
from tests.market import THURSDAY, TUESDAY, WEDNESDAY, M, be_up, draft, key, refused
from tests.records import record_for


@pytest.fixture
def auction(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(100 * M))
    return auction


def sweep_at(moment, auction):
    sandbox.travel_to(moment)
    deadline.sweep()
    auction.refresh_from_db()


def resolve(user, auction, resolution):
    outages.resolve(by=user, auction=auction, resolution=resolution, key=key())
    auction.refresh_from_db()


def test_an_outage_that_outlasts_the_two_hours_can_still_be_suspended(market, auction, settings):
    settings.DESK_CONTACT = "55 0000 0000"
    market.outage(auction)
    sweep_at(at(TUESDAY, 18), auction)
    with refused("outage_open"):
        market.decide(auction)
    with refused("too_late_to_go_on"):
        resolve(market.issuer, auction, "continue")
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/outage/").text
    assert "Time to suspend or cancel" in page and 'value="suspend"' in page and 'value="continue"' not in page
    resolve(market.issuer, auction, "suspend")
    assert "55 0000 0000" in dict(letter_of(market.alfa.notices.get(kind="suspended")).facts).values()
    assert auction.opens_at == at(WEDNESDAY, 12) and market.decide(market.close(auction)).amount == 100 * M
    assert verification.holds(verification.verify(record_for(market.issuer, auction)))


def test_one_left_open_through_the_next_business_day_cancels_the_auction(market, auction):
    market.outage(auction)
    sweep_at(at(WEDNESDAY, 23, 59), auction)
    assert auction.state == "closed"
    sandbox.travel_to(at(THURSDAY, 0))
    with refused("auction_over"):
        resolve(market.issuer, auction, "suspend")
    sweep_at(at(THURSDAY, 0, 1), auction)
    assert (auction.state, Result.objects.count(), CreditUse.objects.count()) == ("cancelled", 0, 0)


def test_silence_is_the_issuers_if_the_platform_was_up_through_the_last_half_hour(market, auction):
    be_up(at(TUESDAY, 14), at(TUESDAY, 15))
    be_up(at(TUESDAY, 15, 29), at(TUESDAY, 16))
    sweep_at(at(TUESDAY, 19), auction)
    assert Result.objects.get().ending == "lapsed"


@pytest.mark.parametrize(
    "spells",
    [
        pytest.param([], id="never up"),
        pytest.param([((14, 0), (15, 46)), ((16, 0), (16, 1))], id="stopped for the last 14 minutes"),
        pytest.param([((14, 0), (15, 40)), ((15, 41), (16, 1))], id="a minute's gap"),
        pytest.param([((15, 31), (16, 1))], id="back too late"),
    ],
)
def test_otherwise_the_platform_declares_an_outage_and_blames_nobody(market, auction, spells):
    for since, until in spells:
        be_up(at(TUESDAY, *since), at(TUESDAY, *until))
    for minute in (2, 3):
        sweep_at(at(TUESDAY, 16, minute), auction)
    assert auction.state == "closed" and market.notices(market.issuer)[-1:] == ["outage"]
    assert auction.outages.count() == 1
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/progress/")
    assert "The platform was down" in page.text
    assert "decision" not in {duty.name for duty in page.context["duties"]().page}
    assert "did not decide" not in market.browser().get(f"/public/{auction.id}/").text
    resolve(market.issuer, auction, "suspend")
    assert market.decide(market.close(auction)).amount == 100 * M


def test_the_lapse_waits_for_the_pulse_that_follows_the_deadline(market, auction):
    for moment in (at(TUESDAY, 15), at(TUESDAY, 15, 59)):
        sandbox.travel_to(moment)
        uptime.take_pulse()
    sweep_at(at(TUESDAY, 16), auction)
    assert auction.state == "closed" and not auction.outages.exists()
    uptime.take_pulse()
    sweep_at(at(TUESDAY, 16), auction)
    assert auction.state == "void"


def test_a_decision_that_failed_on_our_side_breaks_the_spell(market, auction):
    sandbox.travel_to(at(TUESDAY, 15))
    uptime.take_pulse()
    sandbox.travel_to(at(TUESDAY, 15, 50))
    uptime.take_pulse(is_unbroken=False)
    Uptime.objects.filter(began__lt=at(TUESDAY, 15, 1)).update(last_pulse=F("last_pulse") - timedelta(minutes=10))
    be_up(at(TUESDAY, 15, 51), at(TUESDAY, 16))
    sweep_at(at(TUESDAY, 16), auction)
    assert auction.state == "closed" and auction.outages.count() == 1


@pytest.mark.parametrize("fault", ["temp_file_limit = 0", "transaction_read_only = on"])
def test_a_database_that_cannot_grow_or_write_is_not_well_and_gives_no_pulse(market, fault):
    assert market.browser().get("/health/").json()["database"] is True
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"SET LOCAL {fault}")
        answer = market.browser().get("/health/")
        assert (answer.status_code, answer.json()) == (503, {"database": False})
        with pytest.raises(DatabaseError):
            uptime.take_pulse()
        transaction.set_rollback(True)


def step_the_clock_past_the_close_and_back(market, auction):
    market.close(auction)
    sandbox.travel_to(at(TUESDAY, 13))


def test_after_the_clock_steps_past_the_close_and_back_everyone_is_told_what_is_true(market, auction):
    step_the_clock_past_the_close_and_back(market, auction)
    with refused("auction_closed") as caught:
        market.bid(market.beta, auction, draft(M))
    assert "the clock has since been set back" in str(caught.value)
    with refused("not_closed"):
        market.decide(auction)
    for _each in range(2):
        clock_steps.sweep()
    page = market.browser(market.beta).get(f"/auctions/{auction.id}/bid/").text
    assert 'data-phase="closed"' in page and "was then set back" in page
    assert market.notices(market.operator) == ["clock_stepped"] and market.notices(market.beta)[-1] == "outage"
    assert "NTP" in letter_of(market.operator.notices.get()).paragraphs[0]


def test_the_issuer_may_then_open_the_window_again(market, auction):
    step_the_clock_past_the_close_and_back(market, auction)
    clock_steps.sweep()
    resolve(market.issuer, auction, "restored")
    assert market.bid(market.beta, auction, draft(M))["bids"][0]["folio"] == 2
    assert market.decide(market.close(auction)).bids == 2
    assert verification.holds(verification.verify(record_for(market.issuer, auction)))


def test_a_member_that_was_removed_is_not_asked_to_bid_by_phone(market, auction):
    market.syndicate(market.beta)
    market.outage(auction, "continue")
    assert "continued" in market.notices(market.beta) and "continued" not in market.notices(market.alfa)
    assert "Phone or e-mail" not in market.browser(market.alfa).get(f"/auctions/{auction.id}/bid/").text


def test_the_coordinator_reports_the_service_back_unless_the_issuer_has_a_choice_to_make(market):
    auction, page = market.publish(), market.browser(market.coordinator)
    url, restored = f"/auctions/{auction.id}/outage/", {"resolution": "restored"}
    market.outage(auction)
    assert "Report the service restored" in page.get(url).text
    assert "Service restored" in page.post(url, restored | {"key": "a"}, follow=True).text
    market.outage(market.open(auction))
    assert page.post(url, restored | {"key": "b"}).status_code == 403
    resolve(market.issuer, auction, "continue")
    assert page.post(url, restored | {"key": "c"}).status_code == 302
    assert market.notices(market.alfa)[1:] == ["outage", "restored", "opened", "outage", "continued", "restored"]
    assert "Send your bids online" in letter_of(market.alfa.notices.latest("id")).paragraphs[0]
