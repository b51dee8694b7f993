"""An issue that is no auction ends in the same award and note, and no auction's path reaches it."""

from datetime import timedelta
from decimal import Decimal

import pytest

from apps.awards.models import Record
from apps.awards.services import agreed, deadline, duties, records
from apps.awards.services.agreed import Buyer
from apps.convocatorias.models import Placing, State
from apps.convocatorias.queries import programmes
from apps.convocatorias.services import offers, window
from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.custody.models import Settlement
from apps.operations.integrity import auctions as integrity
from apps.placements.services import awards as placing
from tests.market import MONDAY, WEDNESDAY, M, pdf_text, refused


@pytest.fixture
def offered(market):
    issue = market.draft(basis="discount")
    offers.offer([issue], Placing.DIRECT, by=market.issuer, now=clock.now())
    offers.seat(issue, [market.alfa.organisation, market.beta.organisation])
    return issue


def award(market, issue):
    buyers = [
        Buyer(market.alfa.organisation, market.alfa, 600_000, 900_000),
        Buyer(market.coordinator.organisation, market.coordinator, 400_000, 400_000, "Afore Sin Usuario"),
    ]
    return agreed.award(issue, rate=Decimal("7.20"), buyers=buyers, by=market.issuer, now=clock.now())


def test_an_offer_holds_its_room_until_it_is_withdrawn_and_no_sweep_touches_it(market, offered):
    assert programmes.room(market.programme, on=MONDAY).left == 850 * M
    sandbox.travel_to(offered.closes_at + timedelta(hours=3))
    for sweep in (window.sweep, deadline.sweep, duties.sweep):
        sweep()
    offered.refresh_from_db()
    assert offered.state == State.OFFERED
    offers.withdraw(offered, by=market.issuer, now=clock.now())
    assert programmes.room(market.programme, on=MONDAY).left == 1000 * M
    with refused("not_on_offer"):
        award(market, offered)


def test_the_routes_of_an_auction_do_not_know_it(market, offered):
    alfa, issuer = market.api(market.alfa), market.api(market.issuer)
    one = f"auctions/{offered.id}/"
    for _stage in ("offered", "awarded"):
        assert alfa.read("auctions/")["results"] == issuer.read("auctions/")["results"] == []
        bid = {"operation_code": "X", "bids": [{"amount": "1000000", "rate": "7"}]}
        assert alfa.send("post", one + "bids/", bid).status_code == 404
        assert alfa.send("post", "pad/", {"auction": offered.id, "amount": "1000000", "rate": "7"}).status_code == 404
        for path in ("", "bids/", "record/", "outages/", "files/book.csv"):
            assert issuer.get(f"/api/v1/{one}{path}").status_code == 404
        assert market.browser().get(f"/public/{offered.id}/").status_code == 404
        if offered.state == State.OFFERED:
            award(market, offered)


def test_an_agreed_award_is_priced_announced_and_placed_like_any_other(market, offered):
    result = award(market, offered)
    assert (result.amount, result.price, result.proceeds) == (100 * M, Decimal("99.4431"), Decimal("99443100.00"))
    alfa = market.api(market.alfa)
    assert len(alfa.read(f"awards/?day={MONDAY}")["results"]) == 1
    assert alfa.read(f"auctions/{offered.id}/result/")["demand"] is None
    assert market.api(market.beta).read(f"auctions/{offered.id}/awards/")["results"] == []
    for user in (market.alfa, market.beta, market.issuer, market.coordinator):
        for page in ("", "terms/", "files/convocatoria.pdf"):
            assert market.browser(user).get(f"/auctions/{offered.id}/{page}", follow=True).status_code == 200
    assert b"59,665,860.00" in market.browser(market.alfa).get(f"/auctions/{offered.id}/result/").content
    duties.mark_done(by=market.issuer, auction=offered, name="placement_notice")
    notice = pdf_text(market.browser().get(f"/public/{offered.id}/placement-notice.pdf").content)
    assert "Direct placement" in notice
    assert "public auction" not in notice

    sandbox.travel_to(at(WEDNESDAY, 10))
    placing.sweep()
    assert Settlement.objects.get(buyer__client="Afore Sin Usuario").titles == 400_000
    records.sweep()
    assert not Record.objects.exists()
    assert integrity.check()[1] == []
