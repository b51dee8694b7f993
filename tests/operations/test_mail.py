"""Mail, against a real SMTP server on loopback that demands STARTTLS and a password."""

import ssl
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from apps.core import clock, sandbox
from apps.notifications import letters, tasks
from apps.notifications.models import Bounce, Notice
from apps.notifications.queries import delivered_at
from apps.notifications.services import notify
from apps.participants.models import User
from config.connections import mail_settings
from scripts.server import free_port
from tests.custody.office import last_letter

ALFA = "alfa@test.example"


class Mailbox:
    def __init__(self):
        self.recipients, self.refused, self.full = [], {}, set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return self.refused[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.full & set(envelope.rcpt_tos):
            return "552 5.2.2 Mailbox full"
        self.recipients += envelope.rcpt_tos
        return "250 OK"


@pytest.fixture
def start_smtp(settings, certificate, monkeypatch):
    """Starts a server, and mails to it with the settings that `url` gives, as if its host were this one."""
    started = []

    def start(url="smtp://cebur:right@mail.example", *, has_tls=True, host="127.0.0.1"):
        options = {}
        if has_tls:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            context.load_cert_chain(certificate, certificate.with_name("key.pem"))
            options = {"tls_context": context, "require_starttls": True, "auth_required": True}
            options["authenticator"] = lambda *sent: AuthResult(success=sent[-1].password == b"right", handled=False)
        server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), **options)
        server.start()
        started.append(server)
        for name, value in (mail_settings(url) | {"EMAIL_HOST": host, "EMAIL_PORT": server.port}).items():
            setattr(settings, name, value)
        settings.MAIL_IS_SET_UP = True
        return server.handler

    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    yield start
    for server in started:
        server.stop()


def deliver(after=timedelta()):
    sandbox.travel_to(clock.now() + after)
    for _round in range(3):
        tasks.deliver()


def mail_is_well(market):
    rows = market.api(market.operator).read("status/")["results"]
    return all(row["is_ok"] for row in rows if "notice" in row["name"])


def test_a_550_is_tried_once_leaves_nothing_open_and_is_told_to_who_can_mend_it(market, start_smtp):
    mailbox = start_smtp()
    mailbox.refused[ALFA] = "550 5.1.1 <b>No such user</b>"
    terms = {"role": "member", "is_manager": True, "email": "boss@test.example", "must_change_password": False}
    boss = market.alfa.organisation.users.create(username="boss", **terms)
    auction = market.publish()
    deliver()
    deliver(after=timedelta(minutes=10))

    assert {(notice.attempts, notice.due_at, notice.mailed_at) for notice in market.alfa.notices.all()} == {
        (1, None, None)
    }
    assert delivered_at(f"{auction.id}:codes") and mail_is_well(market)
    told = Notice.objects.filter(kind="bounced").values_list("user__username", flat=True)
    assert sorted(told) == ["alfa", "boss", "desk", "desk2", "operator"]
    assert f"E-mail: {ALFA}. Mail server's reply: 550 5.1.1" in last_letter(boss, "bounced")
    for user, path in ((boss, "/notices/"), (market.alfa, "/notices/"), (market.auditor, "/status/")):
        page = market.browser(user).get(path).text
        assert ALFA in page and "&lt;b&gt;No such user" in page and ("Correct the address" in page) == (user == boss)
    for user in (market.beta, market.trader, market.issuer):
        assert ALFA not in market.browser(user).get("/notices/").text


def test_a_corrected_address_gets_what_bounced_and_the_duty_keeps_its_time(market, start_smtp):
    mailbox = start_smtp()
    mailbox.refused[ALFA] = "550 No such user"
    auction = market.publish()
    deliver()
    done_at = delivered_at(f"{auction.id}:codes")
    User.objects.filter(id=market.alfa.id).update(email="right@test.example")
    deliver(after=timedelta(hours=1))
    assert mailbox.recipients.count("right@test.example") == 1 and not Bounce.objects.exists()
    assert delivered_at(f"{auction.id}:codes") == done_at


def test_a_mended_mailbox_is_tried_again_on_request(market, start_smtp):
    mailbox = start_smtp()
    mailbox.full.add(ALFA)
    market.publish()
    deliver()
    mailbox.full.clear()
    assert market.browser(market.desk).post("/notices/", {"resend": market.alfa.id}).status_code == 403
    market.browser(market.beta).post("/notices/", {"resend": market.alfa.id})
    deliver()
    assert Bounce.objects.get().reply == "552 5.2.2 Mailbox full"
    for _click in "12":
        assert market.browser(market.operator).post("/notices/", {"resend": market.alfa.id}).status_code == 302
    deliver()
    assert mailbox.recipients.count(ALFA) == 1 and not Bounce.objects.exists()


def test_a_clients_address_is_told_only_inside_its_brokerage(market, start_smtp):
    start_smtp().refused[market.client.email] = "550 No such user"
    notify([market.client], letters.access)
    deliver()
    told = Notice.objects.filter(kind="bounced").values_list("user__username", flat=True)
    assert sorted(told) == ["back_office", "client"]
    assert market.client.email not in market.browser(market.operator).get("/status/").text


def test_a_passing_refusal_is_retried_and_a_deactivated_user_gets_nothing(market, start_smtp):
    mailbox = start_smtp()
    mailbox.refused = dict.fromkeys([ALFA, market.beta.email], "451 Try later")
    market.publish()
    deliver()
    mailbox.refused.clear()
    User.objects.filter(id=market.beta.id).update(is_active=False)
    deliver(after=timedelta(minutes=1))
    assert (mailbox.recipients.count(ALFA), mailbox.recipients.count(market.beta.email)) == (1, 0)
    assert not Notice.objects.exclude(due_at=None).exists() and not Bounce.objects.exists()


@pytest.mark.parametrize(
    ("server", "is_trusted", "error"),
    [
        ({"has_tls": False}, True, "STARTTLS extension not supported"),
        ({}, False, "CERTIFICATE_VERIFY_FAILED"),
        ({"host": "localhost"}, True, "Hostname mismatch"),
        ({"url": "smtp://cebur:wrong@mail.example"}, True, "535"),
        ({"url": "smtp://mail.example"}, True, "530"),
    ],
)
def test_nothing_is_sent_or_bounced_while_the_connection_is_at_fault(
    market, start_smtp, monkeypatch, server, is_trusted, error
):
    mailbox = start_smtp(**server)
    if not is_trusted:
        monkeypatch.delenv("SSL_CERT_FILE")
    market.publish()
    deliver()
    assert error in Notice.objects.earliest("id").last_error
    assert mailbox.recipients == [] and not Notice.objects.filter(due_at=None).exists()


def test_a_relay_that_the_operator_names_is_used_in_the_clear(market, start_smtp, monkeypatch):
    monkeypatch.setenv("CEBUR_PLAIN_HOSTS", "other.example, Relay.example")
    mailbox = start_smtp("smtp://relay.example", has_tls=False)
    market.publish()
    deliver()
    assert ALFA in mailbox.recipients
