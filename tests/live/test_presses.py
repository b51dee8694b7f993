"""Double clicks, held keys, reloads, Back and ended sessions, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.live.conftest import confirm, keys

ROWS = "30000000\t\t7.20\tFondo Uno\n\t10\t7.25\n"
CELLS = ["30,000,000", "", "7.20", "Fondo Uno", "", "10", "7.25", ""]
# What the page's own script would see of a click that lands on a final button the instant that it appears.
CLICK_AT_ONCE = """
    new MutationObserver((changes, observer) => {
        const button = document.querySelector("button[value=send], button[value=confirm]");
        if (button) [observer.disconnect(), button.click()];
    }).observe(document, {childList: true, subtree: true});
"""


@pytest.fixture
def auction(demo):
    return demo.open_auction()[0]


@pytest.fixture
def page(demo, visit, auction):
    page = visit(demo, "postor1", f"/auctions/{auction}/bid/")
    keys(page, ROWS)
    return page


def count_bids(demo, auction):
    return demo.sql("SELECT count(*) FROM bids_bid WHERE auction_id = %s", auction)[0][0]


def review(page):
    page.keyboard.press("Control+Enter")
    page.wait_for_selector(".review")
    page.wait_for_load_state()


def expect_the_rows_back(page, saying="no se ha enviado"):
    expect(page.locator(".unsent")).to_contain_text(saying)
    assert [cell.input_value() for cell in page.locator(".grid input").all()[:8]] == CELLS


def click_again(page, button):
    """The second half of a double click, however long the page took to come."""
    expect(button).to_be_enabled()
    button.hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.locator("#held")).to_be_visible()


def test_a_double_click_on_review_sends_no_bid(demo, auction, page):
    page.add_init_script(CLICK_AT_ONCE)
    review(page)
    click_again(page, page.locator("[value=send]"))
    assert count_bids(demo, auction) == 0
    page.click("[value=send]")
    expect(page.locator(".sent")).to_contain_text("Folios 1–2")


def test_a_double_click_on_review_decides_no_auction(demo, visit):
    auction, closes_at = demo.open_auction()
    demo.bid(demo.demo["bidders"][1], auction, [{"amount": "70000000", "rate": "7.00"}])
    demo.travel_to(closes_at)
    issuer = visit(demo, "emisor", f"/auctions/{auction}/cutoff/", viewport={"width": 1366, "height": 657})
    issuer.add_init_script(CLICK_AT_ONCE)
    issuer.click("#review")
    click_again(issuer, issuer.locator("[value=confirm]"))
    assert demo.sql("SELECT state FROM convocatorias_auction WHERE id = %s", auction) == [("closed",)]

    issuer.get_by_role("button", name="English").click()
    expect(issuer.locator(".unsent")).to_contain_text("has not been sent")
    issuer.get_by_role("button", name="Take it up again").click()
    expect(issuer.locator(".unsent")).to_have_count(0)
    issuer.click("#review")
    confirm(issuer)
    expect(issuer.locator(".figures").first).to_contain_text("$70,000,000.00")
    # The language is the user's, and other tests share this user.
    with issuer.expect_navigation():
        issuer.get_by_role("button", name="Español").click()


def test_a_key_held_down_stops_at_the_review(demo, auction, page):
    page.keyboard.down("Control")
    page.keyboard.down("Enter")
    expect(page.locator("[value=send]")).to_be_enabled()
    with page.expect_event("console"):
        page.keyboard.down("Enter")
        page.evaluate("console.log('still here')")
    assert page.locator(".review").is_visible() and count_bids(demo, auction) == 0


def test_back_and_reload_after_sending_post_nothing_and_bring_no_rows_back(demo, auction, page):
    review(page)
    confirm(page)
    page.wait_for_selector(".sent")
    for move in (page.reload, page.go_back, page.go_back):
        assert move().request.method == "GET"
        expect(page.locator("#sent tbody tr")).to_have_count(2)
        expect(page.locator("[name=amount]").first).to_have_value("")
    assert count_bids(demo, auction) == 2 and not page.locator(".unsent").count()


def test_a_reload_or_a_change_of_language_on_the_review_keeps_the_rows_and_says_so(page):
    review(page)
    page.reload()
    expect_the_rows_back(page)
    review(page)
    page.get_by_role("button", name="English").click()
    expect_the_rows_back(page, "has not been sent")
    page.get_by_role("button", name="Español").click()
    page.get_by_role("button", name="Descartarlo").click()
    page.reload()
    expect(page.locator("[name=amount]").first).to_have_value("")


def test_a_session_that_ends_on_the_review_loses_nothing_and_says_that_nothing_was_sent(demo, auction, page):
    review(page)
    session = page.context.cookies()
    page.context.clear_cookies(name="sessionid")
    confirm(page)
    expect(page.get_by_text("Su sesión había terminado, así que no se envió nada")).to_be_visible()
    expect(page.locator(".unsent")).to_contain_text("Se conserva en esta pestaña")
    page.context.add_cookies(session)
    page.goto(f"/auctions/{auction}/bid/")
    expect_the_rows_back(page)
    assert count_bids(demo, auction) == 0


def test_leaving_a_grid_says_so_keeps_its_rows_and_shows_them_to_nobody_else(auction, page):
    page.get_by_role("link", name="Historial").click()
    expect(page.locator(".unsent")).to_contain_text("no se ha enviado")
    page.go_back()
    expect_the_rows_back(page)
    page.click(".demo summary")
    page.click("button[value=postor2]")
    expect(page.locator(".who")).to_contain_text("postor2")
    page.goto(f"/auctions/{auction}/bid/")
    assert "Fondo Uno" not in page.evaluate("JSON.stringify(sessionStorage)")


def test_closing_the_tab_on_unsent_rows_asks_first(page):
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"


def test_a_send_that_got_no_answer_is_not_called_unsent(auction, page):
    review(page)
    page.route("**/bid/", lambda route: route.abort() if route.request.method == "POST" else route.continue_())
    with page.expect_event("requestfailed"):
        confirm(page)
    page.wait_for_url("chrome-error://**")
    page.goto(f"/auctions/{auction}/bid/")
    expect_the_rows_back(page, "no hubo respuesta")


def test_a_doubtful_rate_is_typed_again_by_keyboard(demo, visit, auction):
    page = visit(demo, "postor1", f"/auctions/{auction}/bid/")
    keys(page, "20000000\t\t0.35\n\n")
    confirm(page)
    expect(page.get_by_label("escriba otra vez la tasa")).to_be_focused()
    page.keyboard.type("0.35")
    page.keyboard.press("Enter")
    expect(page.locator("[value=send]")).to_be_focused()
    assert count_bids(demo, auction) == 0
    confirm(page)
    expect(page.locator(".sent")).to_contain_text("Folio 1")


def test_an_upload_reaches_the_review_and_one_too_large_is_refused_in_words(demo, auction, page, tmp_path):
    (large := tmp_path / "grande.csv").write_bytes(bytes(24 * 2**20 + 1))
    with page.expect_event("dialog") as told:
        page.set_input_files("[name=sheet]", large)
    assert "admite 24 MB como máximo" in told.value.message
    page.set_input_files("[name=sheet]", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"monto,tasa\n10000,7"})
    expect(page.locator(".review tbody tr")).to_have_count(3)

    answer = demo.signed_in("postor1").post(f"/auctions/{auction}/bid/", files={"sheet": large.read_bytes()})
    assert answer.status_code == 413 and "<h1>" in answer.text and "admite 24 MB como máximo" in answer.text
    answer = demo.http.post(f"/api/v1/auctions/{auction}/sheet/", content=large.read_bytes())
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (413, "body_too_large")
