"""Signing in through a firm's OpenID Connect provider."""

import json
import re
import threading
import time
from urllib.parse import parse_qs, urlsplit

import pytest
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from django.core.cache import cache
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey
from werkzeug import Response

from apps.admission import fetching, oidc
from apps.admission.models import Link, Provider
from apps.admission.queries.providers import replaces_password
from apps.admission.services import links, providers
from apps.convocatorias.services.desk import set_contact
from apps.core.models import AuditEntry
from apps.notifications.letters import letter_of
from apps.operations.queries.trail import in_words
from apps.participants.models import Organisation, User
from apps.participants.services import users
from tests.access.people import PASSWORD, codes_on, enrol, give_code, is_in, next_code, phone_for, sign_in
from tests.admission.conftest import with_password
from tests.dealing.firm import colleague, errors
from tests.market import M, hire, refused


def require(market, bank, head):
    bank.connect(head)
    bank.link(market.browser(head), "head@bank")
    providers.set_required(by=head, firm=head.organisation, is_required=True)


def test_an_administrator_connects_tries_and_requires_it_by_page(market, head, bank):
    other = colleague(head, "other", "administer")
    page, firm = market.browser(head), f"/organisations/{head.organisation_id}"
    typed = bank.register(head.organisation) | {"current": PASSWORD}
    assert "spelt exactly alike" in page.post(f"{firm}/provider/", typed | {"issuer": f"{bank.url}/"}).text
    assert "Try it with my user" in page.post(f"{firm}/provider/", typed, follow=True).text
    assert "First try these" in page.post(f"{firm}/provider/step/", {"do": "require"}, follow=True).text
    assert not Provider.objects.get().is_required
    assert "settings work" in bank.link(page, "head@bank").text
    for _twice in range(2):
        assert "Let passwords in again" in page.post(f"{firm}/provider/step/", {"do": "require"}, follow=True).text
    assert market.notices(other) == ["provider_changed"] * 2 and market.notices(head) == ["link_changed"]
    kept = [*Provider.objects.values(), *AuditEntry.objects.values(), page.get(f"{firm}/provider/").text]
    kept += [market.api(head).read(f"{firm[1:]}/provider/"), *map(letter_of, other.notices.all())]
    assert typed["client_secret"] not in str(kept)
    assert ("", "Required at sign-in") in in_words(AuditEntry.objects.filter(action="provider_set").last()).facts


def test_a_stale_page_neither_replaces_nor_disconnects_newer_settings(market, head, bank):
    page, firm = market.browser(head), f"/organisations/{head.organisation_id}"

    def find_disconnect():
        return re.search(r'action="([^"]*\?seen=\w+)"', page.get(f"{firm}/security/").text)[1]

    bank.connect(head)
    stale_button = find_disconnect()
    seen = re.search(r'name="seen" value="([^"]+)"', page.get(f"{firm}/provider/").text)[1]
    require(market, bank, head)
    newer = Provider.objects.values().get()
    typed = bank.register(head.organisation) | {"current": PASSWORD, "seen": seen}
    assert "changed after you read it" in page.post(f"{firm}/provider/", typed).text
    assert "changed meanwhile" in page.post(stale_button, {"do": "disconnect"}, follow=True).text
    # The same settings again keep it required.
    bank.connect(head, client_id=newer["client_id"], client_secret=Provider.objects.get().open_secret())
    assert Provider.objects.values().get() == newer
    page.post(find_disconnect(), {"do": "disconnect"})
    assert not Provider.objects.exists()


def test_the_provider_stands_for_the_password_and_never_for_the_second_step(market, head, bank):
    phone, _codes = enrol(market.browser(market.alfa))
    require(market, bank, head)
    linked = market.api(head).send("put", f"users/{market.alfa.id}/link/", {"subject": "u-17"})
    assert linked.json() == {"user": market.alfa.id, "issuer": bank.url, "subject": "u-17"}
    by_password = sign_in()
    assert by_password.answer.status_code == 403 and "/sign-in/firm/?firm=ALFA" in by_password.answer.text

    browser = market.browser()
    leaving = browser.get("/sign-in/firm/?firm=alfa&next=/history/")
    assert browser.get(bank.approve(leaving, "u-17"))["Location"] == "/sign-in/code/" and not is_in(browser)
    assert give_code(browser, next_code(phone)).answer["Location"] == "/history/" and is_in(browser)
    asked = parse_qs(urlsplit(leaving["Refresh"]).query)
    assert asked["code_challenge"] == [create_s256_code_challenge(bank.forms[-1]["code_verifier"])]
    assert AuditEntry.objects.filter(action="signed_in").last().detail["kind"] == "provider"


def test_a_new_user_needs_no_password_and_its_first_one_ends(market, head, bank):
    bank.connect(head)
    terms = {"username": "nueva", "name": "Nueva", "email": "nueva@test.example", "role": "member"}
    person, first = users.invite(by=head, organisation=head.organisation, **terms)
    links.link_colleague(by=head, person=person, subject="u-18")
    bank.sign_in(browser := market.browser(), "u-18")
    assert browser.get("/auctions/")["Location"] == "/account/two-step/"
    phone = phone_for(browser.get("/account/two-step/"))
    assert codes_on(browser.post("/account/two-step/", {"code": phone.now()}, follow=True)) and is_in(browser)
    assert sign_in(username="nueva", password=first).answer.status_code == 200

    token = {"name": "x", "scopes": "auctions:read"}
    assert browser.post("/account/", token).status_code == 302
    (session := browser.session)["began"] -= 601
    session.save()
    assert browser.post("/account/", token).status_code == 200 and person.tokens.count() == 1


def test_an_e_mail_address_links_nobody(market, head, bank):
    bank.connect(head)
    bank.http.put(f"{bank.url}/users/{market.alfa.email}", json={"email": market.alfa.email, "email_verified": True})
    answer = bank.sign_in(browser := market.browser(), market.alfa.email)
    assert answer.status_code == 403 and market.alfa.email in answer.text
    assert not is_in(browser) and not Link.objects.exists()


def test_where_it_is_required_a_password_opens_only_the_way_to_a_link(market, head, bank):
    require(market, bank, head)
    browser = sign_in()
    assert len(enrol(browser)[1]) == 10
    assert [browser.get(path)["Location"] for path in ("/auctions/", "/account/")] == ["/account/provider/"] * 2
    assert "Another user with this role" in bank.link(browser, "head@bank").text and not is_in(browser)
    bank.link(browser, "u-17")
    assert is_in(browser) and "requires you" in browser.post("/account/provider/", {"unlink": ""}, follow=True).text
    users.reset_access(by=head, user=market.alfa)
    assert bank.sign_in(market.browser(), "u-17").status_code == 403


def test_whoever_controls_the_provider_gets_no_nearer_to_a_role_that_sees_the_book(market, bank):
    lead = with_password(colleague(market.lead_bidder, "lead-head", "administer"))
    bank.connect(lead)
    for person in (market.coordinator, lead, market.alfa):
        assert market.api(lead).send("put", f"users/{person.id}/link/", {"subject": "x"}).status_code == 404
    bank.link(market.browser(with_password(market.coordinator)), "c-1")
    bank.link(market.browser(lead), "h-1")
    providers.set_required(by=lead, firm=lead.organisation, is_required=True)
    assert sign_in(username="coordinator").answer.status_code == 403

    # The mock vouches for any subject, as a provider in the wrong hands would.
    browser = market.browser()
    assert bank.sign_in(browser, "c-1", "lead")["Location"].startswith("/sign-in/?")
    assert browser.post("/sign-in/firm/user/", {"user": market.coordinator.id})["Location"].startswith("/sign-in/?")
    assert browser.get("/sign-in/code/")["Location"] == "/sign-in/" and "_auth_user_id" not in browser.session
    assert sign_in(browser, username="coordinator").answer["Location"] == "/"
    assert 'name="current"' in browser.get("/account/two-step/").text


@pytest.mark.parametrize(
    ("roles", "role", "takes_two", "replaces"),
    [
        (["issuer"], "issuer", False, True),
        (["issuer"], "issuer", True, False),
        (["issuer", "coordinator"], "coordinator", False, False),
        (["issuer", "investor"], "issuer", False, False),
        (["member", "representative"], "representative", False, False),
        (["member", "back_office"], "back_office", False, True),
        (["trader", "back_office"], "back_office", False, False),
    ],
)
def test_whose_password_it_replaces(roles, role, takes_two, replaces):
    firm = Organisation(roles=roles, needs_second_approver=takes_two)
    assert replaces_password(User(role=role, organisation=firm)) == replaces


def test_a_person_with_two_roles_chooses_between_its_own_users(market, head, bank):
    bank.connect(head)
    for person in (market.alfa, market.trader):
        links.link_colleague(by=head, person=person, subject="u-17")
    browser = market.browser()
    assert bank.sign_in(browser, "u-17")["Location"] == "/sign-in/firm/user/"
    assert browser.post("/sign-in/firm/user/", {"user": head.id}).status_code == 200
    browser.post("/sign-in/firm/user/", {"user": market.trader.id})
    assert browser.session["_auth_user_id"] == str(market.trader.id)


def test_a_way_back_works_once_in_the_browser_and_for_the_firm_that_began_it(market, head, bank):
    rival = hire(market.beta, "beta-head", "administer")
    bank.connect(head), bank.connect(rival)
    links.link_colleague(by=head, person=market.alfa, subject="u-17")
    assert bank.sign_in(market.browser(), "u-17", "beta").status_code == 403

    back = bank.approve((browser := market.browser()).get("/sign-in/firm/?firm=ALFA"), "u-17")
    elsewhere = back.replace(f"/{head.organisation_id}/", f"/{rival.organisation_id}/")
    for client, path in [(market.browser(), back), (browser, elsewhere), (browser, f"{back}&iss=other")]:
        assert client.get(path)["Location"] == "/sign-in/firm/"
    assert browser.get(back)["Location"] == "/"
    browser.post("/sign-out/")
    assert browser.get(back)["Location"] == "/sign-in/firm/"

    back = bank.approve((own := market.browser(head)).post("/account/provider/", {"current": PASSWORD}), "h-1")
    own.force_login(market.trader)
    own.get(back)
    assert not Link.objects.filter(subject="h-1").exists()


def test_a_typo_locks_nobody_out(market, head, bank):
    require(market, bank, head)
    api, path = market.api(head), f"organisations/{head.organisation_id}/provider/"
    saved = api.send("put", path, bank.register(head.organisation) | {"client_secret": "a slip"})
    assert not saved.json()["is_required"] and sign_in(username=head.username).answer.status_code == 302
    assert "invalid_client" in bank.link(market.browser(head), "head@bank").text
    assert errors(api.send("put", f"{path}requirement/", {"is_required": True})) == (409, [("provider_unproved", None)])
    assert len(api.read(f"{path}links/")["results"]) == 1
    Provider.objects.update(issuer="https://earlier.invalid")
    api.send("put", path, bank.register(head.organisation))
    assert api.read(f"{path}links/")["results"] == []
    assert api.send("delete", path).status_code == 204 and api.get(f"/api/v1/{path}").status_code == 404


def test_while_the_provider_is_down_the_firm_still_bids_and_the_operator_lets_it_back_in(
    market, head, bank, monkeypatch
):
    set_contact(by=market.operator, contact="55 1234 5678")
    require(market, bank, head)
    auction, page, api = market.open(), market.browser(head), market.api(head)
    is_free = threading.Event()
    bank.answer = lambda *asked: is_free.wait(60) and Response(status=503)(*asked)
    monkeypatch.setattr(fetching, "ANSWER_WITHIN", 0.05)
    cache.clear()
    answer = market.browser().get("/sign-in/firm/?firm=ALFA")
    assert answer.status_code == 503 and "does not answer" in answer.text and "55 1234 5678" in answer.text
    is_free.set()

    assert is_in(page) and api.read("me/")
    code = dict(letter_of(head.notices.get(kind="invitation")).facts)["Código de Operación"]
    call = {"organisation": head.organisation_id, "channel": "phone", "caller": "Mesa", "reference": "17"}
    call |= {"operation_code": code, "bids": [{"amount": str(10 * M), "rate": "7.00"}]}
    assert market.api(market.desk).send("post", f"auctions/{auction.id}/desk-bids/", call).status_code == 201

    operator, path = market.api(market.operator), f"organisations/{head.organisation_id}/provider/requirement/"
    assert [operator.send("put", path, {"is_required": one}).status_code for one in (False, True)] == [200, 403]
    assert sign_in(username=head.username).answer.status_code == 302


def test_a_silent_provider_is_not_waited_for_again_at_once(market, head, bank, monkeypatch):
    provider = bank.connect(head)
    bank.answer = lambda *asked: time.sleep(1) or Response(status=503)(*asked)
    monkeypatch.setattr(oidc, "REMEMBERED_FOR", 3600)
    for allowed in (0.05, 60):
        monkeypatch.setattr(fetching, "ANSWER_WITHIN", allowed)
        with refused("provider_down"):
            oidc.make_authorization_url(provider, oidc.begin_flow())


def test_the_console_lets_an_operator_in_again(market, bank):
    require(market, bank, with_password(market.operator))
    password = users.rescue(username="operator")
    assert not Provider.objects.get().is_required
    assert sign_in(username="operator", password=password).answer.status_code == 302


def test_a_brokerages_clients_are_not_bound(market, bank):
    require(market, bank, with_password(hire(market.back_office, "office", is_manager=True)))
    assert sign_in(username=with_password(market.client).username).session["owes"] == ["two-step"]
    assert market.browser(market.client).get("/account/provider/").status_code == 404


def test_the_server_connects_only_where_it_may_whatever_the_name(bank, settings):
    settings.OUTBOUND_NETWORKS = []
    for url in (bank.url, bank.url.replace("http://127.0.0.1", "https://localhost")):
        with refused("destination_refused"):
            fetching.fetch_json(url)
    assert bank.paths == []


@pytest.mark.parametrize(
    "answer",
    [
        Response("{}", 302, {"Location": "/jwks"}),
        Response("<html>"),
        Response("[]"),
        Response("[" * 100_000),
        Response('{"a": "%s"}' % ("a" * fetching.LARGEST_ANSWER)),
    ],
)
def test_no_redirect_is_followed_and_no_other_answer_is_taken(bank, answer):
    bank.answer = answer
    with refused("provider_answer"):
        oidc.discover(bank.url)
    assert bank.paths == ["/.well-known/openid-configuration"]


@pytest.mark.parametrize("url", [None, 7, "javascript:alert(1)", "https://a.invalid/\r\nSet-Cookie: a"])
def test_an_endpoint_must_be_an_address(bank, url):
    found = bank.http.get(f"{bank.url}/.well-known/openid-configuration").json() | {"authorization_endpoint": url}
    bank.answer = Response(json.dumps(found))
    with refused("endpoint_invalid"):
        oidc.discover(bank.url)


KEY = ECKey.generate_key(parameters={"kid": "1"})


def read_token(key=KEY, algorithm="ES256", **changes):
    claims = {"iss": "https://bank.invalid", "aud": "cebur", "sub": "u-17", "nonce": "n"}
    claims |= {"iat": int(time.time()), "exp": int(time.time()) + 600, **changes}
    token = jwt.encode({"alg": algorithm, "kid": "1"}, {k: v for k, v in claims.items() if v is not None}, key)
    keys = {"keys": [KEY.as_dict(private=False), *([key.as_dict()] if algorithm == "HS256" else [])]}
    provider = Provider(issuer="https://bank.invalid", client_id="cebur")
    return oidc.read_subject({"id_token": token}, keys, provider, nonce="n")


@pytest.mark.parametrize(
    "change",
    [
        {"key": ECKey.generate_key(parameters={"kid": "1"})},
        {"key": OctKey.import_key("s" * 32, {"kid": "1"}), "algorithm": "HS256"},
        *({name: value} for name in ("iss", "aud", "nonce") for value in ("other", None)),
        {"aud": ["cebur", "other"], "azp": "other"},
        *({"exp": value} for value in (1, None, "soon")),
        *({"sub": value} for value in ("", None, 7, "a\0", "a" * 256)),
    ],
)
def test_an_id_token_must_pass_every_check(change):
    assert read_token() == "u-17"
    with refused("id_token_invalid"):
        read_token(**change)
