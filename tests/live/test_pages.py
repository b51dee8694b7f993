import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PAGES = {
    None: ["/sign-in/", "/public/", "/public/{done}/", "/verify/"],
    "postor1": ["/", "/auctions/{open}/bid/", "/auctions/{done}/bid/", "/history/", "/notices/", "/account/"],
    "emisor": ["/auctions/new/", "/auctions/{open}/cutoff/", "/auctions/{done}/result/", "/history/", "/programmes/"],
    "coordinador": ["/auctions/{done}/book/", "/auctions/{done}/settlement/", "/auctions/{done}/progress/"],
    "mesa": ["/desk/", "/auctions/{open}/desk/"],
    "auditor": ["/organisations/", "/status/", "/account/two-step/"],
    "bolsa1": ["/market/", "/market/orders/", "/blocks/", "/positions/", "/placements/1/", "/trade-reviews/1/"],
    "cliente1": ["/", "/contracts/2/instruct/", "/instructions/1/", "/instructions/1/routing/", "/offers/1/"],
    "piso": ["/blotter/", "/instructions/10/", "/global-orders/", "/packages/8/", "/route-weights/"],
    "cumplimiento": ["/deadlines/", "/instructions/", "/best-execution/", "/brokerage/", "/contracts/"],
    "operador": ["/venues/1/edit/", "/supervision/", "/settlements/", "/accounts/1/", "/corporate-actions/1/"],
}


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (375, "dark")])
def test_pages_fit_their_width_and_have_no_serious_accessibility_fault(demo, visit, width, scheme):
    ids = {"open": demo.open_auction()[0], "done": demo.demo["decided_auction"]}
    demo.bid(demo.demo["bidders"][0], ids["open"], [{"amount": "60000000", "rate": rate} for rate in "789"])
    faults = []
    for username, paths in PAGES.items():
        page = visit(demo, username, viewport={"width": width, "height": 800}, color_scheme=scheme)
        for path in paths:
            assert page.goto(path.format(**ids)).ok
            if page.evaluate("document.documentElement.scrollWidth") > width:
                faults.append((path, "too wide"))
            serious = [v for v in Axe().run(page).response["violations"] if v["impact"] in ("serious", "critical")]
            faults += [(path, violation["id"], violation["nodes"][0]["html"][:80]) for violation in serious]
    assert faults == []


def test_the_apis_own_page_works_under_the_content_policy(demo, visit):
    page = visit(demo, path="/api/v1/docs/")
    page.click("[data-path='/api/v1/me/']")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("not_authenticated")
