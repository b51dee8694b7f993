"""The market's lists: their columns, and their sorting."""

import re

import pytest
from django.urls import reverse

from apps.core.tables import Table
from tests.markup import unindent


def read_rows(response):
    """Returns the text of each cell of each row, the headings first."""
    rows = re.findall(r"<tr.*?</tr>", unindent(response))
    return [[re.sub(r"<.*?>", "", cell) for cell in re.findall(r"<t[dh]\b.*?</t[dh]>", row)] for row in rows]


@pytest.mark.parametrize(
    ("who", "paths"),
    [
        ("operator", "listed short-sales certificates suspensions crosses blocks fix-sessions weights"),
        ("dealer", "contracts global-orders packages"),
        ("compliance", "deadlines"),
        ("office", "fix-sessions"),
    ],
)
def test_every_column_that_offers_to_sort_does(house, who, paths):
    browser = house.market.browser(getattr(house, who))
    for path in paths.split():
        context = browser.get(reverse(path)).context
        tables = [value for value in context[0].flatten().values() if isinstance(value, Table)]
        names = [column.name for table in tables for column in table.columns if column.orderable]
        assert names, path
        for name in names:
            assert browser.get(reverse(path), {"sort": f"-{name}"}).status_code == 200


def test_the_listed_securities_sort_by_symbol_and_name_their_kind(house):
    house.list("ZETA A")
    _headings, first, *_rest = read_rows(house.market.browser().get("/listed/?sort=-symbol"))
    assert (first[0], first[2]) == ("ZETA A · UNO", "Equity")


def test_a_contracts_page_and_its_history_show_a_fill_alike(house):
    house.rest("sell", 100, "100")
    house.order("buy", 100, "100")
    browser = house.market.browser(house.client)
    history = read_rows(browser.get(f"/contracts/{house.a1.id}/fills/"))
    assert history[0][:5] == ["When", "Folio", "Side", "Symbol", "Titles"]
    assert history[1][1:6] == ["1", "Buy", "ACME A", "100", "100.00"]
    assert read_rows(browser.get(f"/contracts/{house.a1.id}/"))[-2:] == history
