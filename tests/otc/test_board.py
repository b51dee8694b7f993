from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core import clock, sandbox
from apps.custody.models import Security
from apps.exchange.models import Cancellation
from apps.otc.services import trades
from tests.market import key, one_line
from tests.otc.counter import FRIDAY, copy_note
from tests.servicing.notes import enter

MONDAY = date(2027, 4, 19)
PAGES = ("/otc/market/", "/otc/market/trades/")
ROUTES = ("debt-market/", "debt-market/trades/")


def wait(minutes):
    sandbox.travel_to(clock.now() + timedelta(minutes=minutes))


def read(market, path):
    return market.api(market.beta).read(path)["results"]


def test_a_note_shows_its_last_yield_and_the_volume_of_both_markets(counter, office, market):
    enter(market, "cetes", {date(2027, 4, 15): "6.50"})
    enter(market, "cetes_91", {date(2027, 4, 15): "7.13"})
    [note] = read(market, "debt-market/")
    assert (Decimal(note["yield"]), note["price_source"], note["priced_on"]) == (7.25, "placement", "2027-04-07")

    office.deal(office.out, office.alfa, 500, "100.00", office.book(counter.symbol))
    wait(1)
    counter.trade(rate="7.30", titles=3000)
    wait(15)
    [note] = read(market, "debt-market/")
    # With 75 days left, CETES give 6.50 + 0.63 × 47 / 63 = 6.97.
    assert (Decimal(note["yield"]), Decimal(note["over_cetes"])) == (Decimal("7.30"), Decimal("0.33"))
    assert (note["counter"], note["exchange"]) == ({"trades": 1, "titles": 3000}, {"trades": 1, "titles": 500})
    on_exchange, over_the_counter = read(market, "debt-market/trades/")
    assert (on_exchange["settles_on"], round(Decimal(on_exchange["yield"]), 1)) == ("2027-04-19", Decimal("7.2"))
    assert (over_the_counter["venue"], over_the_counter["titles"], "id" in over_the_counter) == ("", 3000, False)
    assert "CETES 91 · 7.13%" in market.browser(market.client).get(PAGES[0]).text

    counter.go(MONDAY)
    assert read(market, "debt-market/?days=1&traded=true") == []
    assert len(read(market, "debt-market/?days=7&traded=true")) == 1


def test_nothing_that_is_unpublished_changes_a_page_or_an_answer(counter, office, market):
    def look():
        pages = [market.browser(market.beta).get(path).text for path in PAGES]
        assert not any("otc/live" in page for page in pages)
        shown = [page[page.index('role="search"') : page.index("</main>")] for page in pages]
        return shown, [read(market, path) for path in ROUTES]

    before = look()
    counter.trade(rate="7.31", ends_on=MONDAY, reporto_rate="7")
    cancelled = counter.trade(rate="7.32", settles_on=MONDAY)
    for user in (market.alfa, market.investor):
        trades.cancel_trade(by=user, trade=cancelled, key=key())
    undone = office.deal(office.out, office.alfa, 500, "100.00", office.book(counter.symbol))
    Cancellation.objects.create(trade=undone, at=clock.now(), command_id=0)
    secret = copy_note(counter, "SECRETA 27")
    Security.objects.filter(id=secret.pk).update(awaits_notice=True, issuer=market.other_issuer.organisation)
    wait(20)
    counter.trade(rate="7.33")
    wait(14)
    assert look() == before
    assert read(market, "debt-market/?symbol=SECRETA 27") == []
    wait(1)
    assert look() != before


def test_real_yields_are_marked_and_have_a_chart_of_their_own(counter, market):
    enter(market, "cetes_91", {date(2027, 4, 15): "7.13"})
    enter(market, "udi", {FRIDAY: "8.5"})
    counter.note = copy_note(counter, "ACME 27U", currency="UDI")
    counter.trade()
    wait(15)
    answer = market.browser(market.beta).get(PAGES[0])
    charted = [[mark["label"].split(" · ")[0] for mark in chart["marks"]] for _title, chart in answer.context["charts"]]
    assert charted == [[counter.symbol], ["ACME 27U"]]
    assert answer.text.count('<span class="badge">Real</span> 7.25') == 1
    [real] = read(market, "debt-market/?kind=real")
    assert (real["symbol"], real["over_cetes"]) == ("ACME 27U", None)


def test_a_price_over_30_days_old_is_marked_and_left_off_the_chart(counter, market):
    counter.go(date(2027, 5, 10))
    answer = market.browser(market.beta).get(PAGES[0])
    assert "Over 30 days" in answer.text and answer.context["charts"] == []


@pytest.mark.parametrize(
    ("query", "count"),
    [("search=acme+otra", 1), ("term=46-135", 1), ("term=long", 1), ("kind=floating", 0), ("rating_band=1", 0)],
)
def test_the_page_and_the_api_filter_alike(counter, market, query, count):
    copy_note(counter, "OTRA 29", days=728)
    assert len(read(market, f"debt-market/?{query}")) == count
    assert len(market.browser(market.beta).get(f"{PAGES[0]}?{query}").context["notes"].page) == count


def test_every_sort_takes_a_note_with_no_price_and_odd_input_is_no_error(counter, market):
    copy_note(counter, "OTRA 29", days=728)
    page = market.browser(market.beta)
    for column in ("symbol", "issuer", "rating", "maturity", "yield_rate", "-yield_rate", "counter", "exchange"):
        assert "No price" in page.get(f"{PAGES[0]}?sort={column}").text
    for path in PAGES:
        assert page.get(f"{path}?symbol=%00&search=%00&days=x&issuer=9e99&last=31/12/9999&page=9").status_code == 200


def test_only_those_who_may_deal_are_led_to_a_request_and_a_ticket(counter, market):
    link = f"/otc/tickets/new/?symbol={counter.symbol.replace(' ', '%20')}"
    assert link in market.browser(market.beta).get(f"{PAGES[1]}?symbol={counter.symbol.lower()}").text
    assert f'value="{counter.note.pk}" selected' in one_line(market.browser(market.beta).get(link).text)
    for user in (market.client, market.adviser, market.auditor, market.back_office):
        text = market.browser(user).get(PAGES[0]).text
        assert counter.symbol in text and link not in text


def test_the_cursor_gives_each_trade_once_and_the_page_the_latest_first(counter, market):
    for titles in range(1, 6):
        counter.trade(titles=titles)
    wait(15)
    path, seen = "debt-market/trades/?limit=2", []
    while path:
        page = market.api(market.beta).read(path)
        seen += [one["titles"] for one in page["results"]]
        path = page["next"] and page["next"].partition("/api/v1/")[2]
    assert seen == [1, 2, 3, 4, 5]
    assert [row["size"] for row in market.browser(market.beta).get(PAGES[1]).context["trades"].page] == seen[::-1]
    assert read(market, f"debt-market/trades/?after={2**62}") == []


def test_the_pages_make_the_same_queries_however_many_notes_there_are(counter, market):
    page = market.browser(market.beta)

    def add_and_count(*symbols):
        for symbol in symbols:
            counter.note = copy_note(counter, symbol)
            counter.trade()
        wait(15)
        page.get(PAGES[0])
        with CaptureQueriesContext(connection) as queries:
            assert all(symbols[-1] in page.get(path).text for path in PAGES)
        return len(queries)

    assert add_and_count("A 1") == add_and_count("A 2", "A 3", "A 4")
