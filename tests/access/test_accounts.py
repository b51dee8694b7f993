import re

import pytest
from django.core import mail as outbox
from django.test import Client
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from apps.notifications import tasks
from apps.participants.credentials import setup_token
from apps.participants.models import User
from apps.participants.services import users
from tests.access.people import PASSWORD, enrol
from tests.market import Api, refused


def invite(market, **more):
    who = {"username": "Nuevo", "name": "Nuevo", "email": "n@test.example", "role": "member"}
    return users.invite(**{"by": market.operator, "organisation": market.alfa.organisation} | who | more)


def sign_in(client, password, **more):
    return client.post("/sign-in/", {"username": "NUEVO", "password": password}, **more)


def test_the_first_password_must_be_changed_before_anything_else(market):
    _user, first = invite(market)
    client = Client()
    sign_in(client, first)
    assert client.get("/auctions/").url == "/password/"
    for new, status in ((first, 200), ("1234567890", 200), (PASSWORD, 302)):
        assert client.post("/password/", {"current": first, "password": new, "again": new}).status_code == status
    assert client.get("/auctions/").url == "/account/two-step/"
    enrol(client)
    assert client.get("/auctions/").status_code == 200


def test_five_failures_lock_that_address_out_until_a_reset(market):
    user, first = invite(market)
    for _attempt in range(5):
        sign_in(Client(), "wrong")
    assert sign_in(Client(), first).status_code == 429
    assert sign_in(Client(), first, REMOTE_ADDR="127.0.0.2").status_code == 302
    assert sign_in(Client(), users.reset_access(by=market.operator, user=user)).status_code == 302


def test_the_invitation_form_chooses_no_role_where_there_are_several(market):
    page, path = market.browser(market.operator), f"/organisations/{market.operator.organisation_id}/invite/"
    assert '<option value="" selected>Choose a role</option>' in page.get(path).text
    refusal = page.post(path, {"username": "nuevo", "name": "Nuevo", "email": "n@test.example", "role": ""})
    assert list(refusal.context["form"].errors) == ["role"]
    assert "Choose a role" not in page.get(f"/organisations/{market.beta.organisation_id}/invite/").text


def test_a_password_link_is_asked_for_by_name_or_by_address_and_each_user_there_gets_its_own(market, settings):
    settings.MAIL_IS_SET_UP = True
    User.objects.filter(username__in=["alfa", "trader", "beta"]).update(email="Mesa@test.example")
    User.objects.filter(username="beta").update(is_active=False)
    typed = [" mesa@TEST.example ", "mesa@test.example", "ISSUER", "nadie@test.example", "%"]
    answers = [market.browser().post("/password/forgot/", {"username": one}, follow=True) for one in typed]
    assert all("a link is on its way" in answer.text for answer in answers)
    tasks.deliver()
    links = [re.search(r"http\S+#\S+", mail.body)[0] for mail in outbox.outbox]
    pages = [market.browser().post("/open/", {"code": link}, follow=True).text for link in links]
    assert sorted(re.search(r"user name is (\w+)", page)[1] for page in pages) == ["alfa", "issuer", "trader"]


def test_a_manager_cannot_make_a_user_who_sees_the_book(market):
    market.lead_bidder.is_manager = True
    lead = {"by": market.lead_bidder, "organisation": market.lead_bidder.organisation}
    assert invite(market, **lead)[0].role == "member"
    with refused("forbidden"):
        invite(market, **lead, username="spy", role="coordinator")
    with refused("forbidden"):
        users.reset_access(by=market.lead_bidder, user=market.coordinator)


def test_a_token_stops_working_when_revoked_or_its_user_is_deactivated(market):
    first = market.api(market.alfa)
    made = first.send("post", "me/tokens/", {"name": "script"}).json()
    second = Api(headers={"Authorization": f"Bearer {made['token']}"})
    assert second.read("me/")["username"] == "alfa" and made["token"] not in str(list(market.alfa.tokens.values()))
    first.send("delete", f"me/tokens/{made['id']}/")
    assert second.get("/api/v1/me/").status_code == 401
    User.objects.filter(id=market.alfa.id).update(is_active=False)
    assert first.get("/api/v1/me/").status_code == 401


@pytest.mark.parametrize("target", ["//elsewhere.example", "https://elsewhere.example/", "/\\elsewhere.example"])
def test_a_redirect_never_leaves_the_site(market, target):
    assert Client().post("/language/", {"next": target}).url == "/"


def test_the_first_operator_needs_the_printed_link_from_another_machine(db):
    assert Client().get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assert Client().get("/setup/", REMOTE_ADDR="192.0.2.1").status_code == 403


def test_a_spent_link_leads_somewhere(market):
    page = Client().post("/open/", {"code": f"{market.alfa.id}.spent"})
    assert page.status_code == 403 and 'href="/password/forgot/"' in page.text
    assert Client().post("/open/", {"code": setup_token()}).url == "/"


def test_an_organisation_is_found_by_its_users_but_never_by_a_client(market):
    def found(**search):
        table = market.browser(market.operator).get("/organisations/", search).context["organisations"]
        return [one.code for one in table.page]

    user, _first = invite(market)
    assert found(text="NUEVO") == found(text=user.organisation.code, role="member") == [user.organisation.code]
    assert found(text="nuevo", role="auditor") == []
    User.objects.filter(id=user.id).update(role="client")
    assert found(text="nuevo") == []


def test_the_openapi_schema_has_no_warning(db):
    validate_schema(schema := SchemaGenerator().get_schema(public=True))
    assert not GENERATOR_STATS, "`cebur spectacular` says where."
    assert "/api/v1/auctions/{auction_id}/bids/" in schema["paths"]
