from importlib import import_module

import pytest
from django.contrib.sessions.models import Session
from django.db import connection

from apps.participants.models import User


def test_a_session_from_an_earlier_release_stays_signed_in(market):
    (page := market.browser()).force_login(market.alfa, "django.contrib.auth.backends.ModelBackend")
    assert "alfa" in page.get("/account/").text


def test_nothing_in_the_database_opens_a_session(market):
    own = market.browser(market.alfa)
    assert own.get("/account/").status_code == 200
    row = Session.objects.get()
    assert own.cookies["sessionid"].value not in f"{row.session_key} {row.get_decoded()}"
    reader = market.browser()
    reader.cookies["sessionid"] = row.session_key
    assert reader.get("/account/")["Location"].startswith("/sign-in/")
    own.post("/sign-out/")
    assert not Session.objects.exists()


def test_a_session_stored_under_its_plain_key_is_hashed_by_the_upgrade_and_goes_on(market):
    page = market.browser(market.alfa)
    key = page.cookies["sessionid"].value
    Session.objects.update(session_key=key)
    [hashing] = import_module("apps.participants.migrations.0005_hashed_sessions").Migration.operations
    with connection.cursor() as cursor:
        cursor.execute(hashing.sql)
    assert Session.objects.get().session_key != key
    assert page.get("/account/").status_code == 200


def test_a_session_ends_with_its_users_deactivation(market):
    page = market.browser(market.alfa)
    assert page.get("/account/").status_code == 200
    User.objects.filter(id=market.alfa.id).update(is_active=False)
    assert page.get("/account/")["Location"].startswith("/sign-in/")


@pytest.mark.parametrize("cookie", ["a" * 32, r'"abcdefgh\000"', "abcdefgh'--", r'"abcdefgh\351"', "short"])
def test_a_made_up_session_is_nobodys(market, cookie):
    answer = market.browser().get("/account/", headers={"Cookie": f"sessionid={cookie}"})
    assert answer["Location"].startswith("/sign-in/")


def test_the_menu_counts_unread_notices_but_no_password_link(market):
    page = market.browser(market.alfa)
    assert 'class="count"' not in page.get("/account/").text
    market.publish(), market.publish(days=35)
    assert f'class="count">{len(market.notices(market.alfa))}<' in page.get("/account/").text
    market.alfa.notices.update(kind="access")
    assert 'class="count"' not in page.get("/account/").text
