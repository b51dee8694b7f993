import psutil
from playwright.sync_api import expect

from scripts.server import eventually
from tests.live.conftest import confirm
from tests.market import pdf_text


def test_a_phoned_instruction_goes_through_the_desk_and_the_exchange_to_the_clients_papers(demo, visit):
    client, desk, adviser = (visit(demo, name) for name in ("cliente1", "piso", "promotor"))
    adviser.click("tr:has-text('10001') >> text=Nueva instrucción")
    for name, value in {"symbol": "INDICE 01", "type": "market", "route": "desk"}.items():
        adviser.select_option(f"[name={name}]", value)
    adviser.fill("[name=qty]", "321")
    adviser.fill("[name=reference]", "GRAB-77")
    adviser.click("button[value=review]")
    expect(adviser.locator("#id_route_error")).to_contain_text("no es elegible")
    adviser.select_option("[name=ground]", "client")
    adviser.click("button[value=review]")
    expect(adviser.locator(".script")).to_contain_text("Compra de 321, trescientos veintiún títulos, de INDICE 01.")
    confirm(adviser)
    expect(adviser.locator("h1 + .badge")).to_have_text("En la mesa")

    desk.click("tr:has-text('INDICE 01') >> text=Tramo")
    expect(desk.locator("[name=qty]")).to_be_focused()
    desk.keyboard.press("Enter")
    confirm(desk)
    expect(adviser.locator("#filled")).to_have_text("321")
    expect(client.locator("#positions tr:has-text('INDICE 01') strong")).to_have_text("321")
    letter = client.request.get(client.get_attribute("#papers a", "href"))
    assert "Compra INDICE 01 321" in pdf_text(letter.body())


def test_fills_are_allocated_once_while_the_broker_is_killed_again_and_again(demo):
    client = demo.demo["clients"][1]
    body = {
        "account": client["account"],
        "route": "book",
        "side": "buy",
        "symbol": demo.demo["symbol"],
        "type": "market",
    }
    made, supervisor = [], psutil.Process(demo.process.pid)
    for qty in range(1, 25):
        made.append(demo.api(client, "instructions/", body | {"qty": qty})["id"])
        for child in supervisor.children() if qty % 12 == 6 else ():
            if child.status() != psutil.STATUS_ZOMBIE and child.cmdline()[-1:] == ["broker"]:
                child.kill()
    eventually(lambda: all(demo.api(client, f"instructions/{one}/")["status"] == "filled" for one in made))
    found = [demo.api(client, f"instructions/{one}/") for one in made]
    assert (
        [sum(fill["qty"] for fill in one["fills"]) for one in found]
        == [one["filled"] for one in found]
        == [*range(1, 25)]
    )


def test_a_stale_amendment_comes_back_with_what_changed_and_a_double_click_amends_once(demo, visit):
    client, account = visit(demo, "cliente1"), demo.demo["clients"][0]
    body = {"account": account["account"], "side": "buy", "symbol": demo.demo["symbol"], "type": "at_close"}
    path = f"instructions/{demo.api(account, 'instructions/', body | {'qty': 30})['id']}/"
    client.goto(f"/{path}amend/")
    demo.api(account, f"{path}amend/", {"qty": 40})
    client.fill("[name=qty]", "50")
    client.click("button[value=review]")
    expect(client.locator("main")).to_contain_text("40")
    expect(client.locator("[name=qty]")).to_have_value("50")
    client.click("button[value=review]")
    client.dblclick("button[value=confirm]")
    expect(client.locator("h1")).to_contain_text("Compra 50")
    assert [event["kind"] for event in demo.api(account, f"{path}events/")["results"]].count("amended") == 2


def test_the_desks_tables_keep_their_last_column_in_a_narrow_window(fresh_demo, visit):
    demo = fresh_demo
    page = visit(demo, "piso", viewport={"width": 1000, "height": 800})
    for path in ("/blotter/", "/instructions/", "/market/orders/"):
        page.goto(path)
        assert page.locator(".table").evaluate("(box) => box.scrollWidth - box.clientWidth") <= 1, path
