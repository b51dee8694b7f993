"""Outages that outlast the issuer's two hours, and the service coming back."""

from datetime import timedelta

import pytest
from django.db.models import F

from apps.awards.models import Pulse, Result
from apps.awards.rules import verification
from apps.awards.services import deadline, records
from apps.convocatorias.services import outages
from apps.core import sandbox
from apps.core.calendar import at
from apps.notifications.letters import letter_of
from apps.participants.models import CreditUse
from tests.market import THURSDAY, TUESDAY, WEDNESDAY, M, draft, key, refused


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
    assert verification.holds(verification.verify(records.record_for(market.issuer, auction)))


def test_one_left_open_through_the_next_business_day_cancels_the_auction(market, auction):
    market.outage(auction)
    sweep_at(at(WEDNESDAY, 23, 59), auction)
    assert auction.state == "closed"
    sandbox.travel_to(at(THURSDAY, 0))
    with refused("auction_over"):
        resolve(market.issuer, auction, "suspend")
    sweep_at(at(THURSDAY, 0, 1), auction)
    assert (auction.state, Result.objects.count(), CreditUse.objects.count()) == ("cancelled", 0, 0)


def test_back_from_downtime_the_platform_declares_the_outage_itself(market, auction):
    deadline.sweep()
    Pulse.objects.update(at=F("at") - timedelta(hours=5))
    for minute in (0, 1):
        sweep_at(at(TUESDAY, 17, minute), auction)
    assert auction.state == "closed" and market.notices(market.issuer) == ["outage"]
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/progress/")
    assert "The platform was down" in page.text and "decision" not in {duty.name for duty in page.context["duties"]}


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
