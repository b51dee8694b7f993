"""Service accounts."""

import re

import pytest

from apps.admission.services.credentials import issue_token
from apps.awards.queries.books import Choice
from apps.awards.services import decision
from apps.books.models import Book
from apps.books.services import closing
from apps.direct.services import deals, purchases
from apps.participants.credentials import link_tokens
from apps.participants.models import AccessLink, User
from apps.participants.queries import directory
from apps.participants.services import organisations, users
from tests.access.people import PASSWORD, is_in, key_on, sign_in
from tests.admission.conftest import with_password
from tests.books.conftest import deal  # noqa: F401
from tests.dealing.firm import colleague, errors, limit
from tests.direct.test_direct import firm, offer
from tests.market import Api, M, hire, key, refused


def add(by, role="member", organisation=None, **more):
    terms = {"username": f"robot-{role}", "name": "Robot", "role": role}
    return users.add_service_account(by=by, organisation=organisation or by.organisation, **terms, **more)


def api_with(secret):
    return Api(headers={"Authorization": f"Bearer {secret}", "Accept-Language": "en"})


def api_of(service, by):
    return api_with(issue_token(by=by, service=service, name="OMS", days=30)[1])


def bid(market, api, auction, amount):
    body = {"operation_code": market.code(market.alfa, auction), "bids": [{"amount": str(amount), "rate": "7.00"}]}
    return api.send("post", f"auctions/{auction.id}/bids/", body)


def test_its_token_goes_on_bidding_when_whoever_issued_it_has_left(market, head):
    stays = colleague(head, "stays", "administer")
    own, firm_path = market.api(head), f"organisations/{head.organisation_id}/"
    made = own.send(
        "post", f"{firm_path}service-accounts/", {"username": "oms", "name": "OMS", "role": "member"}
    ).json()
    assert (made["is_service"], made["email"], made["permissions"]) == (True, "", ["view", "enter"])
    api = api_with(own.send("post", f"users/{made['id']}/tokens/", {"name": "Producción"}).json()["token"])
    assert market.notices(stays) == ["bidder_added", "service_token_issued"]
    users.update_user(by=stays, user=head, name="x", email=head.email, is_active=False)
    assert bid(market, api, market.open(), 10 * M).status_code == 201
    assert "Has left" in market.browser(stays).get(f"/{firm_path}credentials/").text

    change = {"name": "OMS", "email": "", "is_active": False}
    assert market.api(stays).send("put", f"users/{made['id']}/", change).status_code == 200
    assert api.get("/api/v1/me/").status_code == 401
    assert market.api(stays).send("post", f"users/{made['id']}/tokens/", {"name": "x"}).status_code == 409


def test_the_pages_add_one_issue_one_token_for_a_double_click_and_edit_it(market, head):
    page = market.browser(head)
    typed = {"name": "OMS", "username": "oms", "role": "member", "permissions": ["enter"]}
    path = page.post(f"/organisations/{head.organisation_id}/service-accounts/new/", typed)["Location"]
    form = {"name": "Producción", "scopes": ["auctions:write"], "key": key_on(page.get(path))}
    assert "not your current password" in page.post(path, form | {"current": "wrong"}).text
    shown = {page.post(path, form | {"current": PASSWORD}, follow=True).text for _twice in range(2)}
    [secret] = {re.search(r'id="token">([^<]+)', text)[1] for text in shown}
    me = api_with(secret).read("me/")
    assert (me["username"], me["permissions"]) == ("oms", ["view", "enter"])
    assert (
        page.post(f"/users/{me['id']}/", {"name": "OMS", "is_active": "on", "permissions": "view"}).status_code == 302
    )
    assert api_with(secret).read("me/")["permissions"] == ["view"]


def test_it_never_signs_in_and_is_never_mailed(market, head, settings):
    settings.MAIL_IS_SET_UP = True
    robot = add(head)
    users.request_link(name_or_address=robot.username), users.request_link(name_or_address="")
    with refused("service_account"):
        users.reset_access(by=head, user=robot)
    with refused("no_such_user"):
        users.rescue(username=robot.username)
    assert not AccessLink.objects.exists()
    assert market.browser().post("/open/", {"code": f"{robot.id}.{link_tokens.make_token(robot)}"}).status_code == 403
    assert not is_in(sign_in(username=with_password(robot).username))
    market.publish()
    assert list(robot.notices.values_list("kind", "due_at")) == [("invitation", None)]


@pytest.mark.parametrize(
    "change",
    [{"permissions": ["release"]}, {"permissions": ["administer"]}, {"is_manager": True}, {"email": "a@test.example"}],
)
def test_it_is_given_nothing_that_takes_a_person(market, head, change):
    body = {"name": "Robot", "email": "", "is_active": True} | change
    answer = market.api(head).send("put", f"users/{add(head).id}/", body)
    assert errors(answer) == (400, [("service_account", *change)])


def test_a_person_still_needs_an_address(market, head):
    api, person = market.api(head), {"name": "x", "email": ""}
    changed = api.send("put", f"users/{market.alfa.id}/", person | {"is_active": True})
    invited = api.send(
        "post", f"organisations/{head.organisation_id}/users/", person | {"username": "xx", "role": "member"}
    )
    assert errors(changed) == errors(invited) == (400, [("blank", "email")])


def test_it_makes_no_token_and_manages_nobody_whatever_its_role(market):
    api = api_of(add(market.operator, "operator"), market.operator)
    assert errors(api.send("post", "me/tokens/", {"name": "heir"})) == (403, [("service_account", None)])
    assert api.send("post", f"users/{market.issuer.id}/reset/").status_code == 403
    assert api.get(f"/api/v1/organisations/{market.alfa.organisation_id}/networks/").status_code == 404
    User.objects.filter(role="desk").update(is_active=False)
    assert add(market.operator, "desk") not in directory.desk() and market.operator in directory.desk()


def test_nobody_reaches_a_role_or_a_permission_through_one(market, head):
    lead = colleague(market.lead_bidder, "lead-head", "administer")
    with refused("forbidden"):
        add(lead, "coordinator")
    robot = add(hire(market.coordinator, "chief", is_manager=True), "coordinator")
    assert market.api(lead).send("post", f"users/{robot.id}/tokens/", {"name": "x"}).status_code == 404
    assert market.api(head).send("post", f"users/{market.alfa.id}/tokens/", {"name": "x"}).status_code == 404
    with refused("forbidden"):
        api_of(add(head), hire(market.alfa, "viewer", "view", is_manager=True))


def test_a_token_issued_by_a_token_is_no_wider_and_lasts_no_longer(market, head):
    parent = market.api(head).send("post", "me/tokens/", {"name": "x", "scopes": ["account:write"], "days": 2}).json()
    api, path = api_with(parent["token"]), f"users/{add(head).id}/tokens/"
    assert api.send("post", path, {"name": "x", "scopes": ["auctions:write"]}).status_code == 403
    assert api.send("post", path, {"name": "x"}).json()["expires_at"] == parent["expires_at"]


def test_whoever_was_shown_its_token_releases_nothing_that_it_entered(market, head, deal):  # noqa: F811
    limit(market.alfa, release_above=M)
    other = colleague(head, "other", "view", "release")
    api = api_of(robot := add(head), head)
    robot.tokens.update(expires_at=None)

    held = api.send("post", f"books/{deal.id}/orders/", {"tranche": deal.first, "steps": [{"amount": str(10 * M)}]})
    path = f"releases/{held.json()['release']}/release/"
    assert "Release the order" in market.browser(other).get(f"/books/{deal.id}/").text
    assert "Release the order" not in market.browser(head).get(f"/books/{deal.id}/").text
    assert [deal.post(user, path).status_code < 300 for user in (head, other)] == [False, True]

    placement = offer(market, firm(market.alfa, 60))
    for user, confirmed in ((robot, 0), (head, 0), (other, 1)):
        purchases.confirm(by=user, deal=placement)
        assert placement.steps.filter(act="confirmed").count() == confirmed

    path = f"releases/{bid(market, api, market.open(), 10 * M).json()['release']}/release/"
    assert errors(market.api(head).send("post", path)) == (403, [("own_set", None)])
    assert market.api(other).send("post", path).status_code < 300


def test_it_is_neither_of_an_issuers_two_approvers(market, deal):  # noqa: F811
    issuer = market.issuer.organisation
    robot = add(market.operator, "issuer", issuer)
    with refused("one_approver"):
        organisations.set_second_approver(by=market.operator, organisation=issuer, is_needed=True)
    hire(market.issuer, "second")
    organisations.set_second_approver(by=market.operator, organisation=issuer, is_needed=True)
    placement = offer(market, firm(market.alfa, 60))
    with refused("service_account"):
        deals.agree(by=robot, deal=placement)
    with refused("service_account"):
        deals.close(by=robot, deal=placement, titles=1)
    with refused("service_account"):
        closing.approve(by=robot, book=Book.objects.get(), version="", key=key())
    auction = market.open()
    with refused("service_account"):
        decision.decide(by=robot, auction=auction, choices={auction.id: Choice(None)}, version="", key=key())
    assert [warning.code for warning in users.list_deactivation_warnings(market.issuer)] == ["nobody_decides"]


def test_it_adds_a_webhook_within_the_firms_allowance(market, head):
    api, body = api_of(add(head), head), {"url": "https://receiver.invalid/"}
    own = market.api(head)
    assert {own.send("post", "webhooks/", body).status_code for _each in range(9)} == {201}
    assert [api.send("post", "webhooks/", body).status_code for _twice in range(2)] == [201, 409]
