"""Impatient clicks in a real browser, with scripts off so that only the server stands in their way."""

import pyotp
from playwright.sync_api import expect

from tests.access.people import PASSWORD


def click_twice(page, button):
    """The second click gives up the first request, and the cookies of its answer."""
    target = page.get_by_role("button", name=button, exact=True)
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    for _click in range(2):
        page.mouse.click(box["x"] + 10, box["y"] + 10, delay=20)


def fill(page, **fields):
    for name, value in fields.items():
        page.fill(f"main input[name={name}]", value)


def read_through_reload_and_back(page, selector):
    page.wait_for_selector(selector)
    secrets = page.locator(selector).all_inner_texts()
    page.reload()
    expect(page.locator(selector)).to_have_text(secrets)
    page.goto("/bases/")
    page.go_back()
    expect(page.locator(selector)).to_have_text(secrets)
    return secrets


def test_the_demos_own_accounts_sign_in_with_their_password_alone(demo, visit):
    bidder, page = demo.demo["bidders"][0], visit(demo)
    fill(page, username=bidder["username"], password=bidder["password"])
    page.keyboard.press("Enter")
    page.wait_for_url(f"{demo.url}/")


def test_a_newcomer_is_invited_enrols_and_makes_a_token_by_double_clicks(demo, visit):
    [(firm,)] = demo.sql("SELECT id FROM participants_organisation WHERE code = 'IGUANA'")
    operator = visit(demo, "operador", f"/organisations/{firm}/invite/", java_script_enabled=False)
    fill(operator, name="Recién llegada", username="nueva", email="nueva@test.example")
    click_twice(operator, "Invitar")
    [first_password] = read_through_reload_and_back(operator, "#first-password")

    page = visit(demo, java_script_enabled=False)
    fill(page, username="nueva", password=first_password)
    page.click("main button.primary:text('Entrar')")
    fill(page, current=first_password, password=PASSWORD, again=PASSWORD)
    page.click("main button.primary")
    fill(page, code=pyotp.TOTP(page.inner_text("#secret").replace(" ", "")).now(), current=PASSWORD)
    click_twice(page, "Activar")
    assert len(read_through_reload_and_back(page, ".codes code")) == 10

    page.goto("/account/")
    fill(page, name="Excel", current=PASSWORD)
    click_twice(page, "Crear un token")
    [token] = read_through_reload_and_back(page, "#token")
    assert demo.api({"token": token}, "me/")["username"] == "nueva"
    acts = demo.sql("SELECT action FROM core_auditentry WHERE 'nueva' IN (actor, subject) ORDER BY id")
    assert acts == [("user_invited",), ("signed_in",), ("password_changed",), ("two_step_changed",), ("token_created",)]
