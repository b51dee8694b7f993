"""Passkeys with Chromium's virtual authenticator, and a real browser's trip to the provider."""

import json

import pytest
from playwright.sync_api import expect

from apps.admission.models import Passkey
from apps.core.models import AuditEntry
from apps.participants.services import guesses, users
from scripts.server import chromium
from tests.access.people import PASSWORD, enrol, sign_in
from tests.admission.conftest import with_password
from tests.dealing.firm import head_of
from tests.live import tour
from tests.live.conftest import is_fault


@pytest.fixture
def page(shared_market, live_server, settings, monkeypatch):
    # Playwright keeps an event loop in this thread, which Django takes for a sign of asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    settings.SITE_URL = live_server.url
    faults = []
    with chromium() as browser:
        found = tour.with_axe(browser.new_context(base_url=live_server.url, viewport=tour.DESKTOP).new_page())
        found.set_default_timeout(90_000)
        found.on("pageerror", lambda error: faults.append(error))
        found.on("console", lambda said: is_fault(said) and live_server.url in found.url and faults.append(said.text))
        found.on("dialog", lambda dialog: dialog.accept())
        found.route("https://**", lambda route: route.fulfill(body=""))
        yield found
    assert faults == []


def look(page):
    """Checks a page that no tour of the demo reaches."""
    page.wait_for_load_state()
    assert tour.badly_worded(page) + tour.inaccessible(page, set()) + tour.too_wide(page) == []
    page.set_viewport_size(tour.DESKTOP)


def send(page, button="main button.primary", **fields):
    for name, value in fields.items():
        page.fill(f"[name={name}]", value)
    page.wait_for_load_state()
    with page.expect_navigation():
        page.click(button)


def give_password(page, username):
    page.context.clear_cookies()
    page.goto("/sign-in/")
    send(page, username=username, password=PASSWORD)


def test_a_passkey_is_a_second_step_until_a_reset(shared_market, page):
    market, user = shared_market, with_password(shared_market.alfa)
    _phone, codes = enrol(market.browser(user))
    devtools = page.context.new_cdp_session(page)
    devtools.send("WebAuthn.enable")
    device = {"protocol": "ctap2", "transport": "usb", "hasUserVerification": True, "isUserVerified": True}
    devtools.send("WebAuthn.addVirtualAuthenticator", {"options": device})
    give_password(page, "alfa")
    assert page.locator("[data-passkey]").count() == 0
    send(page, code=codes[0])

    page.goto("/account/passkeys/")
    send(page, name="Llave", current=PASSWORD)
    look(page)
    send(page)
    look(page)
    assert Passkey.objects.get().site == "localhost" and market.notices(user) == ["passkey_added"]
    send(page, name="Otra vez", current=PASSWORD)
    page.click("[data-passkey]")
    expect(page.locator("#passkey-failed")).to_be_visible(timeout=60_000)

    # A thief of the password pauses the codes, and not the passkey.
    thief = sign_in()
    for _try in range(guesses.FREE):
        thief.post("/sign-in/code/", {"code": "000000"})
    give_password(page, "alfa")
    look(page)
    with page.expect_request("**/sign-in/passkey/") as sent:
        send(page, "[data-passkey]")
    assert page.locator("body[data-user]").count() == 1 and Passkey.objects.get().last_used_at

    # The same answer is no use for another sign-in, and nor is a broken one.
    Passkey.objects.update(sign_count=0)
    answer = sent.value.post_data_json["answer"]
    broken = json.loads(answer) | {"response": dict.fromkeys(("clientDataJSON", "authenticatorData", "signature"), "A")}
    for text in (answer, json.dumps(broken), "", "[]", "{"):
        assert thief.post("/sign-in/passkey/", {"answer": text})["Location"] == "/sign-in/code/"
    assert AuditEntry.objects.filter(action="second_step_refused", detail__kind="passkey").count() == 1
    assert [row["name"] for row in market.api(user).read("me/passkeys/")["results"]] == ["Llave"]
    users.reset_access(by=market.operator, user=user)
    assert not Passkey.objects.exists()


def test_a_browser_goes_to_the_provider_and_back_under_the_content_security_policy(shared_market, page, bank):
    head = with_password(head_of(shared_market.alfa))
    _phone, codes = enrol(shared_market.browser(head))
    policy = f"/organisations/{head.organisation_id}/security/"

    def approve(subject):
        page.fill("input[name=sub]", subject)
        page.press("input[name=sub]", "Enter")
        page.wait_for_selector("header nav")

    give_password(page, head.username)
    send(page, code=codes[0])
    page.goto(f"/organisations/{head.organisation_id}/provider/")
    send(page, current=PASSWORD, **bank.register(head.organisation))
    send(page, "main a.primary")
    send(page, current=PASSWORD)
    approve("h-1")
    look(page)
    page.goto(policy)
    send(page, "button[value=require]")
    look(page)

    give_password(page, head.username)
    look(page)
    send(page, "main a.primary")
    approve("h-1")
    send(page, code=codes[1])
    assert page.locator("body[data-user]").count() == 1
