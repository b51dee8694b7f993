"""An issuer whose decisions need two of its users."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest

from apps.awards.queries.books import Choice
from apps.awards.services import decision, review
from apps.core.calendar import at
from apps.participants.services import organisations, users
from tests.market import THURSDAY, M, draft, key, one_line, refused


@pytest.fixture
def auction(market):
    firm = market.issuer.organisation
    with refused("one_approver"):
        organisations.set_second_approver(by=market.operator, organisation=firm, is_needed=True)
    market.signer = firm.users.create(username="signer", name="Firma", role="issuer", must_change_password=False)
    organisations.set_second_approver(by=market.operator, organisation=firm, is_needed=True)
    auction = market.open()
    market.bid(market.alfa, auction, draft(60 * M, "7.00"), draft(60 * M, "7.10"), draft(10 * M, "7.20"))
    return market.close(auction)


def decide(market, user, auction, amount=100 * M, cutoff=None):
    choices = {auction.id: Choice(amount and Decimal(amount), cutoff and Decimal(cutoff))}
    return decision.decide(by=user, auction=auction, choices=choices, version=market.version(auction), key=key())


def test_it_takes_the_same_decision_from_two_users(market, auction):
    assert not decide(market, market.issuer, auction) and not decide(market, market.issuer, auction)
    assert market.notices(market.signer)[-1] == "proposed" and "allocated" not in market.notices(market.alfa)
    assert not decide(market, market.signer, auction, cutoff="7.00")
    assert not decide(market, market.issuer, auction)
    assert decide(market, market.signer, auction)
    auction.refresh_from_db()
    assert (auction.result.amount, auction.result.by) == (100 * M, market.signer)


def test_a_proposal_falls_with_a_change_of_the_book_or_its_authors_account(market, auction):
    decide(market, market.issuer, auction, None)
    market.strike(auction, 3)
    assert not decide(market, market.signer, auction, None)
    users.update_user(by=market.operator, user=market.signer, name="F", email="", is_manager=False, is_active=False)
    assert not decide(market, market.issuer, auction, None)


def test_no_user_of_the_issuer_can_supply_the_second_signature_themselves(market, auction):
    market.issuer.is_manager, firm = True, market.issuer.organisation
    with refused("forbidden"):
        users.invite(by=market.issuer, organisation=firm, username="yo", name="Yo", email="", role="issuer")
    with refused("forbidden"):
        users.reset_access(by=market.issuer, user=market.signer)
    with refused("forbidden"):
        organisations.set_second_approver(by=market.issuer, organisation=firm, is_needed=False)


def test_by_api_the_first_gets_202_even_on_a_later_retry(market, auction):
    first, second, path = market.api(market.issuer), market.api(market.signer), f"auctions/{auction.id}/"
    body = {"amount": "100000000", "book_version": market.version(auction)}
    assert first.send("post", path + "decision/", body, "once").status_code == 202
    (seen,) = second.read(path + "proposals/")["results"]
    issue = {"auction": auction.id, "amount": "100000000", "cutoff": None, "reference_rate": None}
    assert (seen["by"], seen["issues"]) == ("issuer", [issue])
    assert second.send("post", path + "decision/", body).json()["amount"] == "100000000.00"
    assert first.send("post", path + "decision/", body, "once").status_code == 202


@pytest.mark.parametrize(("choice", "issued"), [((90 * M, "7.00"), 60 * M), ((None,), 0)])
def test_the_page_carries_a_proposal_to_its_approval(market, auction, choice, issued):
    def hidden(html):
        return dict(re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', one_line(html)))

    decide(market, market.issuer, auction, *choice)
    page, path = market.browser(market.signer), f"/auctions/{auction.id}/cutoff/"
    assert "waits for a second approver" in market.browser(market.issuer).get(path).text
    assert "proposes" not in market.browser(market.coordinator).get(path).text
    assert "Send to a second approver" in page.post(path, {f"a{auction.id}-amount": "5,000,000", "step": "review"}).text
    banner = page.get(path).text.partition('id="proposal"')[2].partition("</form>")[0]
    shown = page.post(path, hidden(banner) | {"step": "second"}).text
    assert "Confirm and tell everyone" in shown
    assert page.post(path, hidden(shown) | {"step": "confirm"}).url.endswith("/result/")
    auction.refresh_from_db()
    assert auction.result.amount == issued


def test_a_button_does_only_what_it_said_and_one_user_cannot_pick_the_winners_by_striking(market, auction):
    def send(user, amount, expects):
        terms = {"choices": {auction.id: Choice(Decimal(amount))}, "version": market.version(auction), "key": key()}
        return decision.decide(by=user, auction=auction, expects=expects, **terms)

    send(market.issuer, 100 * M, "proposal")
    with refused("proposal_changed"):
        send(market.signer, 100 * M, "proposal")
    send(market.issuer, 90 * M, "proposal")
    with refused("proposal_changed"):
        send(market.signer, 100 * M, "decision")
    with refused("needs_two"):
        review.strike_out(by=market.issuer, auction=auction, folio=1, reason="No", key=key())
    assert send(market.signer, 90 * M, "decision")


def test_declaring_it_void_early_takes_two_and_outlives_new_bids(market, auction):
    dates = {"issue_date": THURSDAY + timedelta(days=1), "settlement_date": THURSDAY + timedelta(days=1)}
    later = market.open(opens_at=at(THURSDAY, 12), closes_at=at(THURSDAY, 14), **dates)
    assert not decide(market, market.issuer, later, None)
    market.bid(market.alfa, later, draft(M))
    assert decide(market, market.signer, later, None)
