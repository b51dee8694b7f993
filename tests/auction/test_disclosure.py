"""What the public and the bidders learn of a result, on every surface."""

import json

import pytest
from django.db import transaction

from apps.awards.models import Record
from apps.awards.rules import record as formats
from apps.awards.rules.verification import verify
from apps.awards.services import duties, review
from apps.core import keys
from apps.notifications.letters import letter_of
from apps.operations.integrity import auctions as integrity
from tests.access.walk import not_typeset, readable
from tests.market import M, draft, key
from tests.records import record_for

# Alfa wins 60M at 9.03, and Beta 40M of its 117M at 9.27. The weighted rate is 9.126.
OF_BETAS_BID = ["9.27", "1.77", "177,000,000", "177000000", "34.19", "34%", "99.9889"]


def play(market, *more_bidders, **terms):
    auction = market.open(**{"mode": "weighted"} | terms)
    receipt = market.bid(market.alfa, auction, draft(60 * M, "9.03"))
    market.bid(market.beta, auction, draft(117 * M, "9.27"))
    for bidder in more_bidders:
        market.bid(bidder, auction, draft(M, "9.90"))
    market.decide(market.close(auction))
    return auction, receipt


def four_bidders(market):
    market.line(market.investor, 10 * M)
    return market.lead_bidder, market.investor


def announce(market, auction, name="result_notice"):
    duties.mark_done(by=market.issuer, auction=auction, name=name)


def read_public(market, auction, user=None):
    paths = ["/public/", f"/public/{auction.id}/"]
    paths += [f"/public/{auction.id}/{name}.pdf" for name in ("result-notice", "placement-notice")]
    with not_typeset():
        return {path: readable(market.browser(user).get(path)) for path in paths}


def read_everything(market, auction, user):
    """Returns the text of every page, file, API answer and notice in which the user could meet the result."""
    one = f"auctions/{auction.id}/"
    files = ["letter.pdf", "result-notice.pdf", "placement-notice.pdf", "book.pdf", "book.csv", "book.xlsx"]
    pages = ["", "auctions/", "history/", *(one + tab for tab in ("bid/", "result/", "progress/", "clients/"))]
    routes = [one + name for name in ("", "result/", "awards/", "timeline/", "checklist/")]
    routes += ["history/", "history/hit-rate/", "notices/"]
    browser, api = market.browser(user), market.api(user)
    with not_typeset():
        seen = {path: readable(browser.get(f"/{path}")) for path in pages + [f"{one}files/{name}" for name in files]}
        seen |= {f"api {path}": readable(api.get(f"/api/v1/{path}")) for path in routes}
    seen |= {f"mail {notice.kind}": str(letter_of(notice).facts) for notice in user.notices.all()}
    if not user.is_desk:
        record = record_for(user, auction)
        seen["record"] = json.dumps([record["decision"] | {"at": None}, record["result"], record.get("book")])
    return seen


def find(figures, texts):
    return {(figure, where) for figure in figures for where, text in texts.items() if figure in text}


@pytest.mark.parametrize("notice", ["result_notice", "placement_notice"])
def test_nothing_is_public_before_a_notice(market, notice):
    auction, _receipt = play(market, *four_bidders(market))
    for visitor in (None, market.issuer):
        before = read_public(market, auction, visitor)
        assert find(["9.126", "1.79", "Allocated", "allocated", "Amount issued"], before) == set()
        assert "Awaiting the notice" in before["/public/"]
    announce(market, auction, notice)
    after = read_public(market, auction)
    assert all(figure in after[path] for figure in ("9.126%", "1.79×") for path in list(after)[:2])


def test_that_an_auction_is_void_waits_for_the_notice_too(market):
    auction = market.close(market.open())
    market.decide(auction, None)
    assert find(["Void", "void", "No valid bid"], read_public(market, auction)) == set()
    announce(market, auction)
    assert "No valid bid was received." in read_public(market, auction)[f"/public/{auction.id}/"]


@pytest.mark.parametrize("who", ["alfa", "lead_bidder", "desk", "operator"])
def test_with_few_bidders_no_surface_gives_more_than_the_amount_and_the_rate(market, who):
    auction, _receipt = play(market)
    announce(market, auction)
    announce(market, auction, "placement_notice")
    seen = read_everything(market, auction, market.users[who]) | read_public(market, auction)
    assert find([*OF_BETAS_BID, "Valid demand", "Proceeds", "Bidders, and those that won"], seen) == set()
    for where in (f"auctions/{auction.id}/result/", f"/public/{auction.id}/result-notice.pdf"):
        assert "$100,000,000.00" in seen[where] and "9.126%" in seen[where]


def test_whoever_may_see_the_book_gets_every_figure_except_in_the_notices(market):
    auction, _receipt = play(market)
    for user in (market.issuer, market.coordinator, market.auditor):
        seen = read_everything(market, auction, user)
        assert {figure for figure, _where in find(OF_BETAS_BID, seen)} == set(OF_BETAS_BID) - {"34%"}
        assert find(OF_BETAS_BID, {where: text for where, text in seen.items() if "-notice.pdf" in where}) == set()


def test_a_brief_result_and_record_hold_exactly_these_figures(market):
    auction = market.open()
    receipt = market.bid(market.alfa, auction, draft(30 * M, "7.20"))
    market.bid(market.beta, auction, draft(25 * M, "7.30"), draft(25 * M, "7.90"))
    review.offer_top_up(by=market.coordinator, auction=market.close(auction), key=key())
    market.decide(auction, 120 * M, "7.30")

    def given(figures):
        return {name: value for name, value in figures.items() if value not in (None, False, "")}

    brief = {"status": "allocated", "amount": "120000000.00", "rate": "7.30", "price": "100.0000"}
    answer = given(market.api(market.alfa).read(f"auctions/{auction.id}/result/"))
    known = {"auction", "ticker", "maturity_date", "currency", "amount_in_pesos", "ending", "decided_at", "is_brief"}
    assert answer.keys() - brief.keys() == known
    record = record_for(market.alfa, auction)
    assert given(record["result"]) == brief and given(record["decision"]).keys() == {"ending", "at"}
    assert record["version"] == 4 and not any(check.faults for check in verify(record, receipt=receipt))
    assert record["book_digest"] == record_for(market.issuer, auction)["book_digest"]


def test_only_firms_with_a_valid_bid_count_towards_four(market):
    auction = market.open()
    for bidder in (market.alfa, market.alfa, market.beta, *four_bidders(market)):
        market.bid(bidder, auction, draft(5 * M))
    market.strike(market.close(auction), 5)
    market.decide(auction)
    assert market.api(market.alfa).read(f"auctions/{auction.id}/result/")["is_brief"]


def test_four_bidders_get_the_figures_with_the_share_at_the_cut_off_to_a_whole_percent(market):
    auction, receipt = play(market, *four_bidders(market))
    announce(market, auction)
    seen = read_everything(market, auction, market.alfa) | read_public(market, auction)
    assert find(["34.19"], seen) == set()
    assert "34%" in seen[f"auctions/{auction.id}/result/"] and "34%" in seen[f"/public/{auction.id}/"]
    record = record_for(market.alfa, auction)
    for figures in (record["result"], market.api(market.alfa).read(f"auctions/{auction.id}/result/")):
        assert (figures["filled_at_cutoff"], figures["cutoff"], figures["bid_to_cover"]) == ("34", "9.27", "1.79")
    assert record["version"] == 3 and not any(check.faults for check in verify(record, receipt=receipt))


def test_a_promised_book_is_disclosed_however_few_bid(market):
    auction, _receipt = play(market, discloses_book=True)
    announce(market, auction)
    assert "9.27%" in read_public(market, auction)[f"/public/{auction.id}/"]
    assert {check.status for check in verify(record_for(market.alfa, auction))} == {"passed"}


def test_a_bidders_copy_that_the_first_release_signed_is_served_unchanged(market):
    auction, receipt = play(market)
    with transaction.atomic():
        whole = record_for(market.issuer, auction)
        transaction.set_rollback(True)
    del whole["signature"], whole["decision"]["reference_entered"]
    signed = {scope: keys.sign(formats.narrowed(whole, scope)) for scope in (formats.WHOLE, formats.CHAIN)}
    Record.objects.bulk_create(Record(auction=auction, scope=s, text=json.dumps(copy)) for s, copy in signed.items())
    record = record_for(market.alfa, auction)
    assert record == signed[formats.CHAIN] and not any(check.faults for check in verify(record, receipt=receipt))
    assert integrity.check()[1] == []
    assert market.api(market.alfa).read(f"auctions/{auction.id}/result/")["cutoff"] is None
