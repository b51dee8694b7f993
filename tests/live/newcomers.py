"""Sets an empty `cebur serve` up as its first users would, by following links alone."""

import re
from contextlib import contextmanager

import pyotp

from scripts.server import Server
from tests import prepared
from tests.live.conftest import confirm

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


@contextmanager
def empty_server(folder, now, **options):
    prepared.copy_migrated(folder / "data")
    with Server(folder, "serve", web_processes=1, **options) as server:
        # Only so that a test may run on any day, and need not wait for a close.
        assert server.sql("SELECT * FROM core_sandbox") == []
        server.sql("INSERT INTO core_sandbox (id, clock_offset) VALUES (true, %s - clock_timestamp())", now)
        yield server
    assert "Traceback" not in server.log.read_text()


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


def open_a_contract(people, *, cash):
    """Returns its client's page."""
    people.invite(office := people.sign_in("oficina"), ["Ajustes", "Usuarios"], cliente="client")
    follow(office, "Clientes", "Nuevo cliente")
    submit(office, name="Cliente Ficticio")
    submit(office, number="1001", commission_pct="0.25")
    office.click("section:has(h2:text('Quién puede instruir')) >> text=Agregar")
    office.select_option("[name=user]", index=1)
    submit(office, name="Titular")
    follow(people.operator, "Custodia", "1001", "Registrar depósito")
    submit(people.operator, amount=cash, memo="SPEI")
    confirm(people.operator)
    return people.sign_in("cliente")


def sell(trader, qty, *, price=None, kind="limit"):
    trader.select_option("[name=type]", kind)
    trader.get_by_label("Venta", exact=True).check()
    trader.fill("[name=qty]", str(qty))
    if price:
        trader.fill("[name=price]", price)
    with trader.expect_navigation():
        trader.keyboard.press("Enter")
    with trader.expect_navigation():
        confirm(trader)


def buy(client, qty, *, price=None, kind="limit"):
    follow(client, "Portafolio", "Nueva instrucción")
    client.select_option("[name=symbol]", "ACME A")
    client.select_option("[name=type]", kind)
    client.fill("[name=qty]", str(qty))
    if price:
        client.fill("[name=price]", price)
    client.click("button[value=review]")
    confirm(client)
