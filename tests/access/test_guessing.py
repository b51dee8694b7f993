"""What a guesser of passwords gets, and what is left to the bidder meanwhile. Addresses are documentation ranges."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from apps.core import clock, sandbox
from apps.core.models import AuditEntry
from apps.participants.models import SignInAttempt
from apps.participants.rules import network_of, site_of
from apps.participants.services import users
from tests.access.people import PASSWORD, enrol, give_code, is_in, next_code, sign_in
from tests.market import records_of

OFFICE = "198.51.100.7"


def guess(address=OFFICE, **more):
    return sign_in(password="no es", address=address, **more).answer.status_code


def guess_from_everywhere(**more):
    return [guess(f"203.0.113.{number}", **more) for number in range(12)]


def checked():
    return AuditEntry.objects.filter(action="sign_in_failed").count()


def wait(**time):
    sandbox.travel_to(clock.now() + timedelta(**time))


@pytest.mark.parametrize(
    ("address", "network", "site"),
    [
        ("192.0.2.1", "192.0.2.1", "192.0.2.1"),
        ("::ffff:192.0.2.1", "192.0.2.1", "192.0.2.1"),
        ("2001:DB8:1:2:3:4:5:6", "2001:db8:1:2::/64", "2001:db8:1::/48"),
        ("fe80::1%eth0", "fe80::/64", "fe80::/48"),
        ("x" * 300, "unknown", "unknown"),
        ("", "unknown", "unknown"),
    ],
)
def test_which_addresses_count_as_one(address, network, site):
    assert (network_of(address), site_of(address)) == (network, site)


def test_five_wrong_passwords_pause_an_ipv6_network_for_fifteen_minutes_and_no_other(alfa):
    assert [guess(f"2001:db8:0:1::{number}") for number in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in(address="2001:db8:0:1::ffff").answer.status_code == 429
    assert sign_in(address="2001:db8:0:2::1").answer.status_code == 302
    wait(minutes=15)
    assert sign_in(address="2001:db8:0:1::ffff").answer.status_code == 302


def test_each_spelling_of_a_name_shares_one_allowance(alfa):
    spellings = ["alfa", "ALFA", " Alfa ", "\uff41lfa", "alfA"]
    assert [guess(username=name) for name in spellings][-1] == 429


def test_after_ten_guesses_from_anywhere_a_password_alone_tells_the_guesser_nothing(alfa):
    phone, _codes = enrol(sign_in())
    assert guess_from_everywhere() == [200] * 10 + [429] * 2
    answers = [
        sign_in(address="192.0.2.1", password="no es").answer,
        sign_in(address="192.0.2.2").answer,
        sign_in(address="192.0.2.3", code="000000").answer,
        sign_in(address="192.0.2.4", password="no es", code=next_code(phone)).answer,
    ]
    assert {(answer.status_code, *answer.context["form"].non_field_errors()) for answer in answers} == {
        (429, *answers[0].context["form"].non_field_errors())
    }
    assert 'type="text" name="code"' in answers[1].text
    wait(days=1)
    assert sign_in(address="192.0.2.2").answer.url == "/sign-in/code/"


def test_a_name_that_is_nobodys_is_answered_like_a_users(alfa):
    assert guess_from_everywhere(username="nadie") == guess_from_everywhere()


def test_a_bidder_gets_in_on_a_new_browser_while_a_rival_guesses_at_its_own_address_and_everywhere(alfa):
    phone, _codes = enrol(sign_in())
    guess_from_everywhere()
    for _attempt in range(30):
        guess()
    bidder = sign_in(address=OFFICE)
    assert bidder.answer.status_code == 429
    assert is_in(sign_in(bidder, address=OFFICE, code=next_code(phone)))


def test_a_browser_that_has_signed_in_before_notices_no_attack(alfa):
    phone, _codes = enrol(own := sign_in(address=OFFICE))
    own.post("/sign-out/")
    guess_from_everywhere()
    for _attempt in range(30):
        guess(code="000000")
    assert is_in(give_code(sign_in(own, address=OFFICE), next_code(phone)))
    own.post("/sign-out/")
    assert [sign_in(own, password="no es").answer.status_code for _attempt in range(5)][-1] == 429


def test_a_browser_known_under_an_earlier_password_has_no_allowance_of_its_own(alfa):
    manager = sign_in()
    users.change_password(user=alfa, password=PASSWORD[::-1])
    for _attempt in range(5):
        guess("127.0.0.1")
    assert sign_in(manager, password="no es").answer.status_code == 429


def test_under_attack_a_user_with_no_phone_yet_keeps_one_try_a_site(alfa):
    guess_from_everywhere()
    before = checked()
    for network in range(10):
        guess(f"2001:db8:1:{network}::1")
    assert checked() == before + 1
    assert sign_in(address="2001:db8:1:ffff::1").answer.status_code == 429
    assert sign_in(address=OFFICE).answer.status_code == 302


def test_a_flood_of_names_stops_being_checked_and_shuts_out_no_user_at_that_address(alfa):
    assert [guess(username=f"nadie{number}") for number in range(30)] == [200] * 20 + [429] * 10
    assert checked() == 20
    assert sign_in(address=OFFICE).answer.status_code == 302


def test_a_recovery_code_gets_through_a_flood_at_the_bidders_own_name_and_address(alfa):
    _phone, codes = enrol(sign_in())
    for _attempt in range(30):
        guess(code="000000")
    assert checked() == 20
    assert is_in(sign_in(address=OFFICE, code=codes[0]))


def test_a_thief_of_the_password_gets_five_codes_by_either_form_and_pauses_no_known_browser(alfa):
    phone, _codes = enrol(own := sign_in())
    own.post("/sign-out/")
    guess_from_everywhere()
    for number in range(5):
        sign_in(address=f"192.0.2.{number}", code="000000")
    assert not is_in(sign_in(address="192.0.2.9", code=next_code(phone)))
    assert is_in(give_code(sign_in(own), next_code(phone)))


def test_guesses_sent_at_once_get_no_more_checks(shared_market):
    def guess_and_hang_up(_number):
        try:
            return guess()
        finally:
            connection.close()

    threads = 4
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(guess_and_hang_up, range(24)))
    # One that is being written is not yet seen by the others.
    assert 5 <= checked() < 5 + threads


def test_signing_in_needs_no_redis(alfa, settings, tmp_path):
    settings.REDIS_URL = f"unix://{tmp_path}/none.sock"
    client = sign_in()
    enrol(client)
    assert is_in(client) and guess() == 200


def test_the_trail_shows_failures_and_lock_outs_and_no_name_that_may_be_a_password(market, alfa):
    for _attempt in range(7):
        guess()
    guess_from_everywhere()
    guess("192.0.2.1", username="contrasena-secreta")
    trail = market.browser(market.auditor)
    lock_outs = records_of(trail.get("/audit/", {"action": "locked_out"}).context["entries"])
    assert [(line.actor, line.subject, line.facts) for line in lock_outs] == [
        ("A visitor", "alfa", [("", "Passwords from all networks together"), ("IP address", "203.0.113.4")]),
        ("A visitor", "alfa", [("", "Passwords from one network"), ("IP address", OFFICE)]),
    ]
    failures = records_of(trail.get("/audit/", {"action": "sign_in_failed"}).context["entries"])
    assert [line.subject for line in failures] == ["An unknown user name"] + ["alfa"] * 17
    assert "secreta" not in str([*AuditEntry.objects.values(), *SignInAttempt.objects.values()])


def test_the_trail_shows_a_lock_out_at_the_second_step(alfa):
    enrol(sign_in())
    for _attempt in range(7):
        give_code(sign_in(), "000000")
    assert AuditEntry.objects.get(action="locked_out").detail == {"kind": "code"}
