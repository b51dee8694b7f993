"""What ends when a user is deactivated or a firm leaves a syndicate, and who is told."""

from importlib import import_module

import pytest
from django.db import connection
from django.utils import translation

from apps.bids.services import desk
from apps.convocatorias.services import desk as desk_contact
from apps.core.models import AuditEntry
from apps.fix.models import Session
from apps.fix.services import sessions as fix_sessions
from apps.notifications.letters import letter_of
from apps.participants.credentials import link_tokens
from apps.participants.models import AccessLink, Organisation, User
from apps.participants.services import users
from tests.access.people import enrol, give_code, is_in, next_code, sign_in
from tests.market import M, draft, key, records_of, refused
from tests.open_form import OpenForm
from tests.pad import Grid


def colleague_of(user):
    same = {"organisation": user.organisation, "role": user.role, "must_change_password": False}
    return User.objects.create(username=f"{user.username}2", name="Colega", email="c@test.example", **same)


def details(user, **changes):
    return {"name": user.name, "email": user.email, "is_manager": False} | changes


def set_active(market, user, is_active):
    users.update_user(by=market.operator, user=user, **details(user, is_active=is_active))


def at_the_desk(market, auction, code):
    return desk.identify(by=market.desk, auction=auction, organisation_id=market.alfa.organisation_id, code=code)


def read(user, kind):
    with translation.override("en"):
        return letter_of(user.notices.filter(kind=kind).latest("id"))


def test_a_deactivated_bidders_codes_stop_and_its_firm_gets_new_ones(market):
    upcoming, auction = market.publish(days=35), market.open()
    colleague, rivals_code = colleague_of(market.alfa), market.code(market.beta, auction)
    old = {one: market.code(market.alfa, one) for one in (upcoming, auction)}
    market.bid(market.alfa, auction, draft(10 * M))
    set_active(market, market.alfa, False)
    for one, code in old.items():
        with refused("wrong_operation_code"):
            at_the_desk(market, one, code)
    api, path = market.api(colleague), f"auctions/{auction.id}/bids/"
    assert (
        api.send("post", path, {"operation_code": old[auction], "bids": [{"percent": 5, "rate": "7"}]}).status_code
        == 403
    )
    new = dict(read(colleague, "code_withdrawn").facts)["Código de Operación"]
    assert at_the_desk(market, auction, new) and len(api.read(path)["results"]) == 1
    assert market.notices(colleague) == ["code_withdrawn"] * 2 and "code_withdrawn" not in market.notices(market.alfa)
    assert market.code(market.beta, auction) == rivals_code
    set_active(market, market.alfa, False)
    assert market.code(colleague, auction) == new


def test_a_leavers_review_sends_nothing_and_a_colleague_can_still_send_its_order(market):
    auction, colleague = market.open(), colleague_of(market.alfa)
    leavers = Grid(market, market.alfa, auction).type("10,000,000", "7.00").review()
    colleagues = Grid(market, colleague, auction).review()
    set_active(market, market.alfa, False)
    assert "nothing was sent" in leavers.send().said and not auction.bids.exists()
    assert "Folio 1" in colleagues.send().said


def test_a_user_who_never_saw_a_code_leaves_it_alone(market):
    auction = market.open()
    code = market.code(market.alfa, auction)
    set_active(market, market.trader, False)
    assert at_the_desk(market, auction, code)


def test_the_old_code_does_not_come_back_with_a_suspension(market):
    auction = market.close(market.open())
    code = market.code(market.alfa, auction)
    set_active(market, market.alfa, False)
    market.outage(auction, "suspend")
    with refused("wrong_operation_code"):
        at_the_desk(market, market.open(auction), code)


def test_the_old_code_does_not_come_back_when_the_firm_rejoins_the_syndicate(market):
    auction = market.open()
    code = market.code(market.alfa, auction)
    market.syndicate(market.beta)
    set_active(market, market.alfa, False)
    market.syndicate(market.alfa, market.beta)
    with refused("wrong_operation_code"):
        at_the_desk(market, auction, code)


def test_reactivation_revives_no_session_token_link_or_half_done_sign_in(market, alfa):
    phone, _codes = enrol(page := sign_in())
    half_in, api = sign_in(), market.api(alfa)
    alfa.refresh_from_db()
    link = {"code": f"{alfa.id}.{link_tokens.make_token(alfa)}"}
    assert market.browser().post("/open/", link).status_code == 302
    set_active(market, alfa, False)
    set_active(market, alfa, True)
    assert not is_in(page) and not is_in(give_code(half_in, next_code(phone)))
    assert api.get("/api/v1/me/").status_code == 401 and market.browser().post("/open/", link).status_code == 403
    assert is_in(give_code(sign_in(), next_code(phone)))


def test_reactivation_revives_no_fix_password(market):
    session, _password = fix_sessions.create_session(by=market.back_office, user=market.client, sender="DMA")
    users.update_user(by=market.back_office, user=market.client, **details(market.client, is_active=False))
    with refused("user_deactivated"):
        fix_sessions.rotate_password(by=market.back_office, session=Session.objects.get(), key=key())
    users.update_user(by=market.back_office, user=market.client, **details(market.client, is_active=True))
    assert Session.objects.get().digest == ""
    assert "needs a new one" in market.browser(market.back_office).get(f"/fix-sessions/{session.id}/").text


def test_the_upgrade_ends_what_users_deactivated_before_it_still_held(market):
    page, api, rival = market.browser(market.client), market.api(market.client), market.api(market.beta)
    fix_sessions.create_session(by=market.back_office, user=market.client, sender="DMA")
    User.objects.filter(id=market.client.id).update(is_active=False)
    with connection.cursor() as cursor:
        cursor.execute(import_module("apps.participants.migrations.0007_deactivated_users").END_ACCESS)
        cursor.execute(import_module("apps.fix.migrations.0002_deactivated_users").END_PASSWORDS)
    User.objects.update(is_active=True)
    assert not is_in(page) and Session.objects.get().digest == ""
    assert [one.get("/api/v1/me/").status_code for one in (api, rival)] == [401, 200]


def test_a_deactivated_user_is_not_reset(market):
    page, path = market.browser(market.operator), f"/users/{market.alfa.id}/"
    assert f"{path}reset/" in page.get(path).text
    set_active(market, market.alfa, False)
    assert f"{path}reset/" not in page.get(path).text
    stale = page.post(f"{path}reset/", follow=True).text
    assert "This user is deactivated" in stale and "first-password" not in stale
    answer = market.api(market.operator).send("post", f"users/{market.alfa.id}/reset/")
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (409, "user_deactivated")
    assert not AccessLink.objects.exists()


def test_a_form_opened_before_a_deactivation_does_not_undo_it(market):
    page = OpenForm(market.browser(market.operator), f"/users/{market.alfa.id}/")
    set_active(market, market.alfa, False)
    answer = page.send(name="Otro nombre")
    assert "was Yes and is now No" in answer.text and answer.context["form"]["is_active"].value() is False
    assert not User.objects.get(id=market.alfa.id).is_active


@pytest.mark.parametrize(
    ("name", "warning"),
    [("issuer", "too few users to decide"), ("coordinator", "nobody to coordinate"), ("alfa", "nobody to bid in")],
)
def test_deactivating_a_firms_last_user_during_an_auction_waits_for_a_confirmation(market, name, warning):
    user, auction, page = market.users[name], market.open(), market.browser(market.operator)
    assert f"{warning} {auction.ticker}" in page.post(f"/users/{user.id}/", details(user)).text
    assert User.objects.get(id=user.id).is_active
    assert page.post(f"/users/{user.id}/", details(user, anyway="on")).status_code == 302
    assert not User.objects.get(id=user.id).is_active


def test_no_warning_is_given_without_a_live_auction_or_with_a_colleague_unless_two_must_decide(market):
    market.draft()
    assert users.list_deactivation_warnings(market.issuer) == []
    market.open()
    colleague_of(market.issuer)
    assert users.list_deactivation_warnings(market.issuer) == []
    Organisation.objects.update(needs_second_approver=True)
    [warning] = users.list_deactivation_warnings(User.objects.get(id=market.issuer.id))
    assert warning.code == "nobody_decides"


def test_the_api_deactivates_the_last_issuer_with_a_warning_and_those_who_can_act_are_told(market):
    auction = market.close(market.open())
    change = details(market.issuer, is_active=False)
    answer = market.api(market.operator).send("put", f"users/{market.issuer.id}/", change).json()
    [warning] = answer["warnings"]
    assert not answer["is_active"] and warning["code"] == "nobody_decides" and auction.ticker in warning["detail"]
    for told in (market.operator, market.coordinator):
        assert "will be void" in read(told, "nobody_decides").paragraphs[0]


def test_a_member_removed_from_the_syndicate_is_told_once_and_named_in_the_trail(market):
    auction = market.open()
    for _save in range(2):
        market.syndicate(market.beta, market.lead_bidder, market.outsider)
    assert market.notices(market.alfa).count("removed") == 1 and "removed" not in market.notices(market.beta)
    assert dict(read(market.alfa, "removed").facts)["Auctions"] == auction.ticker
    assert "no longer in the syndicate" in market.browser(market.alfa).get("/notices/").text
    [line] = records_of(market.browser(market.auditor).get("/audit/", {"text": "Alfa Ficticia"}).context["entries"])[:1]
    assert {("Members removed", "Alfa Ficticia (ALFA)"), ("Members added", "Out Ficticia (OUT)")} <= set(line.facts)
    assert AuditEntry.objects.filter(action="syndicate_changed").latest("id").detail["removed"] == ""


def test_a_member_removed_from_the_syndicate_is_not_asked_to_bid_by_phone(market):
    auction = market.open()
    desk_contact.set_contact(by=market.operator, contact="55 0000 0000")
    market.bid(market.alfa, auction, draft(10 * M))
    market.syndicate(market.beta)
    market.outage(auction, "continue")
    for user, is_asked in ((market.alfa, False), (market.beta, True)):
        page = market.browser(user).get(f"/auctions/{auction.id}/bid/").text
        assert ("continued" in market.notices(user)) == ("Phone or e-mail your bids" in page) == is_asked
        assert ("55 0000 0000" in str(read(user, "outage").facts)) == is_asked
