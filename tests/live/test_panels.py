"""Live pages fetch only the panels that changed, and a browser's windows share one stream."""

from playwright.sync_api import expect

from scripts.server import eventually
from tests.live.conftest import confirm, keys

BID = [{"amount": "1000000", "rate": "7.01"}]


def test_a_colleagues_bid_redraws_the_list_and_nothing_else(demo, visit):
    auction, _closes_at = demo.open_auction()
    # The opening redraws panels too, and so does a new stream. Both must be over before the bid.
    eventually(lambda: demo.sql("SELECT FROM convocatorias_auction WHERE id = %s AND state = 'open'", auction))
    page = visit(demo, "postor1", "/history/")
    with page.expect_response(lambda answer: "outcomes" in answer.request.headers.get("x-live-refresh", "")):
        page.goto(f"/auctions/{auction}/bid/")
    with page.expect_response(lambda answer: "sent" in answer.request.headers.get("x-live-refresh", "")) as refreshed:
        demo.bid(demo.demo["bidders"][0], auction, BID)
    expect(page.locator("#sent")).to_contain_text("7.01")
    # A notice of the opening may come at any moment.
    assert set(refreshed.value.request.headers["x-live-refresh"].split()) - {"unread"} == {"clock", "sent"}
    assert "<html" not in refreshed.value.text() and 'id="head"' not in refreshed.value.text()


def test_eight_windows_leave_a_connection_for_a_bid_and_all_stay_live(demo, visit):
    auction, _closes_at = demo.open_auction()
    page = visit(demo, "postor1", f"/auctions/{auction}/bid/")
    others = [page.context.new_page() for _each in range(7)]
    for window, path in zip(others, ["/", "/positions/", *[f"/auctions/{auction}/bid/"] * 5], strict=True):
        window.goto(path)
        assert window.evaluate("document.visibilityState") == "visible"
    page.bring_to_front()
    keys(page, "2000000\t\t7.03\n\n")
    confirm(page)
    expect(page.locator(".sent")).to_be_visible()
    for window in others[2:]:
        expect(window.locator("#sent")).to_contain_text("7.03")


def test_a_date_is_typed_day_first_in_a_browser_that_speaks_us_english(demo, visit):
    page = visit(demo, "auditor", "/audit/", locale="en-US")
    page.locator("[name=since]").press_sequentially("03022026")
    page.locator("[name=until] + [type=date]").fill("2026-02-04")
    expect(page.locator("[name=until]")).to_have_value("04/02/2026")
    page.keyboard.press("Enter")
    page.wait_for_url("**since=03%2F02%2F2026**")
    expect(page.locator(".error")).to_have_count(0)


def test_a_new_value_reprices_an_open_book_and_shows_on_the_rates_page(demo, visit):
    def publish(rate):
        [(today,)] = demo.sql("SELECT (cebur_now() AT TIME ZONE 'America/Mexico_City')::date::text")
        demo.api(demo.demo["operator"], "reference-rates/", {"reference": "cetes_91", "day": today, "rate": rate})

    auction, _closes_at = demo.open_auction(reference="cetes_91")
    publish("7.1234")
    demo.bid(demo.demo["bidders"][0], auction, [{"amount": "100000000", "rate": "0.30"}])
    page = visit(demo, "emisor")
    for address, rate in ((f"/auctions/{auction}/cutoff/", "7.2345"), ("/reference-rates/", "7.3456")):
        with page.expect_response(lambda answer: "x-live-refresh" in answer.request.headers):
            page.goto(address)
        publish(rate)
        expect(page.locator("main")).to_contain_text(rate)
        expect(page.locator("#stale")).to_be_hidden()
