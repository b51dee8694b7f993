import re
import time
from datetime import timedelta
from functools import partial

import pytest
from django.contrib.sessions.models import Session
from django.core import mail as outbox
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from apps.core import clock, sandbox
from apps.notifications import tasks
from apps.participants.models import AccessPolicy, Authenticator, Role, User
from apps.participants.services import users
from apps.participants.services.policy import set_policy
from tests.access.people import PASSWORD, codes_on, enrol, give_code, is_in, next_code, sign_in
from tests.market import refused


@pytest.fixture
def auditor(market):
    """The role that needs no second step unless the operator says so."""
    users.change_password(user=market.auditor, password=PASSWORD)
    return partial(sign_in, username="auditor")


def second(code):
    return give_code(sign_in(), code)


def rules(market, **changes):
    set_policy(by=market.operator, **{"two_step_roles": [], "password_days": 90, "idle_minutes": 60} | changes)


def test_a_password_alone_is_not_enough_and_a_code_works_once(alfa):
    phone, _codes = enrol(sign_in())
    half = sign_in(path="/sign-in/?next=/history/")
    assert half.answer.url == "/sign-in/code/" and not is_in(half)
    code = next_code(phone)
    assert half.post("/sign-in/code/", {"code": f"{code[:3]} {code[3:]}"}).url == "/history/" and is_in(half)
    assert not is_in(second(code)) and not is_in(second(phone.at(time.time() + 300)))
    assert Client().post("/sign-in/code/", {"code": code}).url == "/sign-in/"
    assert phone.secret not in str(list(Authenticator.objects.values()))


def test_each_recovery_code_works_once_until_they_are_replaced(alfa):
    _phone, codes = enrol(client := sign_in())
    assert len(set(codes)) == 10 and codes[0].replace("-", "") not in str(list(Authenticator.objects.values()))
    assert is_in(second(codes[0].upper())) and not is_in(second(codes[0]))
    assert "<li><code>" not in client.post("/account/two-step/", {"current": "wrong"}).text
    fresh = codes_on(client.post("/account/two-step/", {"current": PASSWORD}, follow=True))
    assert not is_in(second(codes[1])) and is_in(second(fresh[1]))


def test_five_wrong_codes_pause_that_user_for_fifteen_minutes(alfa):
    _phone, codes = enrol(sign_in())
    for _attempt in range(5):
        second("no es")
    assert "Too many wrong attempts" in second(codes[0]).answer.text
    sandbox.travel_to(clock.now() + timedelta(minutes=15))
    assert is_in(second(codes[0]))


def owes_two_steps(market, name):
    users.change_password(user=market.users[name], password=PASSWORD)
    return sign_in(username=name).get("/account/").get("Location") == "/account/two-step/"


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_every_role_that_acts_must_enrol_whatever_rules_were_stored(market, is_upgraded):
    if is_upgraded:
        AccessPolicy.objects.create(two_step_roles=[])
    one_of_each = {user.role: name for name, user in market.users.items()}
    assert set(one_of_each) == set(Role.values)
    spared = {role for role, name in one_of_each.items() if not owes_two_steps(market, name)}
    assert spared == {"auditor", "compliance"}


def test_compliance_must_enrol_if_it_manages_users(market):
    User.objects.update(is_manager=True)
    assert owes_two_steps(market, "compliance") and not owes_two_steps(market, "auditor")


def test_the_operator_cannot_spare_a_bidder_and_is_told_the_rules_in_force(market):
    body = {"two_step_roles": ["auditor"], "password_days": 90, "idle_minutes": 30}
    api = market.api(market.operator)
    answer = api.send("put", "access-policy/", body).json()
    assert answer == api.read("access-policy/") and answer["idle_minutes"] == 30
    assert set(Role.values) - set(answer["two_step_roles"]) == {"compliance"}
    assert owes_two_steps(market, "alfa")


def test_a_bidder_already_signed_in_goes_on_and_must_enrol_at_the_next_sign_in_for_good(market, alfa):
    bidding = market.browser(alfa)
    client, elsewhere = sign_in(), sign_in()
    assert is_in(bidding) and not is_in(client)
    token = {"name": "way round", "scopes": "auctions:write", "current": PASSWORD}
    assert client.post("/account/", token).url == "/account/two-step/" and not alfa.tokens.exists()
    rival = market.browser(market.beta)
    enrol(client)
    assert is_in(client) and is_in(rival)
    assert elsewhere.get("/account/two-step/").url.startswith("/sign-in/") and not is_in(bidding)
    client.post("/account/two-step/", {"current": PASSWORD, "off": ""})
    assert Authenticator.objects.exists()


def test_the_operator_may_require_it_of_auditors_who_may_otherwise_turn_it_off(market, auditor):
    rules(market, two_step_roles=["auditor"])
    client = auditor()
    assert not is_in(client)
    enrol(client)
    rules(market)
    client.post("/account/two-step/", {"current": PASSWORD, "off": ""})
    assert is_in(auditor())


def test_a_demo_account_needs_no_second_step(market, alfa):
    User.objects.filter(id=alfa.id).update(is_demo_account=True)
    assert is_in(sign_in())


def test_a_user_moves_to_a_new_phone_and_the_old_one_works_until_then(alfa):
    old_phone, old_codes = enrol(client := sign_in())
    client.get("/account/two-step/new-phone/")
    elsewhere = second(old_codes[0])
    assert is_in(elsewhere)
    new_phone, new_codes = enrol(client, "/account/two-step/new-phone/")
    assert is_in(client) and not is_in(elsewhere)
    assert not is_in(second(next_code(old_phone))) and not is_in(second(old_codes[1]))
    assert is_in(second(next_code(new_phone))) and is_in(second(new_codes[0]))


def test_a_mailed_link_keeps_its_secret_out_of_the_address_and_does_not_skip_the_second_step(alfa, settings):
    settings.MAIL_IS_SET_UP = True
    _phone, codes = enrol(sign_in())
    users.request_link(name_or_address="alfa")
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
    enrol(old := sign_in())
    call_command("reset_access", "ALFA")
    client = sign_in(password=capsys.readouterr().out.split()[-1])
    assert client.get("/").url == "/password/" and not is_in(old)


def test_an_old_password_must_be_changed_at_the_next_sign_in(market, auditor):
    reading = auditor()
    sandbox.travel_to(clock.now() + timedelta(days=90))
    client = auditor()
    assert is_in(reading) and client.get("/auctions/").url == "/password/"
    rules(market, password_days=0)
    assert is_in(auditor())
    client.post("/password/", {"current": PASSWORD, "password": PASSWORD[::-1], "again": PASSWORD[::-1]})
    assert is_in(client)


def test_a_session_ends_when_idle_and_after_twelve_hours_however_busy(market, auditor, monkeypatch):
    with refused("out_of_range"):
        rules(market, idle_minutes=0)
    rules(market, idle_minutes=10)
    start, later = (time.time(), timezone.now()), [0]
    monkeypatch.setattr(time, "time", lambda: start[0] + later[0])
    monkeypatch.setattr(timezone, "now", lambda: start[1] + timedelta(seconds=later[0]))
    busy, idle = auditor(), auditor()
    for later[0] in range(590, 12 * 3600, 590):
        assert is_in(busy)
        if later[0] == 2 * 590:
            assert not is_in(idle)
    later[0] = 12 * 3600 + 1
    assert not is_in(busy)
    auditor()
    assert Session.objects.count() == 1
