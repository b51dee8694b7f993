"""Double clicks, held keys, reloads, Back and ended sessions, in a real browser."""

import pytest
from playwright.sync_api import expect

from scripts.server import eventually
from tests.live.conftest import confirm, grid_rows, keys

ROWS = "30000000\t\t7.20\tFondo Uno\n\t10\t7.25\n"
CELLS = [["30,000,000", "", "7.20", "Fondo Uno"], ["", "10", "7.25", ""]]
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


def expect_the_rows_back(page):
    expect(page.locator("[data-when-saved]")).to_be_visible()
    eventually(lambda: grid_rows(page) == CELLS)


def cut_saving(page):
    page.route("**/pad/save/**", lambda route: route.abort())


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
    for move in (page.reload, page.go_back):
        assert move().request.method == "GET"
        expect(page.locator("#sent tbody tr")).to_have_count(2)
        expect(page.locator("[name=amount]").first).to_have_value("")
    assert count_bids(demo, auction) == 2 and not page.locator(".unsent").count()


def test_a_reload_or_a_change_of_language_on_the_review_keeps_the_review(page):
    review(page)
    page.reload()
    page.get_by_role("button", name="English").click()
    expect(page.locator(".review")).to_contain_text("thirty million pesos")
    page.get_by_role("button", name="Español").click()
    expect(page.locator(".review")).to_contain_text("treinta millones")
    page.wait_for_load_state()
    page.keyboard.press("Escape")
    expect_the_rows_back(page)


def test_a_session_that_ends_on_the_review_loses_nothing_and_says_that_nothing_was_sent(demo, auction, page):
    review(page)
    session = page.context.cookies()
    page.context.clear_cookies(name="sessionid")
    confirm(page)
    expect(page.get_by_text("Su sesión había terminado, así que no se envió nada")).to_be_visible()
    page.context.add_cookies(session)
    page.goto(f"/auctions/{auction}/bid/")
    expect_the_rows_back(page)
    assert count_bids(demo, auction) == 0


def test_rows_typed_after_a_session_ended_are_kept_in_the_tab_until_its_user_is_back(demo, visit, auction):
    page = visit(demo, "postor1", f"/auctions/{auction}/bid/")
    session = page.context.cookies()
    page.context.clear_cookies(name="sessionid")
    keys(page, ROWS)
    expect(page.locator("[data-when-failing]")).to_be_visible()
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("Su sesión había terminado")).to_be_visible()
    page.context.add_cookies(session)
    page.goto(f"/auctions/{auction}/bid/")
    expect_the_rows_back(page)


def test_leaving_a_grid_at_once_keeps_its_rows(page):
    page.get_by_role("link", name="Historial").click()
    page.wait_for_url("**/history/")
    page.go_back()
    expect_the_rows_back(page)


def test_rows_that_could_not_be_saved_are_shown_to_nobody_else(auction, page):
    cut_saving(page)
    keys(page, "10000\t\t7\tFondo Secreto")
    expect(page.locator("[data-when-failing]")).to_be_visible()
    page.click(".demo summary")
    page.click("button[value=postor2]")
    expect(page.locator(".who")).to_contain_text("postor2")
    page.goto(f"/auctions/{auction}/bid/")
    assert "Fondo Secreto" not in page.evaluate("JSON.stringify(sessionStorage)") and grid_rows(page) == []


def test_closing_the_tab_on_rows_that_could_not_be_saved_asks_first(page):
    cut_saving(page)
    keys(page, "10000")
    expect(page.locator("[data-when-failing]")).to_be_visible()
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"


def test_a_send_that_never_arrived_leaves_its_orders_on_the_pad(auction, page):
    review(page)
    page.route("**/pad/send/**", lambda route: route.abort() if route.request.method == "POST" else route.continue_())
    with page.expect_event("requestfailed"):
        confirm(page)
    page.wait_for_url("chrome-error://**")
    page.goto(f"/auctions/{auction}/bid/")
    expect_the_rows_back(page)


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


def test_an_upload_reaches_the_grid_and_one_too_large_is_refused_in_words(demo, auction, page, tmp_path):
    (large := tmp_path / "grande.csv").write_bytes(bytes(24 * 2**20 + 1))
    with page.expect_event("dialog") as told:
        page.set_input_files("[name=sheet]", large)
    assert "admite 24 MB como máximo" in told.value.message
    page.set_input_files("[name=sheet]", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"monto,tasa\n10000,7"})
    expect(page.locator("[name=amount]").nth(2)).to_have_value("10,000")

    answer = demo.signed_in("postor1").post(f"/auctions/{auction}/bid/", files={"sheet": large.read_bytes()})
    assert answer.status_code == 413 and "<h1>" in answer.text and "admite 24 MB como máximo" in answer.text
    answer = demo.http.post(f"/api/v1/auctions/{auction}/sheet/", content=large.read_bytes())
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (413, "body_too_large")
