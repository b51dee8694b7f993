"""Keeping sessions, by page and by API, and who gets past a Logon."""

import re
import socket
from datetime import timedelta

import pytest

from apps.core import clock, sandbox
from apps.core.models import AuditEntry
from apps.demo.services import gateway
from apps.exchange.models import Venue
from apps.fix.models import Message, Session
from apps.fix.rules import wire
from apps.fix.services import logons, sessions
from config.datadir import DataDir
from config.runtime import listeners
from tests.fix.conftest import open_session
from tests.fix.peer import Direct, brief, cancel, now, order
from tests.market import hire, key, refused


def knock(peer, address="192.0.2.1", **logon):
    return logons.admit_logon(wire.parse(peer.logon(**logon)), address, now())


def test_the_operator_opens_a_session_whose_password_is_shown_once_and_kept_nowhere(floor):
    browser = floor.market.browser(floor.market.operator)
    form = {"user": floor.market.trader.id, "venue": floor.venue.id, "sender": " alfa1", "messages_per_second": 200}
    page = browser.post("/fix-sessions/new/", form, follow=True)
    [password] = re.findall(r'id="password">(\w+)<', page.text)
    assert "no-store" in page["Cache-Control"] and "already has this" in browser.post("/fix-sessions/new/", form).text
    (peer := Direct(Session.objects.get(sender="ALFA1", target="UNO"), password)).connect()
    peer.send(order("a"))
    shown = browser.get(f"/fix-sessions/{peer.session.id}/").text
    assert "553=trader|554=***|" in shown and "|11=a|" in shown and "Connected since" in shown
    kept = [shown, *map(str, Session.objects.values()), *map(str, AuditEntry.objects.values())]
    assert not any(password in text for text in [*kept, *(row.text for row in Message.objects.all())])
    assert AuditEntry.objects.filter(action="orders_viewed", actor="operator").exists()


def test_the_api_creates_changes_resets_and_rotates(floor):
    api, trader = floor.market.api(floor.market.operator), floor.market.trader
    made = api.send("post", "fix-sessions/", {"user": trader.id, "venue": floor.venue.id, "sender": "ALFA1"}).json()
    (peer := Direct(Session.objects.get(), made["password"])).connect()
    path = f"fix-sessions/{made['id']}/"
    assert "password" not in api.read(path) and api.read(path)["state"] == "connected"
    assert [(one["type"], one["is_sent"]) for one in api.read(f"{path}messages/")["results"]] == [
        ("A", False),
        ("A", True),
    ]
    assert api.send("post", f"{path}reset/").json()["errors"][0]["code"] == "connected"
    assert api.send("patch", path, {"messages_per_second": 0}).status_code == 400
    assert api.send("patch", path, {"cancels_on_disconnect": True}).json()["cancels_on_disconnect"]

    password = api.send("post", f"{path}password/", key="once").json()["password"]
    assert api.send("post", f"{path}password/", key="once").status_code == 409
    assert brief(peer.send(order("a")), 35, 58) == ["5 The password has been changed"]
    peer.disconnect()
    assert knock(peer) is None
    assert api.send("post", f"{path}reset/").json()["next_out"] == 1
    assert brief(Direct(peer.session, password).connect(), 35, 34) == ["A 1"]
    steps = AuditEntry.objects.filter(action="fix_session_saved").order_by("id").values_list("detail__step", flat=True)
    assert list(steps) == ["created", "changed", "rotated", "reset"]


def test_the_pages_change_disable_reset_and_rotate(floor, alfa):
    browser, path = floor.market.browser(floor.market.operator), f"/fix-sessions/{alfa.session.id}/"
    browser.post(f"{path}edit/", {"messages_per_second": 50, "cancels_on_disconnect": "on"})
    browser.post(f"{path}step/", {"do": "disable"})
    assert "is connected" in browser.post(f"{path}step/", {"do": "reset"}, follow=True).text
    alfa.disconnect()
    browser.post(f"{path}step/", {"do": "reset"})
    assert Session.objects.values_list("messages_per_second", "is_enabled", "next_in").get() == (50, False, 1)
    page = browser.post(f"{path}password/", {"key": "once"}, follow=True)
    [password] = re.findall(r'id="password">(\w+)<', page.text)
    browser.post(f"{path}step/", {"do": "enable"})
    assert knock(alfa, password=password) == alfa.session


def test_each_user_sees_and_keeps_only_its_own_sessions(market, floor):
    back_office, client = market.back_office, market.client
    member, dma = open_session(floor)[0], sessions.create_session(by=back_office, user=client, sender="CLIENT1")[0]
    rival = market.other_trader.organisation.users.create(
        username="rival", role="back_office", must_change_password=False
    )
    sees = {market.operator: member, market.trader: member, back_office: dma, market.other_trader: None, rival: None}
    for user in (*sees, client, market.auditor, market.adviser):
        browser, api = market.browser(user), market.api(user)
        if user in sees:
            assert [one["id"] for one in api.read("fix-sessions/")["results"]] == [s.id for s in [sees[user]] if s]
        assert browser.get("/fix-sessions/").status_code == (200 if user in sees else 404)
        for session in (member, dma):
            path, may_see = f"fix-sessions/{session.id}/", sees.get(user) == session
            reads = [browser.get(f"/{path}"), api.get(f"/api/v1/{path}"), api.get(f"/api/v1/{path}messages/")]
            writes = [browser.get(f"/{path}{page}/") for page in ("edit", "password")]
            writes += [browser.post(f"/{path}step/", follow=True), api.send("patch", path)]
            writes += [api.send("post", f"{path}{action}/") for action in ("password", "reset")]
            assert {answer.status_code for answer in reads} == {200 if may_see else 404}
            assert {answer.status_code for answer in writes} == {200 if may_see and user != market.trader else 404}
    for by, user in ((rival, client), (market.operator, client), (back_office, market.trader), (market.trader,) * 2):
        with refused("forbidden"):
            sessions.create_session(by=by, user=user, venue=floor.venue, sender="OTHER")


def test_a_session_needs_a_plain_name_and_the_right_venue(market, floor):
    with refused("sender_invalid"):
        open_session(floor, "A B")
    with refused("not_a_member"):
        sessions.create_session(by=market.operator, user=market.trader, sender="ALFA1")
    with refused("venue_invalid"):
        sessions.create_session(by=market.back_office, user=market.client, venue=floor.venue, sender="ALFA1")


def test_wrong_guesses_lock_out_only_their_address_and_only_for_a_while(floor):
    peer = Direct(*open_session(floor))
    assert not any(knock(peer, password="guess") for _ in range(logons.MOST_FAILURES))
    assert knock(peer) is None and "Too many" in Session.objects.get().notice
    assert knock(peer, "192.0.2.2") == peer.session
    sandbox.travel_to(clock.now() + timedelta(minutes=16))
    assert knock(peer) == peer.session


def test_wrong_guesses_from_one_ipv6_network_count_together_and_are_audited(floor):
    peer = Direct(*open_session(floor))
    for host in range(logons.MOST_FAILURES):
        knock(peer, f"2001:db8:0:1::{host}", password="guess")
    assert knock(peer, "2001:db8:0:1::ffff") is None and knock(peer, "2001:db8:0:2::1") == peer.session
    of_visitors = AuditEntry.objects.filter(actor="", subject="trader").order_by("id")
    assert [entry.action for entry in of_visitors] == ["sign_in_failed"] * logons.MOST_FAILURES + ["locked_out"]


def test_a_logon_needs_its_user_its_target_and_an_active_account(floor):
    peer, trader = Direct(*open_session(floor)), floor.market.trader
    for thing, name, wrong, cause in [
        (trader, "username", "x", "Wrong Username"),
        (peer.session, "target", "DOS", "Wrong TargetCompID"),
    ]:
        right = getattr(thing, name)
        setattr(thing, name, wrong)
        assert knock(peer) is None and cause in Session.objects.get().notice
        setattr(thing, name, right)
    admitted = knock(peer)
    peer.password = sessions.rotate_password(by=floor.market.operator, session=peer.session, key=key())
    assert logons.take_session(admitted, "192.0.2.1") is None
    type(trader).objects.filter(id=trader.id).update(is_active=False)
    assert knock(peer) is None and "disabled" in Session.objects.get().notice


def test_the_demos_sessions_keep_their_passwords_and_follow_the_port(market, floor):
    for user, name in (
        (market.back_office, "administracion"),
        (market.operator, "operador"),
        (market.trader, "bolsa1"),
    ):
        user.username = name
        user.save()
    Venue.objects.update(code="NORTE")
    known = {"clients": [{"username": "client", "account": "A1"}]}
    first = gateway.ensure_sessions(known, 9878)
    assert first["fix"].keys() == {"port", "sender", "target", "username", "password", "account"}
    assert gateway.ensure_sessions(first, 9878) == first
    assert gateway.ensure_sessions(first, 5000)["fix"] == first["fix"] | {"port": 5000}
    # Without demo.json the passwords are lost, so there are new ones.
    again = gateway.ensure_sessions(known, 9878)
    for entry in (again["fix"], again["fix_member"]):
        session = Session.objects.get(sender=entry["sender"], target=entry["target"], user__username=entry["username"])
        assert knock(Direct(session, entry["password"])) == session


def test_a_busy_usual_port_gives_way_to_a_free_one_that_is_kept(monkeypatch, tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(listeners, "FIX_PORT", taken.getsockname()[1])
        with listeners.for_fix("127.0.0.1", None, DataDir(tmp_path)) as first:
            port = first.getsockname()[1]
    assert f"is busy, so FIX takes port {port}" in capsys.readouterr().out
    with listeners.for_fix("127.0.0.1", None, DataDir(tmp_path)) as second:
        assert second.getsockname()[1] == port


@pytest.mark.parametrize("variable", ["CEBUR_FIX_TLS_CERT", "CEBUR_FIX_TLS_KEY"])
def test_tls_that_is_set_up_wrongly_is_refused_rather_than_left_off(variable, tmp_path):
    with refused("bad_tls"):
        listeners.fix_tls({variable: str(tmp_path / "missing.pem")})


def test_a_firm_lists_and_ends_its_own_sessions_and_its_trail_has_their_address(market, floor, alfa):
    head = hire(market.alfa, "head", "administer")
    api, path = market.api(head), f"organisations/{head.organisation_id}/credentials/"
    alfa.send(order("a"), cancel("b", "a"))
    [row] = [row for row in api.read(path)["results"] if row["kind"] == "fix"]
    assert (row["username"], row["name"], row["address"]) == ("trader", alfa.session.sender, "192.0.2.1")
    trail = {(row["action"], row["address"]) for row in api.read("audit/")["results"] if row["actor"] == "trader"}
    assert trail == {("signed_in", "192.0.2.1"), ("order_cancel_sent", "192.0.2.1")}

    assert market.api(market.beta).send("delete", f"{path}fix/{row['id']}/").status_code == 404
    page = market.browser(head)
    assert "Stay in the book" in page.get(f"/{path}fix/{row['id']}/end/").text
    assert page.post(f"/{path}fix/{row['id']}/end/").status_code == 302
    assert api.send("delete", f"{path}fix/{row['id']}/").status_code == 204
    assert market.notices(market.trader).count("fix_session_ended") == 1
    assert brief(alfa.send(order("c")), 35, 58) == ["5 The password has been changed"]
    alfa.disconnect()
    assert knock(alfa) is None and "fix" not in {row["kind"] for row in api.read(path)["results"]}
