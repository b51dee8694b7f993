import re
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from random import Random

import httpx
import psutil
from playwright.sync_api import expect

from apps.exchange.runner.session import LOCK_CLASS
from scripts.server import eventually
from tests.live.conftest import confirm


def own_listing(demo, symbol):
    """One that no simulated trader touches."""
    terms = {"venue": 1, "symbol": symbol, "name": symbol, "reference": "50"}
    listing = demo.api(demo.demo["operator"], "listings/", terms)["id"]
    eventually(
        lambda: (demo.api(demo.demo["operator"], f"listings/{listing}/")["quote"] or {}).get("phase") == "continuous"
    )
    return listing


def test_the_demos_symbol_has_both_sides_on_two_venues_and_keeps_trading(demo):
    trader = demo.demo["traders"][0]

    def books():
        return [
            one["quote"] for one in demo.api(trader, "listings/")["results"] if one["symbol"] == demo.demo["symbol"]
        ]

    eventually(lambda: [bool(quote["bids"] and quote["asks"]) for quote in books()] == [True, True])
    [(trades,)] = demo.sql("SELECT count(*) FROM exchange_trade")
    eventually(lambda: demo.sql("SELECT count(*) FROM exchange_trade")[0][0] > trades)


def test_two_members_trade_and_each_sees_it_live(demo, visit):
    path = f"/market/{own_listing(demo, 'LIVE A')}/"
    seller, buyer = visit(demo, "bolsa1", path), visit(demo, "bolsa2", path)
    seller.select_option("[name=type]", "market")
    expect(seller.locator("[name=price]")).to_be_hidden()
    seller.select_option("[name=type]", "limit")
    seller.get_by_label("Venta", exact=True).check()
    for name, value in (("qty", "7300"), ("price", "50.10"), ("peak", "500")):
        seller.fill(f"[name={name}]", value)
    seller.keyboard.press("Enter")
    confirm(seller)

    expect(buyer.locator("#asks-1")).to_have_text("500 50.10", use_inner_text=True)
    own = seller.locator("#orders tr", has_text="LIVE A")
    own.get_by_role("link", name="Modificar").wait_for()
    seller.wait_for_load_state()
    seller.fill(".watch input", "live")
    buyer.click("#asks-1")
    expect(buyer.locator("[name=price]")).to_have_value("50.10")
    buyer.keyboard.type("200\n")
    confirm(buyer)
    for page, side in ((buyer, "Compra"), (seller, "Venta")):
        cells = page.locator("#fills tbody tr").first.locator("td")
        expect(cells).to_contain_text(["LIVE A · NORTE", side, "200", "50.10"])
        expect(page.locator("#quote .figures")).to_contain_text("50.10")
    # The trade redrew the list, and the search still holds.
    expect(seller.locator("#watch a:visible")).to_have_text([re.compile(r"LIVE A\s*50\.10")])
    assert "7,100" in seller.content() and "7,100" not in buyer.content()

    own.get_by_role("link", name="Modificar").click()
    seller.fill("[name=price]", "50.20")
    seller.get_by_role("button", name="Modificar").click()
    expect(buyer.locator("#asks-1")).to_contain_text("50.20")
    own.get_by_role("button", name="Cancelar").click()
    expect(buyer.locator("#asks-1")).to_have_count(0)


def test_an_amendment_of_an_order_that_filled_meanwhile_comes_back_and_its_result_outlasts_a_refresh(demo, visit):
    listing = own_listing(demo, "STALE A")
    seller, buyer = demo.demo["traders"][:2]

    def send(trader, side, qty, price):
        return demo.api(trader, "market/orders/", {"listing": listing, "side": side, "qty": qty, "price": price})["id"]

    def count_open():
        return demo.api(seller, f"market/orders/{order}/")["open_qty"]

    order = send(seller, "sell", 3000, "50.10")
    page = visit(demo, seller["username"], f"/market/{listing}/")
    page.click(f"#amend-{order}")
    page.fill("[name=qty]", "2000")
    send(buyer, "buy", 2900, "50.10")
    eventually(lambda: count_open() == 100)
    page.get_by_role("button", name="Modificar").click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile("3,000.*100"))
    assert count_open() == 100

    page.fill("[name=qty]", "60")
    page.get_by_role("button", name="Modificar").dblclick()
    told = page.get_by_text(re.compile(f"Orden {order}: 2,900.*60 |Enviada")).first
    page.wait_for_url(f"**/market/{listing}/")
    expect(told).to_be_visible()
    send(buyer, "buy", 700, "49.90")
    expect(page.locator("#bids-1")).to_contain_text("49.90")
    expect(told).to_be_visible()
    eventually(lambda: count_open() == 60)


def test_a_ceburs_depth_stays_inside_its_card_at_any_width(fresh_demo, visit):
    demo = fresh_demo
    trader = demo.demo["traders"][0]

    def find_deep_cebur():
        listings = demo.api(trader, "listings/")["results"]
        return next((one for one in listings if one["kind"] == "cebur" and one["quote"]["bids"]), None)

    page = visit(demo, trader["username"], f"/market/{eventually(find_deep_cebur)['id']}/")
    expect(page.locator("#bids-1 small")).to_contain_text("%")
    for width in (320, 360, 390, 420, 820, 1120, 1300):
        page.set_viewport_size({"width": width, "height": 740})
        assert page.evaluate("""() => [...document.querySelectorAll("#depth, #depth .level")]
            .every((box) => box.scrollWidth <= box.clientWidth)"""), width


def holders(demo):
    """The runner processes that hold a partition. The demo's worker holds one too, while it stands in for them."""
    query = "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE classid = %s AND granted"
    names = {name for (name,) in demo.sql(query, LOCK_CLASS)}
    return [child for child in psutil.Process(demo.process.pid).children() if f"cebur runner {child.pid}" in names]


def test_killing_the_runner_under_load_loses_no_order_and_repeats_no_trade(demo):
    listing, stop = own_listing(demo, "KILL A"), threading.Event()

    def keep_trading(seed):
        random, acknowledged = Random(seed), []
        headers = {"Authorization": f"Bearer {demo.demo['traders'][seed % 2]['token']}"}
        with httpx.Client(base_url=demo.url, headers=headers, trust_env=False, timeout=60) as client:
            while not stop.is_set():
                order = {"listing": listing, "side": random.choice(["buy", "sell"]), "qty": 100 * random.randint(1, 5)}
                order["price"] = f"50.0{random.randrange(4)}"
                answer = client.post(
                    "/api/v1/market/orders/", json=order, headers={"Idempotency-Key": uuid.uuid4().hex}
                )
                assert answer.status_code in (201, 202), answer.text
                acknowledged.append(answer.json()["id"])
        return acknowledged

    def trades():
        return demo.sql("SELECT count(*) FROM exchange_trade WHERE listing_id = %s", listing)[0][0]

    def wait_for_trades(more):
        target = trades() + more
        eventually(lambda: trades() > target)

    with ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(keep_trading, seed) for seed in range(4)]
        try:
            for _kill in range(3):
                wait_for_trades(25)
                for runner in eventually(lambda: holders(demo)):
                    runner.kill()
            wait_for_trades(25)
        finally:
            stop.set()
    acknowledged = sorted(order for future in futures for order in future.result())
    stored = "SELECT id, qty, filled, open_qty, status FROM exchange_order WHERE listing_id = %s ORDER BY id"
    eventually(lambda: all(row[4] != "pending" for row in demo.sql(stored, listing)))
    orders = demo.sql(stored, listing)
    assert [row[0] for row in orders] == acknowledged
    printed = demo.sql("SELECT buy_order_id, sell_order_id, qty FROM exchange_trade WHERE listing_id = %s", listing)
    assert len({row[:2] for row in printed}) == len(printed)
    for order, qty, filled, open_qty, _status in orders:
        assert filled == qty - open_qty == sum(row[2] for row in printed if order in row[:2])
