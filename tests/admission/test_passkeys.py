"""Where passkeys work. `test_browser.py` makes and uses one."""

import pytest

from apps.admission.models import Passkey
from apps.admission.queries.passkeys import find_party
from apps.core import clock
from apps.participants.models import Authenticator
from tests.access.people import PASSWORD, enrol


@pytest.mark.parametrize(
    ("site", "host", "party"),
    [
        ("https://Cebur.example:443", "127.0.0.1:8000", ("cebur.example", "https://cebur.example")),
        ("https://cebur.example:8443", "localhost", ("cebur.example", "https://cebur.example:8443")),
        ("http://127.0.0.1:8000", "localhost:8000", ("localhost", "http://localhost:8000")),
        ("http://127.0.0.1:8000", "127.0.0.1:8000", None),
        ("https://[2001:db8::1]", "localhost", None),
        ("http://cebur.example", "localhost", None),
    ],
)
def test_the_relying_party_is_a_host_name(rf, settings, site, host, party):
    settings.SITE_URL = site
    assert find_party(rf.get("/", headers={"Host": host})) == party


def test_adding_one_takes_a_phone_the_password_and_a_sound_answer(market, head, settings):
    page, typed = market.browser(head), {"name": "Llave", "current": PASSWORD}
    assert "only at a host name" in page.post("/account/passkeys/", typed).text
    settings.SITE_URL = "https://cebur.example"
    assert "First turn on" in page.post("/account/passkeys/", typed).text
    enrol(page)
    assert page.post("/account/passkeys/", typed | {"current": "wrong"}).status_code == 200
    assert page.get("/account/passkeys/new/")["Location"] == "/account/passkeys/"
    page.post("/account/passkeys/", typed)
    assert "was not accepted" in page.post("/account/passkeys/new/", {"answer": "{}"}).text


def test_removing_one_twice_is_harmless_and_nobody_removes_anothers(market, head):
    passkey = Authenticator.objects.create(user=head, last_step=0).passkeys.create(
        name="Llave", credential_id=b"1", public_key=b"", sign_count=0, created_at=clock.now()
    )
    path = f"/account/passkeys/{passkey.id}/remove/"
    market.browser(market.alfa).post(path)
    assert Passkey.objects.exists()
    page = market.browser(head)
    assert [page.post(path)["Location"] for _twice in range(2)] == ["/account/passkeys/"] * 2
    assert not Passkey.objects.exists()
