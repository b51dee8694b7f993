"""From an empty `cebur serve` to a real auction's result and a client's trade, by following links alone."""

from playwright.sync_api import expect

from apps.core.calendar import at
from tests.live.conftest import confirm, keys
from tests.live.newcomers import Newcomers, buy, empty_server, follow, open_a_contract, open_an_exchange, sell, submit
from tests.market import MONDAY, WEDNESDAY, pdf_text


def run_an_auction(people):
    expect(people.operator.get_by_text("Prepare la primera subasta")).to_be_visible()
    people.add_firm("ACME", ["issuer"], tesoreria="issuer")
    people.add_firm("CASA", ["coordinator", "member", "trader"], dinero="member", piso="trader")

    issuer = people.sign_in("tesoreria")
    follow(issuer, "Programas", "Nuevo programa")
    submit(issuer, oficio="153/1", oficio_date="2026-01-02", valid_until="2031-01-02", authorised="1,000,000,000")
    issuer.get_by_label("CASA Ficticia").check()
    submit(issuer)
    follow(issuer, "Hoy", "Nueva convocatoria")
    submit(issuer, target="50,000,000", auction_date=MONDAY, issue_date=WEDNESDAY, opens_at="09:10", closes_at="09:20")
    submit(issuer)
    expect(issuer.locator("h1")).to_have_text("ACME 00127")

    people.server.travel_to(at(MONDAY, 9, 10))
    (bidder := people.sign_in("dinero")).click(".board a")
    bidder.wait_for_selector(".grid")
    keys(bidder, "50000000\t\t7.25\n\n")
    confirm(bidder)
    expect(bidder.locator(".sent")).to_contain_text("Folio 1")
    people.server.travel_to(at(MONDAY, 9, 20))
    follow(issuer, "Hoy", "ACME 00127")
    issuer.click("#review")
    confirm(issuer)
    expect(bidder.locator(".won")).to_contain_text("$50,000,000.00")
    verify_the_record(bidder)


def download(page, link):
    with page.expect_download() as started:
        link.first.click()
    return started.value.path()


def verify_the_record(bidder):
    receipt = download(bidder, bidder.locator("#sent a", has_text="JSON"))
    follow(bidder, "Resultado")
    bidder.get_by_text("Documentos", exact=True).click()
    record = download(bidder, bidder.get_by_role("link", name="Acta firmada"))
    follow(bidder, "Verificar un resultado")
    bidder.set_input_files("[name=record]", record)
    bidder.set_input_files("[name=receipt]", receipt)
    submit(bidder)
    expect(bidder.locator("main")).to_contain_text("El acta pasa la verificación")


def trade_for_a_client(people):
    follow(seller := people.sign_in("piso"), "ACME A")
    sell(seller, 500, price="100.10")
    client = open_a_contract(people, cash="50,000")
    buy(client, 200, kind="market")
    expect(client.locator("#filled")).to_have_text("200")
    follow(client, "Portafolio")
    # 200 × 100.10, with 50.05 of commission and 8.01 of IVA.
    assert "20,078.06" in pdf_text(client.request.get(client.get_attribute("#papers a", "href")).body())


def guess_through_a_proxy(server):
    """Stands in for a proxy on the same machine, which adds the visitor's address after any that it was sent."""
    server.http.get("/sign-in/")
    form = {"username": "dinero", "password": "no es", "csrfmiddlewaretoken": server.http.cookies["csrftoken"]}

    def guess(forwarded):
        return server.http.post("/sign-in/", data=form, headers={"X-Forwarded-For": forwarded}).status_code

    assert [guess(f"192.0.2.{forged}, 203.0.113.1") for forged in range(5)] == [200, 200, 200, 200, 429]
    assert guess("203.0.113.2") == 200
    failures = "SELECT DISTINCT detail ->> 'address' FROM core_auditentry WHERE action = 'sign_in_failed' ORDER BY 1"
    assert server.sql(failures) == [("203.0.113.1",), ("203.0.113.2",)]


def test_an_empty_server_is_set_up_through_pages(tmp_path, visit):
    with empty_server(tmp_path, at(MONDAY, 9)) as server:
        people = Newcomers(server, visit)
        run_an_auction(people)
        open_an_exchange(people)
        trade_for_a_client(people)
        guess_through_a_proxy(server)

        visitor = visit(server)
        expect(visitor.locator(".roles")).to_have_count(0)
        assert visitor.goto("/setup/").status == 404
