"""How the auction's lists sort, and what a refresh of their pages leaves unread."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.market import M, draft, records_of


@pytest.fixture
def auction(market):
    found = market.open(discloses_book=True)
    market.bid(market.alfa, found, draft(40 * M, "7.20"), draft(50 * M, "7.00"))
    market.bid(market.beta, found, draft(60 * M, "7.10"), draft(30 * M, "7.00"))
    return found


@pytest.mark.parametrize(
    ("sort", "folios"),
    [("", [2, 4, 3, 1]), ("-folio", [4, 3, 2, 1]), ("-rate", [1, 3, 4, 2]), ("bidder", [2, 4, 3, 1])],
)
def test_the_book_is_best_rate_first_until_it_is_sorted_and_never_sorts_by_a_name(market, auction, sort, folios):
    book = market.browser(market.issuer).get(f"/auctions/{auction.id}/book/", {"sort": sort}).context["book"]
    assert [bid.folio for bid in book.page] == folios
    market.close(auction)
    market.decide(auction)
    result = market.browser(market.alfa).get(f"/auctions/{auction.id}/result/", {"sort": sort})
    assert [row.folio for row in records_of(result.context["disclosed"])] == folios


def test_the_public_board_cannot_be_sorted_by_a_result_that_awaits_its_notice(market, auction):
    market.close(auction)
    market.decide(auction)
    for name in ("state", "issued", "rate", "cover"):
        past = market.browser().get("/public/", {"sort": name}).context["past"]
        assert not past.order_by
        assert [(line.phase, line.issue) for line in records_of(past)] == [(None, None)]


def test_every_heading_that_offers_to_sort_does_so_both_ways(market, auction):
    market.close(auction)
    market.decide(auction)
    market.draft()
    pages = [
        (market.issuer, "/", "drafts"),
        (market.issuer, "/auctions/", "auctions"),
        (market.issuer, "/history/", "issues"),
        (market.alfa, "/history/", "hits"),
        (None, "/public/", "past"),
        (market.operator, "/organisations/", "organisations"),
        (market.operator, f"/organisations/{market.alfa.organisation_id}/", "people"),
        (market.alfa, "/notices/", "notices"),
    ]
    for user, path, name in pages:
        browser = market.browser(user)
        table = browser.get(path).context[name]
        sortable = [column.name for column in table.columns if column.orderable]
        assert sortable and table.page, path
        for column in sortable:
            for sign, order in (("", "ascending"), ("-", "descending")):
                page = browser.get(path, {table.prefixed_order_by_field: sign + column})
                assert f'aria-sort="{order}"' in page.text, (path, column)
                assert len(page.context[name].page) == len(table.page)


@pytest.mark.parametrize("page", ["book", "progress", "result"])
def test_a_refresh_of_the_heading_reads_no_bid(market, auction, page):
    market.close(auction)
    market.decide(auction)
    browser = market.browser(market.issuer)
    with CaptureQueriesContext(connection) as queries:
        answer = browser.get(f"/auctions/{auction.id}/{page}/", headers={"X-Live-Refresh": "head"})
    assert 'id="head"' in answer.text
    assert [query["sql"] for query in queries if "bids_bid" in query["sql"]] == []


def test_the_book_keeps_what_people_typed_as_text(market):
    auction = market.open()
    market.bid(market.alfa, auction, draft(40 * M, client="Uno <b>&"), draft(10 * M, percent=5))
    market.close(auction)
    market.strike(auction, 1, reason="Sin <i>firma")
    page = market.browser(market.issuer).get(f"/auctions/{auction.id}/book/").text
    assert "· Uno &lt;b&gt;&amp;</span>" in page and "Sin &lt;i&gt;firma</p>" in page
    assert "lesser of 5% and 10,000,000" in page
    assert 'id="strike-2"' in page and 'id="strike-1"' not in page
