"""Real gateway processes on loopback, against the test's database."""

import datetime
import os
import signal
import socket
import ssl
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.db import connection, transaction

from apps.core import sandbox
from apps.exchange.models import Inbox, Trade, VenueOrder
from apps.exchange.services import corrections
from apps.fix.models import Session
from apps.fix.queries import health
from apps.fix.services import sessions
from scripts import fix_acceptance
from scripts.server import CEBUR, eventually
from tests.brokerage.house import House
from tests.exchange.floor import Floor
from tests.fix.conftest import open_session
from tests.fix.peer import Remote, brief, cancel, order, replace
from tests.fix.processes import Cable, Gateway, QuickFix, environment


@pytest.fixture
def floor(shared_market):
    floor = Floor(shared_market)
    floor.at(10)
    return floor


@pytest.fixture
def start(transactional_db, tmp_path):
    started, log = [], tmp_path / "gateways.log"

    def start(**variables):
        started.append(Gateway(log, **variables))
        return started[-1].start()

    yield start
    for gateway in started:
        gateway.kill()
    assert "Traceback" not in log.read_text()


def sell(floor, qty):
    floor.place(floor.market.other_trader, "sell", qty, "100")


def is_offline():
    return not Session.objects.exclude(connected_at=None).exists()


def test_quickfix_trades_is_cut_off_and_gets_exactly_what_it_missed(floor, start, tmp_path):
    gateway = start()
    cable = Cable(gateway)
    with QuickFix(tmp_path, cable.port, *open_session(floor)) as client:
        client.wait_for_logon()
        client.send(order("a", qty=900), replace("b", "a", qty=1000), order("x", symbol="NADA"), cancel("y", "z"))
        client.send(("V", "262=m|263=0|264=0|267=1|269=0|146=1|55=NADA"), ("AF", "584=q|585=7"))
        assert brief(client.take(6), 35, 150) == ["8 A", "8 E", "8 8", "9 -", "Y -", "j -"]
        floor.runner.step()
        sell(floor, 100)
        assert brief(client.take(3), 150, 14) == ["0 0", "5 0", "F 100"]

        # One fill is sent and lost on the way, and another happens while there is no connection.
        cable.loses = {"gateway"}
        sell(floor, 10)
        eventually(lambda: b"\x0132=10\x01" in cable.lost, 30)
        cable.cut()
        eventually(is_offline, 30)
        sell(floor, 20)
        cable.mend()
        assert brief(missed := client.take(2), 32, 14) == ["10 110", "20 130"] and missed[0][43] == "Y"

        # One order commits but its acknowledgement is lost, and another never arrives. Then the gateway is killed.
        cable.loses = {"gateway"}
        client.send(order("c", price="99"))
        eventually(lambda: b"\x0111=c\x01" in cable.lost, 30)
        cable.loses = {"gateway", "client"}
        client.send(order("d", price="98"))
        eventually(lambda: b"\x0111=d\x01" in cable.lost, 30)
        gateway.kill()
        cable.cut()
        sell(floor, 30)
        with transaction.atomic():
            corrections.cancel_trades([Trade.objects.get(qty=10)])
        gateway.start()
        cable.mend()
        assert brief(client.take(5), 11, 150, 14) == ["c A 0", "c 0 0", "b F 160", "b H 150", "d A 0"]
        floor.runner.step()
        assert brief(client.take(1), 11, 150) == ["d 0"]

        # Nothing was doubled: the very next messages are the answers to these.
        client.send(("V", "262=m|263=0|264=0|267=5|269=0|269=1|269=2|269=5|269=B|146=1|55=ACME A"))
        client.send(("H", "11=b|55=ACME A|54=1"), cancel("e", "b"))
        book, status, pending = client.take(3)
        floor.runner.step()
        assert book.all(271)[:3] == ["840", "100", "100"]
        assert brief([status, pending, *client.take(1)], 150, 151) == ["I 840", "6 840", "4 0"]
    cable.close()
    assert VenueOrder.objects.filter(user=floor.market.trader).count() == 3


def test_quickfix_trades_for_a_client_and_hears_of_a_fill_across_a_restart(shared_market, start, tmp_path):
    house, gateway = House(shared_market), start()
    with QuickFix(
        tmp_path, gateway.port, *sessions.create_session(by=house.office, user=house.client, sender="DMA1")
    ) as client:
        client.wait_for_logon()
        client.send(order("a", qty=300, more="1=A1|100=UNO"), order("b", more="1=NADA"))
        assert brief(client.take(2), 150, 103) == ["0 -", "8 15"]
        house.run()
        house.rest("sell", 100, "100")
        house.run()
        assert brief(client.take(1), 150, 14) == ["F 100"]
        gateway.kill()
        house.rest("sell", 50, "100")
        house.run()
        gateway.start()
        assert brief(client.take(1), 150, 14) == ["F 150"]
        client.send(replace("c", "a", qty=200), cancel("d", "c"))
        assert brief(client.take(2), 150, 151) == ["5 50", "6 50"]
        house.run()
        assert brief(client.take(1), 150, 11) == ["4 d"]


def test_a_session_has_one_gateway_and_its_orders_go_when_that_is_killed(floor, start):
    assert not health.is_listening()
    first, second = start(), start()
    peer = Remote(*open_session(floor, cancels_on_disconnect=True))
    assert peer.connect(first.port).type == "A" and health.is_listening()
    twin = Remote(peer.session, peer.password)
    assert twin.connect(second.port, more="141=Y") is None and "already logged on" in Session.objects.get().notice
    peer.send(order("a"))
    assert peer.next()[150] == "A"
    floor.runner.step()
    assert peer.next()[150] == "0"

    first.kill()
    eventually(Inbox.objects.exists, 30)
    floor.runner.step()
    assert peer.connect(second.port)[34] == "4" and brief([peer.next()], 11, 150) == ["a 4"]

    # The database drops the gateway, as in a restart. It lets its sessions go, and comes back by itself.
    with connection.cursor() as cursor:
        name = f"cebur fix {second.process.pid}"
        cursor.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = %s", [name])
    assert peer.next().type == "5"
    peer.socket.close()
    assert eventually(lambda: peer.connect(second.port), 30).type == "A"

    os.kill(second.process.pid, signal.SIGTERM)
    assert peer.next()[58] == "The gateway is stopping"
    peer.send(("5",))
    assert second.process.wait(30) == 0 and is_offline()


def test_the_gateway_holds_its_limits_and_obeys_the_operator(floor, start):
    port, by = start().port, floor.market.operator
    peer = Remote(*open_session(floor, messages_per_second=20))
    stranger = Remote(peer.session, "wrong")
    assert stranger.connect(port) is None
    stranger.open(port).socket.sendall(b"GET / HTTP/1.1\r\n\r\n")
    assert stranger.next() is None and Session.objects.get().next_out == 1

    # Beyond a second's worth, messages wait their turn and none is lost.
    peer.connect(port)
    peer.send(*(("1", f"112={number}") for number in range(40)))
    answers = peer.take(40)
    assert brief(answers, 112) == [str(number) for number in range(40)] and len(set(brief(answers, 52))) > 1

    peer.socket.sendall(b"8=FIX.4.4\x019=99999\x01")
    assert "at most 8192 bytes" in peer.next()[58] and peer.next() is None

    peer.connect(port)
    sessions.change_session(by=by, session=peer.session, is_enabled=False)
    assert "disabled" in peer.next()[58]
    peer.send(("5",))
    assert peer.next() is None and peer.connect(port) is None

    # An order that comes with the end of the line is taken, and the session is free at once.
    sessions.change_session(by=by, session=peer.session, is_enabled=True)
    peer.open(port).socket.sendall(peer.logon(heartbeat=300) + peer.encode(*order("a")))
    peer.socket.shutdown(socket.SHUT_WR)
    assert brief(peer.take(2), 35) == ["A", "8"] and peer.next() is None

    peer.connect(port, heartbeat=1)
    assert brief(peer.take(2), 35) == ["0", "1"] and peer.next() is None
    eventually(is_offline, 30)
    assert Session.objects.get().notice == "The counterparty went silent"


def certificate(path):
    """Self-signed, with its key in the same file."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=localhost")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    signed = draft.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False).sign(
        key, hashes.SHA256()
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(signed.public_bytes(pem) + private)
    return str(path)


def test_with_tls_only_a_counterparty_with_its_certificate_gets_in(floor, start, tmp_path):
    own, theirs = certificate(tmp_path / "gateway.pem"), certificate(tmp_path / "member.pem")
    port = start(CEBUR_FIX_TLS_CERT=own, CEBUR_FIX_TLS_CLIENT_CA=theirs).port
    peer, tls = Remote(*open_session(floor)), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.load_verify_locations(own)
    assert peer.connect(port) is None and peer.connect(port, tls) is None
    tls.load_cert_chain(theirs)
    assert peer.connect(port, tls).type == "A"
    peer.send(order("a"))
    assert peer.next()[150] == "A"


def test_a_busy_port_is_a_plain_refusal(db, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        for command in (["fix", "--port", port], ["serve", "--port", "0", "--data", tmp_path, "--fix-port", port]):
            done = subprocess.run([CEBUR, *command], capture_output=True, text=True, env=environment(), timeout=60)
            assert done.returncode == 2 and done.stderr.endswith(f"in use. Choose another with {command[-2]}.\n")


def test_the_acceptance_runner_tells_a_pass_from_a_failure(transactional_db, tmp_path, capsys):
    sandbox.create()
    script = [
        "iCONNECT",
        "I8=FIX.4.4|35=A|34=1|49=TW44|52=<TIME>|56=ISLD|98=0|108=45|",
        "E8=FIX.4.4|35=A|34=1|49=ISLD|52=0|56=TW44|98=0|108={}|",
    ]
    for name, seconds in (("right", 45), ("wrong", 46)):
        (tmp_path / f"{name}.def").write_text("\n".join(script).format(seconds).replace("|", "\x01"))
    assert fix_acceptance.play_all(sorted(tmp_path.iterdir()), fix_acceptance.sender_in(tmp_path)) == 1
    assert capsys.readouterr().out.startswith("passed  right\nFAILED  wrong, line 3: expected")
