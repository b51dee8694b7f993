"""Faults in a server that the test started itself."""

import os
import subprocess
from pathlib import Path

import psutil
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import CEBUR, eventually, own_environment

BID = [{"amount": "10000", "rate": "1.20"}]


def children(server):
    return psutil.Process(server.process.pid).children()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def server(new_demo, smtp):
    """One for each test, since most of them leave it broken."""
    with new_demo(environment={"EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}"}) as found:
        yield found


def test_dead_children_restart_and_kill_9_loses_nothing(server):
    known = server.demo
    bidder, auction = known["bidders"][0], known["open_auction"]
    server.bid(bidder, auction, BID)
    killed = [child for child in children(server) if child.name() != "postgres"]
    for child in killed:
        child.kill()
    eventually(lambda: len(children(server)) == len(killed) + 1 and all(map(is_gone, killed)) and server.is_healthy())
    assert server.bid(bidder, auction, BID)["bids"][0]["folio"] == 2
    orphans = children(server)
    server.process.kill()
    server.process.wait()
    eventually(lambda: all(map(is_gone, orphans)))

    server.__enter__()
    assert server.demo == known and server.bid(bidder, auction, BID)["bids"][0]["folio"] == 3
    assert os.stat(server.data / "signing.key").st_mode & 0o077 == 0


def test_notices_wait_for_a_mail_server_that_is_down_and_none_is_lost(server, smtp):
    demo = server.demo
    bidder, (auction, close) = demo["bidders"][0], server.open_auction(reference="tiie_28")
    code = server.code(bidder, auction)
    server.bid(bidder, auction, [{"amount": "30000000", "rate": "1.20"}])
    server.travel_to(close)
    choice = {"amount": "30000000"}
    choice["book_version"] = server.api(demo["issuer"], f"auctions/{auction}/preview/", choice)["book_version"]
    server.api(demo["issuer"], f"auctions/{auction}/decision/", choice)
    eventually(lambda: server.sql("SELECT id FROM notifications_notice WHERE attempts > 0"))
    smtp.start()
    eventually(lambda: not server.sql("SELECT id FROM notifications_notice WHERE due_at IS NOT NULL"), 240)
    mailed = server.sql("SELECT id FROM notifications_notice WHERE attempts > 0")

    messages = smtp.handler.messages
    assert {int(message["Message-ID"].split("-")[1]) for message in messages} >= {row[0] for row in mailed}
    own = [message for message in messages if message["To"].startswith(bidder["username"] + "@")]
    texts = {message["Subject"]: message.get_body(["plain"]).get_content() for message in own}
    assert any(code in text for text in texts.values())
    [(ticker,)] = server.sql("SELECT ticker FROM convocatorias_auction WHERE id = %s", auction)
    [result] = [message for message in own if ticker in message["Subject"] and "resultado" in message["Subject"]]
    assert "Efectivo a liquidar: $30,000,000.00" in texts[result["Subject"]]
    assert next(result.iter_attachments()).get_content().startswith(b"%PDF")
    assert not any(code in str(message.get_body()) for message in messages if message not in own)


def restart_after(server, statement):
    """Runs the statement while nothing else is running, and does not wait for the server to be healthy."""
    server.__exit__()
    with (
        services.running(Supervisor(), DataDir(server.data), {}, needs=("DATABASE_URL",)) as urls,
        psycopg.connect(urls["DATABASE_URL"]) as database,
    ):
        database.execute(f"SET session_replication_role = replica; {statement}")
    server.log.write_text("")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(server, "is_healthy", lambda: "cebur is ready" in server.log.read_text())
        server.__enter__()


def test_unreadable_snapshots_are_rebuilt_and_a_ruined_journal_stops_no_auction(server):
    restart_after(server, "UPDATE exchange_snapshot SET state = 'cut'")
    eventually(server.is_healthy)
    assert not server.sql("SELECT FROM exchange_snapshot WHERE state = 'cut' AND day IS NULL")

    restart_after(server, "UPDATE exchange_snapshot SET state = 'cut'; UPDATE exchange_batch SET commands = 'cut'")
    assert "auctions run, but not this: exchange" in server.log.read_text()
    auction, _close = server.open_auction(reference="tiie_28")
    assert server.bid(server.demo["bidders"][0], auction, BID)["bids"][0]["folio"] == 1
    eventually(lambda: server.sql("SELECT FROM notifications_notice WHERE kind = 'partition_stopped'"))


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root starts PostgreSQL as another account.")
def test_under_root_postgresql_has_an_account_and_folders_of_its_own(server):
    [postgres] = [child for child in children(server) if child.name() == "postgres"]
    assert postgres.username() == "cebur"
    for folder in (server.data / "postgres", Path(conninfo_to_dict(server.database_url)["host"])):
        assert (folder.owner(), folder.stat().st_mode & 0o077) == ("cebur", 0)


def test_it_stops_with_its_children_and_its_data_is_not_served_as_real(server):
    running = children(server)
    server.__exit__()
    assert server.process.returncode == 0 and all(map(is_gone, running))

    command = [CEBUR, "serve", "--port", str(server.port), "--data", str(server.data)]
    refusal = subprocess.run(command, capture_output=True, text=True, env=own_environment(), timeout=120)
    assert refusal.returncode == 2 and "is a demo's" in refusal.stderr
