import re
import time
from datetime import timedelta

import pyotp
import pytest
from django.contrib.sessions.models import Session
from django.core import mail as outbox
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from apps.core import clock, sandbox
from apps.notifications import tasks
from apps.participants.models import Authenticator
from apps.participants.services import users
from apps.participants.services.policy import set_policy
from tests.market import refused

PASSWORD = "una frase bastante larga"


@pytest.fixture
def alfa(market):
    users.change_password(user=market.alfa, password=PASSWORD)
    return market.alfa


def signed_in(client=None, password=PASSWORD, path="/sign-in/"):
    client = client or Client()
    client.answer = client.post(path, {"username": "alfa", "password": password})
    return client


def is_in(client):
    return client.get("/auctions/").status_code == 200


def enrol(client):
    """As a phone would: from the key on the page."""
    key = re.search(r'id="secret">([^<]+)', client.get("/account/two-step/").text)[1]
    phone = pyotp.TOTP(key.replace(" ", ""))
    page = client.post("/account/two-step/", {"code": phone.now(), "current": PASSWORD}).text
    return phone, re.findall(r"<li><code>([^<]+)", page)


def second(code):
    client = signed_in()
    client.answer = client.post("/sign-in/code/", {"code": code})
    return client


def rules(market, **changes):
    set_policy(by=market.operator, **{"two_step_roles": [], "password_days": 90, "idle_minutes": 60} | changes)


def test_a_password_alone_is_not_enough_and_a_code_works_once(alfa):
    phone, _codes = enrol(signed_in())
    half = signed_in(path="/sign-in/?next=/history/")
    assert half.answer.url == "/sign-in/code/" and not is_in(half)
    code = phone.at(time.time() + 30)
    assert half.post("/sign-in/code/", {"code": f"{code[:3]} {code[3:]}"}).url == "/history/" and is_in(half)
    assert not is_in(second(code)) and not is_in(second(phone.at(time.time() + 300)))
    assert Client().post("/sign-in/code/", {"code": code}).url == "/sign-in/"
    assert phone.secret not in str(list(Authenticator.objects.values()))


def test_each_recovery_code_works_once_until_they_are_replaced(alfa):
    _phone, codes = enrol(client := signed_in())
    assert len(set(codes)) == 10 and codes[0].replace("-", "") not in str(list(Authenticator.objects.values()))
    assert is_in(second(codes[0].upper())) and not is_in(second(codes[0]))
    assert "<li><code>" not in client.post("/account/two-step/", {"current": "wrong"}).text
    fresh = re.findall(r"<li><code>([^<]+)", client.post("/account/two-step/", {"current": PASSWORD}).text)
    assert not is_in(second(codes[1])) and is_in(second(fresh[1]))


def test_five_wrong_codes_pause_that_user_for_fifteen_minutes(alfa):
    _phone, codes = enrol(signed_in())
    for _attempt in range(5):
        second("no es")
    assert "Demasiados intentos" in second(codes[0]).answer.text
    sandbox.travel_to(clock.now() + timedelta(minutes=15))
    assert is_in(second(codes[0]))


def test_a_required_role_must_enrol_at_its_next_sign_in_and_cannot_turn_it_off(market, alfa):
    bidding = signed_in()
    rules(market, two_step_roles=["member"])
    assert is_in(bidding)
    client, elsewhere = signed_in(), signed_in()
    assert client.post("/account/", {"name": "way round"}).url == "/account/two-step/" and not alfa.tokens.exists()
    enrol(client)
    assert is_in(client)
    assert elsewhere.get("/account/two-step/").url.startswith("/sign-in/") and not is_in(bidding)
    client.post("/account/two-step/", {"current": PASSWORD, "off": ""})
    assert Authenticator.objects.exists()
    rules(market)
    client.post("/account/two-step/", {"current": PASSWORD, "off": ""})
    assert is_in(signed_in())


def test_a_mailed_link_keeps_its_secret_out_of_the_address_and_does_not_skip_the_second_step(alfa, settings):
    settings.MAIL_IS_SET_UP = True
    _phone, codes = enrol(signed_in())
    users.request_link(username="alfa")
    tasks.deliver()
    link = re.search(r"http\S+", outbox.outbox[0].body)[0]
    assert link.partition("#")[0] == f"{settings.SITE_URL}/open/"
    client, new = Client(), {"password": PASSWORD[::-1], "again": PASSWORD[::-1]}
    assert client.post("/open/", {"code": link}).url == "/password/choose/"
    assert client.post("/password/choose/", new).url == "/sign-in/code/" and not is_in(client)
    client.post("/sign-in/code/", {"code": codes[0]})
    assert is_in(client)
    assert Client().post("/open/", {"code": link}).status_code == client.get("/password/choose/").status_code == 403


def test_a_reset_from_the_shell_lets_in_someone_who_lost_everything(alfa, capsys):
    enrol(old := signed_in())
    call_command("reset_access", "ALFA")
    client = signed_in(password=capsys.readouterr().out.split()[-1])
    assert client.get("/").url == "/password/" and not is_in(old)


def test_an_old_password_must_be_changed_at_the_next_sign_in(market, alfa):
    bidding = signed_in()
    sandbox.travel_to(clock.now() + timedelta(days=90))
    client = signed_in()
    assert is_in(bidding) and client.get("/auctions/").url == "/password/"
    rules(market, password_days=0)
    assert is_in(signed_in())
    client.post("/password/", {"current": PASSWORD, "password": PASSWORD[::-1], "again": PASSWORD[::-1]})
    assert is_in(client)


def test_a_session_ends_when_idle_and_after_twelve_hours_however_busy(market, alfa, monkeypatch):
    with refused("out_of_range"):
        rules(market, idle_minutes=0)
    rules(market, idle_minutes=10)
    start, later = (time.time(), timezone.now()), [0]
    monkeypatch.setattr(time, "time", lambda: start[0] + later[0])
    monkeypatch.setattr(timezone, "now", lambda: start[1] + timedelta(seconds=later[0]))
    busy, idle = signed_in(), signed_in()
    for later[0] in range(590, 12 * 3600, 590):
        assert is_in(busy)
        if later[0] == 2 * 590:
            assert not is_in(idle)
    later[0] = 12 * 3600 + 1
    assert not is_in(busy)
    signed_in()
    assert Session.objects.count() == 1


def test_a_rival_at_the_same_address_cannot_lock_out_a_browser_that_has_signed_in_before(alfa):
    own = signed_in()
    own.post("/sign-out/")
    for _attempt in range(6):
        rival = signed_in(password="wrong")
    assert rival.answer.status_code == 429 and is_in(signed_in(own))
    own.post("/sign-out/")
    for _attempt in range(5):
        signed_in(own, "wrong")
    assert signed_in(own).answer.status_code == 429


def test_a_browser_known_under_an_earlier_password_has_no_allowance_of_its_own(alfa):
    manager = signed_in()
    users.change_password(user=alfa, password=PASSWORD[::-1])
    for _attempt in range(5):
        signed_in(password="wrong")
    assert signed_in(manager, "wrong").answer.status_code == 429
