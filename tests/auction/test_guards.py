"""Guards that need no set-up: a rate far from the market, an oversized set, and a sheet that is for something else."""

import base64
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection

from apps.bids.models import Bid
from apps.bids.queries import seats
from apps.bids.queries.review import review
from apps.bids.rules import entry
from apps.bids.rules.entry import Offer
from apps.rates.services.values import publish_reference
from tests.market import MONDAY, M, draft, refused
from tests.pad import Grid


def store(market, reference="tiie_28", rate="7.25", day=MONDAY):
    publish_reference(by=market.desk, reference=reference, day=day, rate=Decimal(rate))


def send(market, auction, *bids, key=None, **more):
    body = {"operation_code": market.code(market.alfa, auction), "bids": bids, **more}
    return market.api(market.alfa).send("post", f"auctions/{auction.id}/bids/", body, key)


def said(answer, part="warnings"):
    return [(one["code"], one["attr"]) for one in answer.json()[part]]


def form(amount, rate, **more):
    return {"amount": amount, "percent": "", "rate": rate, "client": "", "key": "k", **more}


def test_a_spread_typed_into_a_fixed_rate_auction_goes_only_once_typed_again(market):
    store(market)
    auction = market.open()
    grid, field = Grid(market, market.alfa, auction).type("200,000,000", "0.35").review(), f"retyped-35@{auction.id}"
    assert "yields 0.35% in all, and the market is at 7.25%" in grid.said and field in grid.fields
    for retyped, error in [("", "Type this figure again"), ("7.35", "not the bid's figure"), ("x", "not a rate")]:
        assert error in grid.send(**{field: retyped}).said and field in grid.fields and not Bid.objects.exists()
    assert "Not sent" in grid.send().said and not Bid.objects.exists()
    grid.review().send(**{field: "35 pb"})
    assert Bid.objects.get().rate_bp == 35


def test_a_set_that_takes_the_firm_past_three_maximums_needs_its_total_and_a_repeat_does_not(market):
    auction = market.open()
    market.bid(market.beta, auction, draft(400 * M))
    grid = Grid(market, market.alfa, auction).type("300,000,000", "7").review().send()
    assert "Folio 2" in grid.send_again().said
    assert "retyped-total" not in grid.type("150,000,000", "7.10").review().text
    grid = Grid(market, market.alfa, auction)
    grid.rows[0]["amount"] = "150,000,100"
    assert "pass three times the issue" in grid.review().said
    assert "Folio 3" in grid.send(**{f"retyped-total@{auction.id}": "150'000,100"}).said
    assert "Folio 3" in grid.send_again().said and Bid.objects.count() == 3


def test_a_rehearsal_counts_its_earlier_bids_too(market):
    auction = market.open(is_rehearsal=True)
    market.bid(market.alfa, auction, draft(percent=100), draft(300 * M))
    assert said(send(market, auction, {"amount": "10000", "rate": "7.10"})) == [("oversized", "bids")]


def test_the_desk_types_a_doubtful_rate_again_and_learns_nothing_of_earlier_amounts(market):
    auction, page = market.open(), market.browser(market.desk)
    market.bid(market.alfa, auction, draft(444 * M))
    call = form("10,000,000", "0.35", participant="alfa", operation_code=market.code(market.alfa, auction), step="send")
    call |= {"caller": "Mesa", "channel": "phone", "reference": "G-1"}
    url = f"/auctions/{auction.id}/desk/"
    again = page.post(url, call).text
    assert "looks like a spread" in again and "three times" in again and "444,000" not in again
    assert Bid.objects.count() == 1
    assert page.post(url, call | {"retyped-35": "0.35", "retyped-total": "10000000"}).status_code == 302


def test_a_sheet_never_skips_the_review(market):
    grid = Grid(market, market.alfa, market.open()).post("send", pasted="monto,tasa\n10000,7", key="k")
    assert grid.cells("amount") == [("10,000",)] and not Bid.objects.exists()


@pytest.mark.parametrize(
    ("bid", "code", "attr"),
    [
        ({"amount": "200000000", "rate": "0.35"}, "implausible_rate", "bids.0.rate"),
        ({"amount": "200000000", "rate": "4.24"}, "implausible_rate", "bids.0.rate"),
        ({"amount": "300000000000", "rate": "7.30"}, "oversized", "bids.0.amount"),
    ],
)
def test_the_api_refuses_the_worst_slips_unless_confirmed(market, bid, code, attr):
    store(market)
    auction = market.open()
    refusal = send(market, auction, bid, key="k")
    assert (refusal.status_code, said(refusal, "errors")) == (400, [(code, attr)]) and not Bid.objects.exists()
    confirmed = send(market, auction, bid, key="k", confirm=True)
    assert confirmed.status_code == 201 and code in dict(said(confirmed))
    assert send(market, auction, bid, key="k").json() == confirmed.json()


def test_the_desks_api_has_the_same_guard(market):
    store(market)
    auction = market.open()
    body = {"organisation": market.alfa.organisation_id, "operation_code": market.code(market.alfa, auction)}
    body |= {"channel": "phone", "caller": "Mesa", "reference": "G-1", "bids": [{"percent": 5, "rate": "0.35"}]}
    desk, path = market.api(market.desk), f"auctions/{auction.id}/desk-bids/"
    assert said(desk.send("post", path, body), "errors") == [("implausible_rate", "bids.0.rate")]
    assert said(desk.send("post", path, body | {"confirm": True})) == [("implausible_rate", "bids.0.rate")]


def test_the_api_takes_lesser_slips_and_lists_every_warning(market):
    store(market)
    auction = market.open(indicative_rate=Decimal("7.30"))
    plain = {"amount": "10000000", "rate": "7.30"}
    assert said(send(market, auction, plain)) == []
    answer = send(market, auction, plain, {"amount": "15000000000", "rate": "10.26"}, plain)
    assert said(answer) == [
        ("same_as_earlier", "bids.0"),
        ("implausible_rate", "bids.1.rate"),
        ("above_issue", "bids.1.amount"),
        ("far_from_indicative", "bids.1.rate"),
        ("same_as_earlier", "bids.2"),
        ("same_as_row", "bids.2"),
        ("oversized", "bids"),
    ]


def test_with_no_reference_stored_the_api_only_warns(market):
    answer = send(market, market.open(), {"percent": 1, "rate": "2.00"}, {"percent": 1, "rate": "1.99"})
    assert said(answer) == [("implausible_rate", "bids.1.rate")]


def test_the_market_is_the_latest_value_of_any_series(market):
    store(market, "tiie_fondeo", "11.25", MONDAY - timedelta(days=700))
    store(market, "cetes", "7.00", MONDAY - timedelta(days=4))
    fixed, spread = market.publish(), market.open(reference="tiie_fondeo")
    assert said(send(market, fixed, {"percent": 1, "rate": "4.00"})) == []
    answer = send(market, spread, {"percent": 1, "rate": "0.30"}, {"percent": 1, "rate": "7.30"})
    assert said(answer) == [("implausible_rate", "bids.1.rate")]


@pytest.mark.parametrize(
    ("reference", "text", "code"),
    [
        ("", "monto;sobretasa\n10000;7.20", "spread_in_fixed_auction"),
        ("", "monto;sobretasa;tasa\n10000;;7.20", None),
        ("tiie_28", "monto;tasa\n10000;7.20", "rate_in_spread_auction"),
        ("tiie_28", "monto;tasa\n10000;0.35", None),
        ("tiie_28", "monto;sobretasa\n10000;7.20", None),
        ("", "emisora;monto;tasa\nACME 00127;10000;7\nRIVAL 00127;10000;7", "form_of_another_auction"),
        ("", "emisora;serie;monto;tasa\nACME;227;10000;7", "form_of_another_auction"),
        ("", "emisora;serie;monto;tasa\nacme;127;10000;7\n;;10000;7", None),
        ("", "Posturas para la ACME 00227\nmonto;tasa\n10000;7", "form_of_another_auction"),
        ("", "Subasta RIVAL 00127\nmonto;tasa\n10000;7", "form_of_another_auction"),
        ("", "Subasta ACME00127;Subasta no 00045\nmonto;tasa\n10000;7", None),
        ("", "Participante: Beta Ficticia\nmonto;tasa\n10000;7", "form_of_another_bidder"),
        ("", "Postor;Beta Ficticia\nmonto;tasa\n10000;7", "form_of_another_bidder"),
        ("", "Participante:;Fecha: hoy\nmonto;tasa\n10000;7", None),
        ("", "postor;monto;tasa\nCasa de Bolsa Alfa, S.A.;10000;7", None),
        ("", "postor;monto;tasa\nALFA;10000;7\nBETA;10000;7", "form_of_another_bidder"),
    ],
)
def test_a_sheet_is_read_only_as_what_it_says_it_holds(market, reference, text, code):
    store(market)
    auction = market.open(reference=reference)
    file = {"name": "a.csv", "content": base64.b64encode(text.encode()).decode()}
    answer = market.api(market.alfa).send("post", f"auctions/{auction.id}/sheet/", file).json()
    assert [error["code"] for error in answer.get("errors", [])] == [code] * bool(code)
    assert bool(Grid(market, market.alfa, auction).post(pasted=text).rows) == (code is None)


def test_a_full_book_stops_whoever_filled_it_and_nobody_else(market, monkeypatch):
    monkeypatch.setattr(entry, "MOST_IN_AN_AUCTION", 10)
    monkeypatch.setattr(entry, "ALWAYS_ALLOWED", 3)
    auction = market.open()
    market.bid(market.alfa, auction, *[draft(M)] * 10)
    with refused("auction_full"):
        market.bid(market.alfa, auction, draft(M))
    market.bid(market.beta, auction, draft(M), draft(M))
    with refused("auction_full"):
        market.bid(market.beta, auction, draft(M), draft(M))
    assert market.bid(market.beta, auction, draft(M))["bids"][0]["folio"] == 13


def test_looking_for_a_twin_reads_no_other_bid(market):
    auction = market.open()
    market.bid(market.alfa, auction, *(draft(M + 100 * step) for step in range(300)))
    read = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'bids_bid'"
    with connection.cursor() as cursor:
        [before] = cursor.execute(read).fetchone()
        found = review(seats.own_seat(market.alfa, auction.id), [Offer(10_299, None, 700), Offer(10_299, None, 701)])
        [after] = cursor.execute(read).fetchone()
    assert (found.twin_folios, after - before) == ([300, None], 1)
