"""From an empty `cebur serve` to a real auction's result and a client's trade, by following links alone."""

import re

import pyotp
from playwright.sync_api import expect

from apps.core.calendar import at
from scripts.server import Server
from tests import prepared
from tests.live.conftest import confirm, keys
from tests.market import MONDAY, WEDNESDAY, pdf_text

PASSWORD = "una frase bastante larga"


def follow(page, *names):
    for name in names:
        with page.expect_navigation():
            page.get_by_role("link", name=name).first.click()


def submit(page, **fields):
    for name, value in fields.items():
        page.fill(f"main [name={name}]", str(value))
    with page.expect_navigation():
        page.click("main button.primary")
    assert page.locator("main .error, main [role=alert]").all_inner_texts() == []


def enrol(page):
    submit(page, code=pyotp.TOTP(page.inner_text("#secret").replace(" ", "")).now(), current=PASSWORD)
    follow(page, "Ya los guardé")


class Newcomers:
    def __init__(self, server, visit):
        self.server, self.visit, self.passwords = server, visit, {}
        self.operator = visit(server, path=re.search(r"http\S+/open/#\w+", server.log.read_text())[0])
        self.operator.wait_for_url("**/setup/")
        who = {"username": "operador", "name": "Operación", "email": "o@test.example"}
        submit(self.operator, organisation_name="Plataforma", code="PLAT", password=PASSWORD, again=PASSWORD, **who)
        enrol(self.operator)

    def add_firm(self, code, roles, **people):
        follow(page := self.operator, "Instituciones", "Nueva institución")
        for one in roles:
            page.check(f"[name=roles][value={one}]")
        submit(page, name=f"{code} Ficticia", code=code)
        self.invite(page, ["Instituciones", f"{code} Ficticia"], **people)

    def invite(self, page, way, **people):
        for username, role in people.items():
            follow(page, *way, "Invitar a un usuario")
            page.select_option("[name=role]", role)
            page.set_checked("[name=is_manager]", role != "client")
            submit(page, name=username, username=username, email=f"{username}@test.example")
            self.passwords[username] = page.inner_text("#first-password")

    def sign_in(self, username):
        submit(page := self.visit(self.server), username=username, password=self.passwords[username])
        submit(page, current=self.passwords[username], password=PASSWORD, again=PASSWORD)
        enrol(page)
        return page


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
    (bidder := people.sign_in("dinero")).click("a.auction")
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
    record = download(bidder, bidder.get_by_role("link", name="Acta firmada"))
    follow(bidder, "Verificar un resultado")
    bidder.set_input_files("[name=record]", record)
    bidder.set_input_files("[name=receipt]", receipt)
    submit(bidder)
    expect(bidder.locator("main")).to_contain_text("El acta pasa la verificación")


def open_an_exchange(people):
    people.add_firm("BOLSA", ["trader", "back_office"], oficina="back_office")
    follow(operator := people.operator, "Supervisión", "Bolsas", "Nueva bolsa")
    submit(operator, code="UNO", name="Bolsa Ficticia")
    follow(operator, "Listar un valor")
    submit(operator, symbol="ACME A", name="ACME Ficticia, serie A", reference="100")
    for firm in ("CASA", "BOLSA"):
        follow(operator, "Agregar un miembro")
        operator.select_option("[name=organisation]", label=f"{firm} Ficticia")
        submit(operator)
    operator.click(":text('CASA Ficticia') >> xpath=ancestor-or-self::*[.//a][1] >> text=Fondear su cuenta")
    submit(operator)
    follow(operator, "Registrar depósito")
    operator.select_option("[name=security]", label="ACME A")
    submit(operator, amount="1,000", memo="Saldo inicial")
    confirm(operator)


def trade_for_a_client(people):
    follow(seller := people.sign_in("piso"), "ACME A")
    seller.get_by_label("Venta", exact=True).check()
    seller.fill("[name=qty]", "500")
    seller.fill("[name=price]", "100.10")
    seller.keyboard.press("Enter")
    confirm(seller)

    people.invite(office := people.sign_in("oficina"), ["Ajustes", "Usuarios"], cliente="client")
    follow(office, "Clientes", "Nuevo cliente")
    submit(office, name="Cliente Ficticio")
    submit(office, number="1001", commission_pct="0.25")
    office.click("section:has(h2:text('Quién puede instruir')) >> text=Agregar")
    office.select_option("[name=user]", index=1)
    submit(office, name="Titular")
    follow(people.operator, "Custodia", "1001", "Registrar depósito")
    submit(people.operator, amount="50,000", memo="SPEI")
    confirm(people.operator)

    follow(client := people.sign_in("cliente"), "Nueva instrucción")
    client.select_option("[name=symbol]", "ACME A")
    client.select_option("[name=type]", "market")
    client.fill("[name=qty]", "200")
    client.click("button[value=review]")
    confirm(client)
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
    prepared.copy_migrated(tmp_path / "data")
    with Server(tmp_path, "serve", web_processes=1) as server:
        # Only so that the test may run on any day, and need not wait for the close.
        assert server.sql("SELECT * FROM core_sandbox") == []
        server.sql("INSERT INTO core_sandbox (id, clock_offset) VALUES (true, %s - clock_timestamp())", at(MONDAY, 9))
        people = Newcomers(server, visit)
        run_an_auction(people)
        open_an_exchange(people)
        trade_for_a_client(people)
        guess_through_a_proxy(server)

        visitor = visit(server)
        expect(visitor.locator(".roles")).to_have_count(0)
        assert visitor.goto("/setup/").status == 404
    assert "Traceback" not in server.log.read_text()
