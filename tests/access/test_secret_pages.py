"""A double click, a reload or Back on a page that shows a secret repeats nothing and loses nothing."""

import re
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from datetime import timedelta
from threading import Barrier
from typing import NamedTuple

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client

from apps.core import clock, sandbox
from apps.core.models import AuditEntry
from apps.fix.services import sessions as fix_sessions
from apps.participants.services import users
from tests.access.people import PASSWORD, codes_on, enrol, give_code, is_in, key_on, phone_for, sign_in


class Press(NamedTuple):
    browser: Client
    path: str
    form: dict


def filled(browser, path, posted_to=None, **fields):
    return Press(browser, posted_to or path, {"key": key_on(browser.get(path)), **fields})


def with_password(market):
    users.change_password(user=market.alfa, password=PASSWORD)
    return sign_in()


def turning_on(market):
    browser, path = with_password(market), "/account/two-step/"
    return filled(browser, path, current=PASSWORD, code=phone_for(browser.get(path)).now())


def replacing_codes(market):
    enrol(browser := with_password(market))
    return filled(browser, "/account/two-step/", current=PASSWORD)


def moving_phone(market):
    enrol(browser := with_password(market))
    path = "/account/two-step/new-phone/"
    return filled(browser, path, current=PASSWORD, code=phone_for(browser.get(path)).now())


def making_a_token(market):
    enrol(browser := with_password(market))
    return filled(browser, "/account/", name="Excel", scopes="auctions:read", current=PASSWORD)


def inviting(market):
    path = f"/organisations/{market.alfa.organisation_id}/invite/"
    who = {"username": "nuevo", "name": "Nuevo", "email": "n@test.example", "role": "member"}
    return filled(market.browser(market.operator), path, **who)


def resetting(market):
    path = f"/users/{market.alfa.id}/"
    return filled(market.browser(market.operator), path, f"{path}reset/")


def opening_a_fix_session(market):
    terms = {"user": market.client.id, "sender": "DMA", "messages_per_second": 200}
    return filled(market.browser(market.back_office), "/fix-sessions/new/", **terms)


def replacing_a_fix_password(market):
    session, _password = fix_sessions.create_session(by=market.back_office, user=market.client, sender="DMA")
    return filled(market.browser(market.back_office), f"/fix-sessions/{session.id}/password/")


every_page = pytest.mark.parametrize(
    "prepare",
    [
        turning_on,
        replacing_codes,
        moving_phone,
        making_a_token,
        inviting,
        resetting,
        opening_a_fix_session,
        replacing_a_fix_password,
    ],
)


def secrets_on(page):
    return codes_on(page) or re.findall(r'<code id="(?:token|first-password|password)">([^<]+)', page.text)


def twin_of(browser):
    """The same browser, for a request whose answer and cookies it will not wait for."""
    twin = Client()
    twin.cookies = deepcopy(browser.cookies)
    return twin


def whole_database():
    with connection.cursor() as cursor:
        tables = connection.introspection.table_names()
        rows = [cursor.execute(f"SELECT string_agg(t::text, ' ') FROM {table} t").fetchone()[0] for table in tables]
    return str([rows, [session.get_decoded() for session in Session.objects.all()]])


@every_page
def test_a_form_sent_again_shows_the_same_secret_which_the_database_cannot_read(market, prepare):
    browser, path, form = prepare(market)
    first = twin_of(browser).post(path, form, follow=True)
    acts = AuditEntry.objects.count()
    again = browser.post(path, form, follow=True)
    reloaded = browser.get(again.redirect_chain[-1][0])
    assert secrets_on(first) and secrets_on(first) == secrets_on(again) == secrets_on(reloaded)
    assert AuditEntry.objects.count() == acts and "no-store" in reloaded["Cache-Control"]
    keys = [cookie.value for name, cookie in browser.cookies.items() if name.startswith("secret_")]
    stored = whole_database()
    assert not [one for one in (*secrets_on(first), *keys) if one in stored]


@every_page
def test_a_secret_is_shown_to_no_other_browser_and_for_fifteen_minutes_and_its_form_stays_spent(market, prepare):
    browser, path, form = prepare(market)
    session_only = twin_of(browser)
    shown_at = browser.post(path, form).url
    acts = AuditEntry.objects.count()
    for name in [name for name in session_only.cookies if name.startswith("secret_")]:
        del session_only.cookies[name]
    assert "no longer shown" in session_only.get(shown_at).text
    sandbox.travel_to(clock.now() + timedelta(minutes=15))
    assert "no longer shown" in browser.post(path, form, follow=True).text
    assert AuditEntry.objects.count() == acts


@every_page
def test_the_page_that_back_returns_to_leads_to_the_secret_again(market, prepare):
    browser, path, form = prepare(market)
    shown = browser.post(path, form, follow=True)
    back = browser.get(path.removesuffix("reset/"))
    again = browser.get(re.search(r'<a href="([^"]+)">See again', back.text)[1])
    assert secrets_on(again) == secrets_on(shown)


@pytest.mark.parametrize("prepare", [turning_on, making_a_token, inviting, resetting])
def test_two_clicks_at_once_make_one_secret(shared_market, prepare):
    browser, path, form = prepare(shared_market)
    together = Barrier(2)

    def click(twin):
        together.wait()
        try:
            return secrets_on(twin.post(path, form, follow=True))
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(click, [twin_of(browser), twin_of(browser)])
    assert first and first == second and browser.get("/account/").status_code == 200


def test_the_codes_still_work_after_the_form_to_turn_it_on_comes_again_from_another_tab(market):
    browser, path, form = turning_on(market)
    other_tab = form | {"key": key_on(browser.get(path))}
    codes = codes_on(browser.post(path, form, follow=True))
    assert codes_on(browser.post(path, other_tab, follow=True)) == codes
    assert is_in(give_code(sign_in(), codes[0]))


def test_a_form_that_was_refused_or_filled_in_anew_acts(market):
    browser, path, form = inviting(market)
    assert "is taken" in browser.post(path, form | {"username": "beta"}).text
    first = browser.post(path, form, follow=True)
    second = browser.post(path, form | {"username": "otro"}, follow=True)
    assert (first.context["person"].username, second.context["person"].username) == ("nuevo", "otro")
    assert secrets_on(browser.get(first.redirect_chain[-1][0])) == secrets_on(first) != secrets_on(second)


@pytest.mark.parametrize("prepare", [replacing_codes, resetting, replacing_a_fix_password])
def test_a_secret_that_was_replaced_from_another_browser_is_not_shown(market, prepare):
    browser, path, form = prepare(market)
    other = twin_of(browser)
    shown_at = browser.post(path, form).url
    assert secrets_on(other.post(path, form | {"key": "another"}, follow=True))
    assert "no longer shown" in browser.get(shown_at).text


def test_a_revoked_token_is_not_shown(market):
    browser, path, form = making_a_token(market)
    shown_at = browser.post(path, form).url
    browser.post(f"{shown_at}revoke/")
    assert "no longer shown" in browser.get(shown_at).text
