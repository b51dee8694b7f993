"""A refresh of the trading screen reads only what the panels that it names show."""

from django.db import connection
from django.test.utils import CaptureQueriesContext


def test_a_refresh_of_the_depth_reads_no_order_and_no_trade(office):
    office.deal(office.alfa, office.out, 100, "101")
    office.place(office.alfa, "buy", 300, "99.50")
    browser = office.market.browser(office.alfa)

    def refresh(panels):
        with CaptureQueriesContext(connection) as queries:
            answer = browser.get(f"/market/{office.listing.id}/", headers={"X-Live-Refresh": panels})
        return answer.text, " ".join(query["sql"] for query in queries)

    depth, sql = refresh("depth")
    assert "99.50" in depth and depth.count("data-live") == 1
    assert "exchange_order" not in sql and "exchange_trade" not in sql
    _all, sql = refresh("*")
    assert "exchange_order" in sql and "exchange_trade" in sql
