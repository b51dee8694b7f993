"""An auction with a cap and a non-competitive part, from its draft to its record."""

import copy
from decimal import Decimal

import pytest

from apps.awards.rules import record as formats
from apps.bids.models import Bid, FirmLimits, HeldSet
from apps.bids.queries import seats
from apps.bids.services import intake, release
from apps.operations.integrity import auctions as integrity
from tests.auction.test_record import failures, signed_again
from tests.market import TUESDAY, M, draft, hire, key, one_line, pdf_text, refused
from tests.records import record_for

SHARES = {"cap_percent": 35, "noncompetitive_percent": 10}


def play(market, **terms):
    auction = market.open(**SHARES | terms)
    market.line(market.investor, 100 * M)
    receipt = market.bid(market.alfa, auction, draft(30 * M, "7.10"), draft(12 * M, "NC", client="Fondo"))
    market.bid(market.beta, auction, draft(50 * M, "7.20"), draft(5 * M, "7.25"))
    market.bid(market.investor, auction, draft(8 * M, "NC"))
    market.bid(market.lead_bidder, auction, draft(percent=35, rate="7.30"))
    return market.close(auction), receipt


def test_both_terms_are_off_unless_the_convocatoria_states_them(market):
    assert not market.publish().terms.keys() & SHARES.keys()
    auction = market.publish(**SHARES)
    assert auction.terms.items() >= SHARES.items()
    assert market.api(market.alfa).read(f"auctions/{auction.id}/").items() >= SHARES.items()
    paper = pdf_text(market.browser(market.alfa).get(f"/auctions/{auction.id}/files/convocatoria.pdf").content)
    assert "Up to 35% of the chosen amount" in paper and "may give NC" in paper
    for wrong in ({"cap_percent": 0}, {"cap_percent": 101}, {"noncompetitive_percent": 100}):
        with refused("percent_invalid"):
            market.draft(**wrong)


def test_a_program_sends_nc_only_where_it_is_taken_and_never_by_leaving_the_rate_out(market):
    plain, auction = market.publish(), market.open(**SHARES)
    api = market.api(market.alfa)

    def send(to, **bid):
        body = {"operation_code": market.code(market.alfa, to), "bids": [{"amount": "1000000", **bid}]}
        return api.send("post", f"auctions/{to.id}/bids/", body).json()

    assert send(plain, rate="NC")["errors"][0]["code"] == "noncompetitive_not_taken"
    assert send(auction, rate="NC", percent=5)["errors"][0]["code"] == "noncompetitive_percent"
    assert (send(auction)["errors"][0]["code"], send(auction, rate=None)["errors"][0]["code"]) == ("required", "null")
    assert send(auction, rate="NC")["receipt"]["bids"][0]["rate"] == "NC"
    assert [one["code"] for one in send(auction, rate="NC")["warnings"]] == ["same_as_earlier"]
    order = api.send("post", "pad/", {"auction": auction.id, "amount": "2000000", "rate": "NC"}).json()
    assert api.read("pad/")["results"][0]["rate"] == "NC"
    browser = market.browser(market.alfa)
    for page in (f"/auctions/{auction.id}/bid/", f"/auctions/{auction.id}/comparables/", "/pad/"):
        assert browser.get(page).status_code == 200
    assert "At the issue's rate" in browser.get("/pad/send/").text
    assert api.send("post", "pad/send/", {"orders": [order["id"]]}).json()["sets"][0]["status"] == "taken"
    assert [bid["rate"] for bid in api.read(f"auctions/{auction.id}/bids/")["results"]] == ["NC"] * 3


def test_a_bid_with_no_rate_meets_the_credit_line_and_the_second_user(market):
    auction = market.open(**SHARES)
    market.line(market.investor, 5 * M)
    with refused("credit_exceeded"):
        market.bid(market.investor, auction, draft(6 * M, "NC"))
    FirmLimits.objects.create(organisation=market.alfa.organisation, release_above=M)
    seat = seats.own_seat(market.alfa, auction.id)
    intake.submit(by=market.alfa, seat=seat, code=seat.code, drafts=[draft(2 * M, "NC")], key=key())
    head = hire(market.alfa, "head", "view", "release")
    assert market.api(head).read("releases/")["results"][0]["bids"][0]["rate"] == "NC"
    release.release(by=head, held=HeldSet.objects.get())
    assert Bid.objects.get().rate is None


def test_the_desk_reads_a_noncompetitive_bid_back(market):
    auction = market.open(**SHARES)
    call = {"participant": "ALFA", "channel": "phone", "caller": "Mesa", "reference": "G-1"}
    row = {"amount": "5m", "percent": "", "rate": "nc", "client": "", "own_reference": ""}
    typed = {"operation_code": market.code(market.alfa, auction), "key": key(), **call, **row}
    browser = market.browser(market.desk)
    assert "at whatever rate" in browser.post(f"/auctions/{auction.id}/desk/", typed | {"step": "review"}).text
    browser.post(f"/auctions/{auction.id}/desk/", typed | {"step": "send"})
    assert Bid.objects.get().quote == "NC"


def test_the_ladder_counts_demand_under_the_cap_from_the_noncompetitive_part(market):
    auction, _receipt = play(market)
    body = {"amount": str(100 * M)}
    [issue] = market.api(market.issuer).send("post", f"auctions/{auction.id}/preview/", body).json()["issues"]
    rungs = [(Decimal(rung["cumulative"]) / M, Decimal(rung["trimmed"]) / M) for rung in issue["ladder"]]
    assert rungs == [(33, 7), (68, 15), (68, 5), (103, 0)]
    page = one_line(market.browser(market.issuer).get(f"/auctions/{auction.id}/cutoff/").text)
    assert "ask for $20,000,000 and get $10,000,000" in page and "The cap of 35% trims 3 bids." in page


@pytest.mark.parametrize("discloses_book", [False, True])
def test_a_bidder_learns_which_of_its_own_bids_were_trimmed_and_nothing_of_a_rivals(market, discloses_book):
    auction, _receipt = play(market, discloses_book=discloses_book, mode="weighted")
    market.decide(auction)
    one = f"auctions/{auction.id}/"
    issuer, alfa = market.api(market.issuer), market.api(market.alfa)
    awards = [(Decimal(row["allocated"]) / M, row["is_trimmed"]) for row in issuer.read(one + "awards/")["results"]]
    assert awards == [(23, True), (6, False), (35, True), (0, True), (4, False), (32, False)]
    figures = [
        (seen["noncompetitive"], seen["trimmed_bids"])
        for seen in (issuer.read(one + "result/"), alfa.read(one + "result/"))
    ]
    assert figures == [("10000000.00", 3), (None, None)]
    own = [(row["rate"], row["is_trimmed"]) for row in alfa.read(f"awards/?day={TUESDAY}")["results"]]
    assert own == [("7.10", True), ("NC", False)]
    for user, sees in ((market.alfa, True), (market.investor, False)):
        browser = market.browser(user)
        for page in ("bid/", "result/"):
            assert ("rimmed" in browser.get(f"/{one}{page}").text) == sees
        assert ("Trimmed" in pdf_text(browser.get(f"/{one}files/letter.pdf").content)) == sees
        assert ",NC," in browser.get(f"/{one}files/book.csv").text
        assert browser.get(f"/{one}files/confirmations.zip").status_code == 200
    book = market.browser(market.issuer).get(f"/{one}book/").text
    assert book.count("Trimmed to") == 3 and book.index("NC") < book.index("7.10<")
    for page in ("result/", "files/book.pdf"):
        assert market.browser(market.issuer).get(f"/{one}{page}").status_code == 200
    given = record_for(market.alfa, auction)
    assert "firms" not in given and ("trimmed" in given) == discloses_book and not failures(given)
    assert integrity.check()[1] == []


def test_the_record_recomputes_caps_and_shows_a_false_trim_or_firm(market):
    auction, receipt = play(market)
    market.decide(auction)
    record = record_for(market.issuer, auction)
    assert record["firms"] == [1, 1, 2, 2, 3, 4] and not failures(record, receipt=receipt)
    assert failures(signed_again(record | {"firms": [1, 5, 2, 2, 3, 4]}), receipt=receipt) == {"allocation", "receipt"}
    changed = copy.deepcopy(record)
    changed["trimmed"][0]["counted"] = "100.00"
    assert failures(signed_again(changed)) == {"book", "allocation"}
    assert failures(signed_again(formats.narrowed(changed, formats.DISCLOSED))) == {"book", "allocation"}


def test_with_no_competitive_bid_it_is_void_and_says_why(market):
    auction = market.open(**SHARES)
    market.bid(market.alfa, auction, draft(10 * M, "NC"))
    assert "No competitive bid" in market.browser(market.issuer).get(f"/auctions/{auction.id}/cutoff/").text
    result = market.decide(market.close(auction))
    assert (result.is_void, result.ending) == (True, "no_rate")
    assert not failures(record_for(market.issuer, auction))
