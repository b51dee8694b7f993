"""A dealer's desk in a real browser: the board, the shared pad, the alarm and a release."""

from datetime import timedelta

from playwright.sync_api import expect

from benchmarks.dealing import send_twenty_orders
from scripts.server import eventually
from tests.live.conftest import confirm, grid_rows, keys


def test_twenty_orders_for_six_auctions_go_in_two_chords_after_the_paste(fresh_demo, visit):
    page = visit(fresh_demo, "postor2")
    _seconds, keystrokes = send_twenty_orders(fresh_demo, page)
    sent = (
        "SELECT count(*), count(DISTINCT auction_id), count(registered_client_id) FROM bids_bid WHERE reference ~ 'K-'"
    )
    assert (keystrokes, fresh_demo.sql(sent)) == (4, [(20, 6, 20)])


def test_colleagues_see_each_others_orders_and_a_stale_edit_is_refused(demo, visit):
    path = f"/auctions/{demo.open_auction()[0]}/bid/"
    first, second = visit(demo, "postor1", path), visit(demo, "postor7", path)
    keys(first, "1500000")
    expect(first.locator("[name=amount]").first).to_have_value("1,500,000")
    keys(first, "\t\t7.1\n10,5m\t")
    expect(first.locator("[name=amount]").nth(1)).to_have_value("10,500,000")
    expect(first.locator(".grid .error")).to_have_count(0)
    keys(first, "\n")
    expect(first.locator(".grid .error")).to_have_text("Falta la tasa.")
    expect(first.locator("#totals")).to_contain_text("$1,500,000")
    eventually(lambda: grid_rows(second) == [["1,500,000", "", "7.10", ""], ["10,500,000", "", "", ""]])

    second.route("**/pad/save/**", lambda route: route.abort())
    second.locator("[name=rate]").first.fill("7.30")
    first.locator("[name=rate]").first.fill("7.20")
    expect(first.locator("[data-when-saved]")).to_be_visible()
    second.unroute("**/pad/save/**")
    expect(second.locator("[data-refused]")).to_contain_text("7.30")
    expect(second.locator("[name=rate]").first).to_have_value("7.20")

    second.locator("[name=amount]").nth(1).fill("")
    second.keyboard.press("Control+Enter")
    confirm(second)
    expect(first.locator("#sent tbody tr")).to_have_count(1)
    eventually(lambda: grid_rows(first) == [])


def test_a_near_name_is_picked_with_one_click(demo, visit):
    page = visit(demo, "postor1", f"/auctions/{demo.open_auction()[0]}/bid/")
    keys(page, "5m\t\t7\tAseguradora Supuezta\n")
    page.locator("[data-picks-client]").first.click()
    expect(page.locator(".grid .error")).to_have_count(0)
    assert grid_rows(page)[0][3].startswith("Aseguradora Supuesta")


def test_the_board_grows_urgent_and_one_key_opens_a_row(demo, visit):
    auction, closes_at = demo.open_auction()
    page = visit(demo, "postor1")
    row = page.locator(f".board tr:has(#auction-{auction})")
    demo.api(demo.demo["bidders"][0], "pad/", {"auction": auction, "amount": "10000", "rate": "7"})
    expect(row.locator(".unsent-count")).to_have_text("1")
    expect(page.locator(".alarm:visible")).to_have_count(0)
    demo.travel_to(closes_at - timedelta(minutes=5, seconds=2))
    page.reload()
    expect(page.locator(".alarm:visible")).to_have_count(1)
    expect(row).to_have_class("urgent")
    page.keyboard.press(row.locator("kbd").inner_text())
    page.wait_for_url(f"**/auctions/{auction}/bid/")


def test_a_large_set_goes_when_the_head_of_desk_releases_it(demo, visit):
    investor = demo.api(demo.demo["operator"], "organisations/")["results"]
    [afore] = [one["id"] for one in investor if one["code"] == "AFORE"]
    auction, _closes_at = demo.open_auction(investors=[afore])
    dealer, head = visit(demo, "inversionista", f"/auctions/{auction}/bid/"), visit(demo, "inversionista2")
    keys(dealer, "95m\t\t7\n\n")
    confirm(dealer)
    expect(dealer.locator("#outcomes")).to_contain_text("Por autorizar")
    head.locator("#waiting tr", has_text="95,000,000").get_by_role("link").click()
    confirm(head)
    expect(head.locator(".sent")).to_contain_text("Folio 1")
    expect(dealer.locator("#outcomes")).to_contain_text("Folio 1")


def test_typing_starts_below_a_colleagues_unfinished_order_and_outlives_its_page(demo, visit):
    path = f"/auctions/{demo.open_auction()[0]}/bid/"
    first = visit(demo, "postor1", path)
    keys(first, "5m\n")
    expect(first.locator(".grid .error")).to_have_text("Falta la tasa.")
    second = visit(demo, "postor7", path)
    keys(second, "9m\t\t7.19")
    second.goto("about:blank")
    eventually(lambda: grid_rows(first) == [["5,000,000", "", "", ""], ["9,000,000", "", "7.19", ""]])
