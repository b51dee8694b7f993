import pytest

from apps.participants.models import User


def test_a_session_from_an_earlier_release_stays_signed_in(market):
    (page := market.browser()).force_login(market.alfa, "django.contrib.auth.backends.ModelBackend")
    assert "alfa" in page.get("/account/").text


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
