"""A firm's administrator, its managers, and what each of a bidder's four permissions opens."""

from importlib import import_module

import pytest
from django.core import mail
from django.db import connection

from apps.convocatorias.services.new_codes import send_every_live_code
from apps.custody.services import accounts
from apps.notifications import tasks
from apps.participants.models import User
from apps.participants.services import users
from tests.access.auction import REGISTER_SECRETS, an_auction
from tests.access.exchange import SECONDARY, an_exchange
from tests.access.servicing import SERVICING, a_note
from tests.access.test_routes import PRIMARY, SECRETS
from tests.access.walk import walk
from tests.market import M, hire, one_line, refused
from tests.open_form import OpenForm
from tests.races import together

NEWCOMER = {"username": "nuevo", "name": "Nuevo", "email": "n@test.example", "role": "member"}


def details(user, **changes):
    return {"name": user.name, "email": user.email, "is_manager": user.is_manager, "is_active": True} | changes


def change(by, user, **changes):
    return users.update_user(by=by, user=user, **details(user, **changes))


def put(market, by, user, **changes):
    return market.api(by).send("put", f"users/{user.id}/", details(user, **changes))


def invite(market, by, **more):
    return market.api(by).send("post", f"organisations/{by.organisation_id}/users/", NEWCOMER | more)


def inbox(market, user):
    api = market.api(user)
    return {row["kind"]: api.read(f"notices/{row['id']}/")["text"] for row in api.read("notices/")["results"]}


def read_everything(market, routes, values, secrets, people):
    """Walks as if each were in every audience, since a page is drawn whole only for those."""
    return walk(market, dict.fromkeys(routes, people), values, secrets, people, lambda _entry, method: method == "get")


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ({}, ["view", "enter"]),
        ({"permissions": ["release"]}, ["view", "release"]),
        ({"permissions": ["administer"]}, ["administer"]),
        ({"permissions": ["administer", "enter", "enter"]}, ["view", "enter", "administer"]),
        ({"role": "trader"}, []),
    ],
)
def test_an_invitation_by_api_gives_what_it_asks_and_what_that_implies(market, asked, given):
    answer = invite(market, hire(market.alfa, "boss", "administer"), **asked).json()
    assert answer["user"]["permissions"] == given
    assert market.api(User.objects.get(username="nuevo")).read("me/")["permissions"] == given


def test_a_change_that_names_no_permissions_keeps_them_and_only_a_bidder_has_any(market):
    boss, signer = hire(market.alfa, "boss", "administer"), hire(market.alfa, "signer", "view", "release")
    assert put(market, boss, signer, name="Otro").json()["permissions"] == ["view", "release"]
    assert put(market, boss, signer, permissions=[]).json()["permissions"] == []
    assert put(market, boss, market.trader, permissions=["view"]).json()["errors"][0]["code"] == "not_a_bidder"
    stale = put(market, boss, signer, permissions=["enter"], seen={"permissions": ["view", "release"]})
    assert stale.status_code == 409


def test_the_page_starts_a_user_with_view_and_a_firms_first_bidder_with_what_sets_it_up(market):
    def offered(by, firm):
        return market.browser(by).get(f"/organisations/{firm.id}/invite/").context["form"]["permissions"].value()

    firm = market.alfa.organisation
    boss = hire(market.alfa, "boss", "administer")
    assert offered(boss, firm) == offered(market.operator, firm) == ["view"]
    market.issuer.organisation.roles += ["investor"]
    market.issuer.organisation.save()
    assert offered(market.operator, market.issuer.organisation) == ["view", "enter", "administer"]
    for username, role in (("uno", "member"), ("dos", "trader")):
        posted = NEWCOMER | {"username": username, "role": role, "permissions": ["release"]}
        assert market.browser(boss).post(f"/organisations/{firm.id}/invite/", posted).status_code == 302
    assert [User.objects.get(username=name).held_permissions for name in ("uno", "dos")] == [["view", "release"], []]
    assert "View, Release" in market.browser(market.alfa).get(f"/organisations/{firm.id}/").text


def test_an_administrator_can_only_deactivate_a_colleague_who_sees_the_book(market):
    boss, coordinator = hire(market.lead_bidder, "boss", "administer"), market.coordinator
    assert invite(market, boss, role="coordinator").status_code == 403
    assert market.api(boss).send("post", f"users/{coordinator.id}/reset/").status_code == 403
    for changes in ({"email": "mine@test.example"}, {"email": "mine@test.example", "is_active": False}):
        assert put(market, boss, coordinator, **changes).status_code == 403
    form = OpenForm(market.browser(boss), f"/users/{coordinator.id}/")
    assert "/reset/" not in form.browser.get(form.path).text
    for _click in range(2):
        assert form.send(email="mine@test.example", is_active=[]).status_code == 302
    coordinator.refresh_from_db()
    assert (coordinator.is_active, coordinator.email) == (False, "coordinator@test.example")
    assert put(market, boss, coordinator, is_active=True).status_code == 403


def test_an_administrator_touches_no_platform_user_no_client_and_no_other_firm(market):
    for person in (market.operator, market.desk, market.auditor, market.client):
        firm = person.organisation
        firm.roles += ["member"]
        firm.save()
        boss = firm.users.create(username=f"boss{person.id}", role="member", permissions=["administer"])
        for target in (person, market.beta):
            with refused("forbidden"):
                change(boss, target, is_active=False)
            with refused("forbidden"):
                users.reset_access(by=boss, user=target)
        assert invite(market, boss, role=person.role).status_code == 403


def test_nobody_takes_away_their_own_administer(market):
    boss, other = hire(market.alfa, "boss", "administer"), hire(market.alfa, "other", "administer")
    assert put(market, boss, boss, permissions=["view"]).json()["errors"][0]["code"] == "own_account"
    assert put(market, other, boss, permissions=["view"]).status_code == 200
    assert "Earlier permissions: Administer" in inbox(market, boss)["permissions_changed"]


def test_two_administrators_cannot_remove_each_other_at_once(shared_market):
    pair = [hire(shared_market.alfa, name).id for name in ("one", "two")]
    for removal in ({"permissions": ["view"]}, {"is_active": False}) * 3:
        User.objects.filter(id__in=pair).update(permissions=["administer"], is_active=True)
        sides = [(User.objects.get(id=by), User.objects.get(id=other)) for by, other in (pair, pair[::-1])]
        outcomes = together(*(lambda side=side, removal=removal: change(*side, **removal) for side in sides))
        assert sorted(outcomes) == ["done", "forbidden"]


def test_a_manager_gives_no_more_than_it_holds_and_takes_over_nobody_who_holds_more(market):
    manager = hire(market.alfa, "manager", "view", "enter", "release", is_manager=True)
    watcher = hire(market.alfa, "watcher", "view", is_manager=True)
    assert invite(market, manager, permissions=["release"]).status_code == 403
    assert invite(market, watcher, permissions=["enter"]).status_code == 403
    assert invite(market, watcher).json()["user"]["permissions"] == ["view"]
    assert put(market, manager, market.alfa, name="Otro", permissions=["enter"]).status_code == 200
    assert put(market, manager, watcher, permissions=["enter"]).status_code == 403
    with refused("forbidden"):
        change(manager, manager, permissions=["administer"])
    for by, person in ((watcher, market.alfa), (manager, hire(market.alfa, "boss", "administer"))):
        assert put(market, by, person, email="mine@test.example").status_code == 403
        assert market.api(by).send("post", f"users/{person.id}/reset/").status_code == 403
        assert market.browser(by).get(f"/users/{person.id}/").status_code == 404
    OpenForm(market.browser(manager), f"/users/{watcher.id}/").send(name="Otra", permissions=["administer"])
    watcher.refresh_from_db()
    assert (watcher.name, watcher.permissions) == ("Otra", ["view"])


def test_the_other_administrators_are_told_of_a_new_bidder_and_of_new_permissions(market):
    boss, other = hire(market.alfa, "boss", "administer"), hire(market.alfa, "other", "administer")
    invite(market, boss)
    invite(market, boss, username="piso", role="trader")
    change(boss, market.alfa, name="Otro nombre")
    change(boss, market.alfa, permissions=["enter", "release"])
    assert market.notices(other) == ["bidder_added", "permissions_changed"]
    assert "Permissions: View, Enter, Release" in inbox(market, other)["permissions_changed"]
    assert market.notices(boss) == market.notices(market.alfa) == []


def test_only_those_who_may_enter_get_the_code(market):
    signer, boss = hire(market.alfa, "signer", "view", "release"), hire(market.alfa, "boss", "administer")
    auction = market.open()
    code = market.code(market.alfa, auction)
    send_every_live_code()
    assert code in inbox(market, market.alfa)["invitation"] and code not in str(inbox(market, signer))
    assert (market.notices(signer), market.notices(boss)) == (["invitation", "opened"], [])
    assert market.api(signer).get(f"/api/v1/auctions/{auction.id}/operation-code/").status_code == 404


def test_taking_enter_away_replaces_the_codes_and_losing_a_viewer_does_not(market):
    dealer, watcher = hire(market.alfa, "dealer", "view", "enter"), hire(market.alfa, "watcher", "view")
    auction = market.open()
    first = market.code(dealer, auction)
    change(market.operator, watcher, is_active=False)
    assert market.code(dealer, auction) == first
    change(market.operator, market.alfa, permissions=["view"])
    second = market.code(dealer, auction)
    assert second != first and second in inbox(market, dealer)["code_withdrawn"]
    assert second not in str(inbox(market, market.alfa))
    change(market.operator, dealer, permissions=["view"], is_active=False)
    assert auction.invitees.get(organisation=dealer.organisation).reissues == 2


def test_a_firm_is_warned_before_it_loses_its_last_user_who_may_enter(market):
    watcher, auction = hire(market.alfa, "watcher", "view", "release"), market.open()
    assert users.list_deactivation_warnings(watcher) == []
    form = OpenForm(market.browser(market.operator), f"/users/{market.alfa.id}/")
    assert f"nobody to bid in {auction.ticker}" in form.send(permissions=["view"]).text
    assert User.objects.get(id=market.alfa.id).may_enter
    assert put(market, market.operator, market.alfa, permissions=[]).json()["warnings"][0]["code"] == "nobody_bids"


def test_notices_from_before_view_was_taken_away_are_neither_shown_nor_mailed(market, settings):
    settings.MAIL_IS_SET_UP = True
    auction = market.publish()
    notice = market.alfa.notices.get()
    change(market.operator, market.alfa, permissions=["administer"])
    tasks.deliver()
    page = market.browser(market.alfa)
    assert mail.outbox and [market.alfa.email] not in [message.to for message in mail.outbox]
    assert auction.ticker not in page.get("/notices/").text and page.get(f"/notices/{notice.id}/").status_code == 404
    change(market.operator, market.alfa, permissions=["view"])
    assert list(inbox(market, market.alfa)) == ["invitation", "permissions_changed"]


def test_a_viewer_moves_nothing_in_custody(market):
    watcher, firm = hire(market.alfa, "watcher", "view"), market.alfa.organisation
    account = accounts.open_account(by=market.alfa, organisation=firm)
    with refused("forbidden"):
        accounts.set_taxable(by=watcher, account=account, is_taxable=True)
    page = market.browser(watcher)
    assert page.get(f"/accounts/{account.id}/").status_code == 200
    assert "/accounts/new/" not in page.get("/accounts/").text
    for path in ("/accounts/new/", "/loans/new/", f"/accounts/{account.id}/transfer/"):
        assert [market.browser(user).get(path).status_code for user in (market.alfa, watcher)] == [200, 404]


def test_the_upgrade_makes_managers_administrators_only_where_the_firm_does_nothing_but_bid(market):
    plain = hire(market.beta, "plain", "view", "enter")
    User.objects.exclude(id=plain.id).update(is_manager=True)
    with connection.cursor() as cursor:
        cursor.execute(import_module("apps.participants.migrations.0010_administrators").NAME_ADMINISTRATORS)
    assert {user.username for user in User.objects.all() if user.is_administrator} == {"beta", "investor"}
    assert all(user.may_enter for user in User.objects.all() if user.is_bidder)
    for user in (market.alfa, market.beta):
        page = one_line(market.browser(user).get(f"/organisations/{user.organisation_id}/").text)
        assert ("has no administrator" in page) == (user == market.alfa)


def test_an_administrator_alone_sees_no_auction_and_a_viewer_no_code(market):
    market.users["boss"] = hire(market.alfa, "boss", "administer")
    market.users["watcher"] = hire(market.alfa, "watcher", "view")
    market.users["rival"] = hire(market.beta, "rival", "view", "enter", "release", "administer")
    market.line(market.alfa, 900 * M)
    values = an_auction(market)
    auction, code = values["auction"], values["operation_code"]
    secrets = [*SECRETS, *REGISTER_SECRETS, code]
    for _moment in ("open", "decided"):
        reached, told = read_everything(market, PRIMARY, values, secrets, ["boss", "watcher", "rival"])
        assert {secret for secret, _entry in told["boss"]} == {*REGISTER_SECRETS}
        assert {secret for secret, _entry in told["watcher"]} >= {"Canario", "Jilguero"}
        assert code not in dict(told["watcher"]), told["watcher"]
        assert "rival" not in told
        assert reached["auction"] == {"watcher", "rival"} and reached["client-limits"] == {"boss"}
        if not auction.is_decided:
            market.decide(market.close(auction))
    assert market.api(market.users["boss"]).read("me/credit/")["used"] is None


@pytest.mark.parametrize(("routes", "scene"), [(SECONDARY, an_exchange), (SERVICING, a_note)], ids=["custody", "notes"])
def test_an_administrator_alone_sees_no_holding(market, routes, scene):
    market.users["boss"] = hire(market.alfa, "boss", "administer")
    market.users["watcher"] = hire(market.alfa, "watcher", "view")
    secrets = ["Canario", "7,654,321", "7654321", "765,432", "765432"]
    reached, told = read_everything(market, routes, scene(market), secrets, ["boss", "watcher"])
    assert "boss" not in told and any("watcher" in who for who in reached.values())
    assert {entry for entry, who in reached.items() if "boss" in who} <= {
        entry for entry, audience in routes.items() if {"client", "desk"} <= audience
    }
