"""A firm's allow-list of addresses."""

from ipaddress import ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.admission.services.networks import set_networks
from apps.convocatorias.services.desk import set_contact
from apps.core import sql
from apps.core.models import AuditEntry
from apps.fix.queries import changes
from apps.notifications.letters import letter_of
from apps.participants.credentials import link_tokens
from apps.participants.models import Organisation, User
from apps.participants.rules import is_listed, read_networks
from apps.participants.services import users
from tests.access.people import PASSWORD, enrol, next_code, sign_in
from tests.dealing.firm import colleague, errors, head_of
from tests.fix.conftest import alfa, floor  # noqa: F401
from tests.fix.test_management import knock
from tests.market import M, hire, refused
from tests.races import together

OFFICE, OFFICE_6, HOME = "203.0.113.7", "2001:db8:1::9", "198.51.100.1"


def restrict(user, networks=("203.0.113.0/24", "2001:db8:1::/48")):
    set_networks(by=user, firm=user.organisation, networks=networks, address=OFFICE)


def status(client, path, address):
    return client.get(path, REMOTE_ADDR=address).status_code


@given(st.ip_addresses(v=4) | st.ip_addresses(network="2000::/3"), st.integers(1, 32))
def test_a_network_holds_its_own_addresses_and_not_its_neighbours(address, prefix):
    network = ip_network((address, prefix), strict=False)
    listed = tuple(read_networks([f" {network} ", str(network).upper()]))
    neighbour = type(address)(int(address) ^ (1 << (address.max_prefixlen - prefix)))
    assert listed == (str(network),) and is_listed(str(address), listed) and not is_listed(str(neighbour), listed)
    assert address.version == 6 or is_listed(f"::ffff:{address}", listed)
    assert not is_listed("unknown", listed)


@pytest.mark.parametrize(
    "text", ["", "banco.example", "10.0.0.5/2", "10.0.0.0/33", "010.0.0.1", "fe80::1%1", "::ffff:1.2.3.4"]
)
def test_a_slip_is_refused(text):
    with refused("network_invalid"):
        read_networks([text])


def test_the_list_binds_sessions_streams_and_tokens_at_once_and_no_other_firm(market, head):
    set_contact(by=market.operator, contact="55 1234 5678")
    page, api = market.browser(market.alfa), market.api(market.alfa)
    ways = [(page, "/auctions/"), (page, "/tabs/live/?follow=/live/"), (api, "/api/v1/me/")]
    assert [status(*way, HOME) for way in ways] == [200] * 3
    restrict(head)
    assert [status(*way, HOME) for way in ways] == [403] * 3
    assert [status(*way, address) for way in ways for address in (OFFICE, OFFICE_6)] == [200] * 6
    assert errors(api.get("/api/v1/me/", REMOTE_ADDR=HOME)) == (403, [("address_not_allowed", None)])
    assert all(text in page.get("/", REMOTE_ADDR=HOME).text for text in (HOME, "55 1234 5678"))
    for path in ("/public/", "/nowhere/", "/"):
        assert "data-user" not in page.get(path, REMOTE_ADDR=HOME).text
    assert status(market.browser(market.beta), "/auctions/", HOME) == 200


def test_nobody_signs_in_or_follows_a_link_from_outside(market, head):
    phone, _codes = enrol(market.browser(market.alfa))
    restrict(head)
    assert sign_in(address=HOME).answer.status_code == 403
    assert AuditEntry.objects.filter(action="sign_in_barred", subject="alfa").get().detail["address"] == HOME
    half_in = sign_in(address=OFFICE)
    assert half_in.post("/sign-in/code/", {"code": next_code(phone)}, REMOTE_ADDR=HOME).status_code == 403
    assert status(half_in, "/auctions/", OFFICE) == 302

    (visitor := market.browser()).post("/open/", {"code": f"{head.id}.{link_tokens.make_token(head)}"})
    chosen = dict.fromkeys(("password", "again"), "otra frase muy larga")
    assert visitor.post("/password/choose/", chosen, REMOTE_ADDR=HOME).status_code == 403
    assert User.objects.get(id=head.id).check_password(PASSWORD)


def test_the_desk_still_keys_the_firms_bids(market, head):
    auction = market.open()
    restrict(head)
    body = {
        "organisation": head.organisation_id,
        "operation_code": market.code(market.alfa, auction),
        "channel": "phone",
        "caller": "Mesa de dinero",
        "reference": "Grabación 17",
        "bids": [{"amount": str(10 * M), "rate": "7.00"}],
    }
    answer = market.api(market.desk).send("post", f"auctions/{auction.id}/desk-bids/", body)
    assert answer.status_code == 201, answer.content


def test_a_token_is_checked_and_noted_in_one_statement(market, head, monkeypatch, django_assert_num_queries):
    restrict(head)
    api, statements, fetch = market.api(market.alfa), [], sql.fetch
    monkeypatch.setattr(sql, "fetch", lambda *asked: statements.append(asked) or fetch(*asked))
    with django_assert_num_queries(0):
        assert status(api, "/api/v1/me/", OFFICE) == 200
    assert len(statements) == 1 and market.alfa.tokens.get().last_address == OFFICE


def test_a_list_must_hold_whoever_sets_it_and_the_page_says_who_is_left_out(market, head):
    other = colleague(head, "other", "administer")
    market.browser(market.alfa).get("/", REMOTE_ADDR=HOME)
    page, path = market.browser(head), f"/organisations/{head.organisation_id}/networks/"
    for step in ("review", "confirm"):
        assert "would lock you out" in page.post(path, {"networks": OFFICE, "step": step}).text
    typed = {"networks": f"127.0.0.1\r\n{OFFICE},"}
    assert f"alfa ({HOME})" in page.post(path, typed | {"step": "review"}).text
    assert [page.post(path, typed | {"step": "confirm"}).status_code for _twice in range(2)] == [302, 302]
    assert market.notices(other) == ["networks_changed"] and OFFICE in str(letter_of(other.notices.get()).facts)
    api = market.api(head)
    assert api.read(f"{path[1:]}") == {"networks": ["127.0.0.1/32", f"{OFFICE}/32"]}
    assert errors(api.send("put", path[1:], {"networks": [HOME]})) == (400, [("locks_out", "networks")])
    assert api.send("put", path[1:], {"networks": [], "seen": {"networks": [HOME]}}).status_code == 409


def test_the_operator_lifts_a_list_and_sets_none(market, head):
    restrict(head)
    path = f"organisations/{head.organisation_id}/networks/"
    assert market.api(market.operator).send("put", path, {"networks": ["127.0.0.1"]}).status_code == 403
    market.browser(market.operator).post(f"/{path}lift/")
    assert status(market.browser(head), "/auctions/", HOME) == 200 and market.notices(head) == ["networks_changed"]


def test_the_console_is_the_operators_own_way_back(market, head):
    restrict(market.operator), restrict(head)
    users.rescue(username="operator"), users.rescue(username=head.username)
    assert list(Organisation.objects.exclude(allowed_networks=[])) == [head.organisation]


def test_a_firm_that_does_not_bid_is_governed_by_its_managers_and_its_clients_are_not_bound(market):
    for user in (market.issuer, market.alfa, market.desk, market.client, market.back_office):
        with refused("forbidden"):
            restrict(user)
        manager = hire(user, f"{user.username}-manager", is_manager=True)
        if user in (market.issuer, market.back_office):
            restrict(manager)
        else:
            with refused("forbidden"):
                restrict(manager)
    found = [status(market.api(user), "/api/v1/me/", HOME) for user in (market.issuer, market.adviser, market.client)]
    assert found == [403, 403, 200]


def test_the_list_ends_a_fix_connection_and_refuses_its_logon(market, head, alfa):  # noqa: F811
    restrict(head)
    assert not changes.standings([alfa.session.id])[alfa.session.id][0]
    [logout] = alfa.turns()
    assert logout[35] == "5" and "does not allow" in logout[58]
    assert knock(alfa, HOME) is None and knock(alfa, OFFICE) == alfa.session


def test_an_administrator_who_is_being_removed_cannot_shut_out_the_last_one(shared_market):
    first = head_of(shared_market.alfa)
    second = colleague(first, "second", "administer")
    change = {"name": "x", "email": second.email, "is_active": False}
    outcomes = together(
        lambda: users.update_user(by=first, user=User.objects.get(id=second.id), **change), lambda: restrict(second)
    )
    actions = list(AuditEntry.objects.filter(action__in=["networks_set", "user_changed"]).order_by("id"))
    assert outcomes[0] == "done" and actions[-1].action == "user_changed"
    assert (outcomes[1] == "done") == (len(actions) == 2)
