"""Dealing over the counter in a real browser, against the demo's simulated firms."""

from playwright.sync_api import expect

from scripts.server import eventually
from tests.live.conftest import confirm, keys


def press(page, label):
    button = page.locator("main").get_by_role("button", name=label)
    expect(button).to_be_enabled()
    button.click()


def test_a_newcomer_wins_a_note_and_sells_it_to_the_best_quote(fresh_demo, visit):
    page = visit(fresh_demo)
    press(page, "Ganar un certificado y venderlo")
    page.wait_for_selector(".grid")
    keys(page, "20m\t\t7.25")
    page.keyboard.press("Control+Enter")
    confirm(page)
    expect(page.locator("#sent tbody tr")).to_have_count(1)
    [(ticker, closes_at)] = fresh_demo.sql("SELECT ticker, closes_at FROM convocatorias_auction ORDER BY -id LIMIT 1")
    fresh_demo.travel_to(closes_at)
    bidder = fresh_demo.demo["bidders"][0]

    def held():
        positions = fresh_demo.api(bidder, "positions/")["results"]
        return [int(one["total"]) for one in positions if one["security"] == ticker]

    eventually(lambda: held() == [200_000])
    page.goto(f"/otc/requests/new/?symbol={ticker}&titles=200000")
    press(page, "Pedir cotizaciones")
    expect(page.locator("#asked tbody tr")).to_have_count(4)
    page.locator("#asked tbody tr:has-text('Mejor') a").click()
    confirm(page)
    expect(page.locator("#trade .badge")).to_have_text("Liquidada")
    assert held() == []


def test_both_screens_follow_a_quote_and_a_hit_on_a_pulled_one_trades_nothing(fresh_demo, visit):
    first, second = fresh_demo.demo["bidders"]
    asker, dealer = visit(fresh_demo, "postor1", "/otc/"), visit(fresh_demo, "postor2", "/otc/")
    terms = {"symbol": fresh_demo.demo["note"], "side": "sell", "titles": 4321}
    dealers = [fresh_demo.api(second, "me/")["organisation"]]
    asked = fresh_demo.api(first, "quote-requests/", terms | {"dealers": dealers})
    dealer.click(f"#quote-{asked['id']}")
    keys(dealer, "7.2731\n")
    confirm(dealer)

    asker.locator("#asked tr:has-text('7.2731') a").click()
    press(dealer, "Retirarla")
    expect(dealer.locator("#incoming")).not_to_contain_text("7.2731")
    confirm(asker)
    expect(asker.locator("main")).to_contain_text("se retiró antes de que usted la tomara")
    assert fresh_demo.api(second, f"quote-requests/{asked['id']}/")["state"] == "open"
