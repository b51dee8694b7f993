"""From an empty `cebur serve` to a bid, through pages alone."""

import re
from datetime import datetime, timedelta

import pyotp
from playwright.sync_api import expect

from apps.core.calendar import MEXICO_CITY
from scripts.server import Server
from tests.live.conftest import confirm, keys

PASSWORD = "una frase bastante larga"


def submit(page, **fields):
    for name, value in fields.items():
        page.fill(f"main [name={name}]", str(value))
    with page.expect_navigation():
        page.click("main button.primary")


def add_firm(page, code, roles, username, role):
    page.goto("/organisations/")
    page.get_by_role("link", name="Nueva institución").click()
    for one in roles:
        page.check(f"[name=roles][value={one}]")
    submit(page, name=f"{code} Ficticia", code=code)
    page.get_by_role("link", name="Invitar a un usuario").click()
    page.select_option("[name=role]", role)
    submit(page, name=username, username=username, email=f"{username}@test.example")
    return username, page.inner_text("#first-password")


def first_visit(page, username, password):
    submit(page, username=username, password=password)
    submit(page, current=password, password=PASSWORD, again=PASSWORD)
    return page


def test_an_empty_server_is_set_up_through_pages(tmp_path, visit):
    with Server(tmp_path, "serve") as server:
        operator = visit(server, path=re.search(r"http\S+/open/#\w+", server.log.read_text())[0])
        operator.wait_for_url("**/setup/")
        who = {"username": "operador", "name": "Operación", "email": "o@test.example"}
        submit(operator, organisation_name="Plataforma", code="PLAT", password=PASSWORD, again=PASSWORD, **who)
        expect(operator.get_by_text("Prepare la primera subasta")).to_be_visible()
        issuer_account = add_firm(operator, "ACME", ["issuer"], "tesoreria", "issuer")
        bidder_account = add_firm(operator, "CASA", ["coordinator", "member"], "dinero", "member")

        operator.goto("/organisations/")
        operator.get_by_role("link", name="Reglas de acceso").click()
        operator.check("[value=issuer]")
        submit(operator)

        issuer, now = first_visit(visit(server), *issuer_account), datetime.now(MEXICO_CITY)
        submit(issuer, code=pyotp.TOTP(issuer.inner_text("#secret").replace(" ", "")).now(), current=PASSWORD)
        issuer.get_by_role("link", name="Ya los guardé").click()
        issuer.get_by_role("link", name="Programas").click()
        issuer.get_by_role("link", name="Nuevo programa").click()
        submit(issuer, oficio="153/1", oficio_date="2020-01-02", valid_until="2090-01-02", authorised="1,000,000,000")
        issuer.get_by_label("CASA Ficticia").check()
        submit(issuer)
        issuer.goto("/auctions/new/")
        issuer.check("[name=is_rehearsal]")
        window = {"opens_at": f"{now:%H:%M}", "closes_at": f"{now + timedelta(minutes=30):%H:%M}"}
        submit(issuer, target="50,000,000", auction_date=now.date(), **window)
        submit(issuer)
        expect(issuer.locator("h1")).to_have_text("ACME SIM001")

        bidder = first_visit(visit(server), *bidder_account)
        bidder.click("a.auction")
        bidder.wait_for_selector(".grid")
        keys(bidder, "\t40\t7.25\n\n")
        confirm(bidder)
        expect(bidder.locator(".sent")).to_contain_text("Folio 1")

        visitor = visit(server)
        expect(visitor.locator(".roles")).to_have_count(0)
        assert visitor.goto("/setup/").status == 404 and server.sql("SELECT * FROM core_sandbox") == []
