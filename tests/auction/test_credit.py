"""Whose credit line lets a direct investor bid."""

from decimal import Decimal

from apps.convocatorias.services import invitations
from apps.notifications.letters import letter_of
from apps.participants.models import Organisation
from apps.participants.services import credit
from tests.market import M, draft, one_line, refused


def grant(user, organisation):
    credit.set_line(by=user, organisation=organisation, grantor=user.organisation, limit=Decimal(10 * M))


def test_everyone_is_warned_of_a_missing_line_and_the_coordinator_opens_it(market):
    auction, fund = market.draft(), market.investor
    preview = market.browser(market.issuer).get(f"/auctions/{auction.id}/terms/").text
    assert "Fund Ficticia · It has no line" in one_line(preview)
    market.open(market.publish(auction))
    warning, screen = "until Lead Ficticia opens or accepts", f"/auctions/{auction.id}/bid/"
    assert (
        warning in str(letter_of(fund.notices.earliest("id")).facts)
        and warning in market.browser(fund).get(screen).text
    )
    assert "Fund Ficticia" in dict(letter_of(market.coordinator.notices.get(kind="published")).facts).values()
    page, progress = market.browser(market.coordinator), f"/auctions/{auction.id}/progress/"
    link = f"/organisations/{fund.organisation_id}/credit/?next={progress}"
    assert link in page.get(progress).text and page.post(link, {"limit": "5,000,000"}).url == progress
    assert warning not in market.browser(fund).get(screen).text
    assert market.bid(fund, auction, draft(5 * M))["bids"][0]["folio"] == 1


def test_another_coordinators_line_counts_only_where_it_is_accepted(market):
    other, auction, fund = market.publish(), market.open(), market.investor
    grant(market.other_coordinator, fund.organisation)
    with refused("credit_line_required"):
        market.bid(fund, auction, draft(M))
    api, path = market.api(market.coordinator), f"auctions/{auction.id}/participants/"
    assert [row["name"] for row in api.read(path)["results"] if row["needs_line"]] == ["Fund Ficticia"]
    assert api.send("post", f"{path}{fund.organisation_id}/accept-line/").status_code == 204
    market.bid(fund, auction, draft(10 * M))
    for where, code in ((auction, "credit_exceeded"), (other, "credit_line_required")):
        with refused(code):
            market.bid(fund, where, draft(M))


def test_a_coordinator_neither_takes_anothers_line_nor_caps_a_member(market):
    grant(market.other_coordinator, market.investor.organisation)
    for user in (market.investor, market.alfa):
        with refused("forbidden"):
            grant(market.coordinator, user.organisation)


def test_the_coordinator_hears_of_a_late_invitee_with_no_line(market):
    late = Organisation.objects.create(code="LATE", name="Tardía Ficticia", roles=["investor"])
    invitations.invite_investor(by=market.issuer, auction=market.publish(), investor=late)
    assert "cannot bid until you" in letter_of(market.coordinator.notices.get(kind="needs_line")).paragraphs[0]
