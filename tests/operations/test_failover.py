"""A primary and its standby, both on loopback. The drills cut the network."""

import json
import shutil
import tarfile
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
from django.db import connection
from psycopg.conninfo import make_conninfo

from apps.bids.models import Bid
from apps.core import failover, idempotency
from config.runtime.supervisor import Supervisor
from drills import programs
from scripts.server import eventually, free_port
from tests.market import M, draft
from tests.operations.commands import cebur, refusal

WAITING = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


def run(url, *statements):
    with psycopg.connect(url, autocommit=True) as server:
        return [server.execute(statement) for statement in statements][-1].fetchall()


def answers(url):
    try:
        return run(url, "SELECT")
    except psycopg.OperationalError:
        return False


def await_standbys(url, names):
    """The checkpointer tells the other processes, and has done so by the end of a checkpoint."""
    run(url, f"ALTER SYSTEM SET synchronous_standby_names = '{names}'", "SELECT pg_reload_conf()")
    eventually(lambda: run(url, "SHOW synchronous_standby_names") == [(names,)])
    run(url, "CHECKPOINT", "SELECT")


class Pair:
    def __init__(self, folder, supervisor):
        self.first = free_port()
        self.second = next(port for port in iter(free_port, None) if port != self.first)
        programs.certify(folder)
        programs.create_database(folder / "first", "hunter2")
        supervisor.start(programs.postgres(folder / "first", "127.0.0.1", self.first))
        eventually(lambda: answers(self.url(self.first)))
        programs.copy_database(folder / "second", self.url(self.first))
        supervisor.start(programs.postgres(folder / "second", "127.0.0.1", self.second))
        eventually(lambda: run(self.url(self.first), "SELECT FROM pg_stat_replication WHERE state = 'streaming'"))
        await_standbys(self.url(self.first), "*")

    def url(self, *ports):
        return f"postgresql://postgres:hunter2@{','.join(f'127.0.0.1:{port}' for port in ports)}/postgres"

    def promote(self):
        """The first is left running, as one that came back would be."""
        run(self.url(self.second), "SELECT pg_promote()")


@pytest.fixture
def pair():
    # Not in pytest's folders, which PostgreSQL's account cannot reach.
    (folder := Path(tempfile.mkdtemp(dir="/tmp"))).chmod(0o711)
    with Supervisor() as supervisor:
        yield Pair(folder, supervisor)
    shutil.rmtree(folder)


def port_reached(url):
    def attempt():
        # On a busy machine a host may take longer to answer than it is given.
        with suppress(psycopg.OperationalError), failover.Connection.connect(url) as database:
            return database.info.port

    return eventually(attempt)


def test_a_connection_passes_over_a_standby_and_over_a_primary_that_was_replaced(pair):
    assert port_reached(pair.url(pair.second, pair.first)) == pair.first
    pair.promote()
    # libpq alone would choose it, and every commit would wait for ever.
    assert run(pair.url(pair.first), "SHOW transaction_read_only") == [("off",)]
    assert port_reached(pair.url(pair.first, pair.second)) == pair.second
    with pytest.raises(failover.Unreplicated):
        failover.Connection.connect(pair.url(pair.first), connect_timeout=2)
    eventually(lambda: not run(pair.url(pair.first), WAITING))


def test_both_ends_give_up_on_silence_as_the_url_says(pair):
    for option, expected in (("", "5000"), ("?tcp_user_timeout=20000", "20000")):
        with failover.Connection.connect(pair.url(pair.first) + option) as database:
            [(servers,)] = database.execute("SHOW tcp_user_timeout")
            assert (servers, database.info.get_parameters()["tcp_user_timeout"]) == (expected, expected)


def test_a_commit_whose_wait_is_cancelled_is_no_success(pair):
    with failover.Connection.connect(url := pair.url(pair.first)) as database, ThreadPoolExecutor(1) as threads:
        database.execute("CREATE TABLE lonely ()")
        pair.promote()
        committing = threads.submit(database.commit)
        [(pid,)] = eventually(lambda: run(url, WAITING))
        run(url, f"SELECT pg_cancel_backend({pid})")
        assert isinstance(committing.exception(), failover.Unreplicated)
    assert run(url, "SELECT to_regclass('lonely') IS NOT NULL") == [(True,)]


def test_the_commands_find_the_primary_and_the_doctor_misses_the_standby(pair, demo_backup, tmp_path):
    def ask_durability(url):
        found = json.loads(cebur("doctor", "--json", *data, DATABASE_URL=url).stdout)["checks"]
        return [(one["status"], one["detail"]) for one in found if "standby" in one["detail"]]

    data, patient = ["--data", tmp_path / "data"], "?connect_timeout=5"
    url = pair.url(pair.second, pair.first) + patient
    assert "Everything verifies" in cebur("restore", demo_backup, *data, DATABASE_URL=url).stdout
    assert ask_durability(url) == [("ok", "A synchronous standby confirms each commit.")]

    pair.promote()
    run(pair.url(pair.second), "CREATE TABLE promoted ()", "SELECT")
    url = pair.url(pair.first, pair.second) + patient
    assert cebur("backup", tmp_path / "after.tar", *data, DATABASE_URL=url).returncode == 0
    with tarfile.open(tmp_path / "after.tar") as saved:
        assert "promoted" in json.load(saved.extractfile("manifest.json"))["rows"]
    assert [status for status, _detail in ask_durability(url)] == ["failed"]

    said = refusal("backup", tmp_path / "never.tar", *data, DATABASE_URL=pair.url(pair.first, pair.first))
    assert "No host is the primary" in said and "hunter2" not in said


@contextmanager
def standby_away():
    """Yields a list, which gets a True if a commit waits for the standby. Then the wait is ended."""
    given = {name: connection.settings_dict[name.upper()] for name in ("host", "user")}
    url, waits, has_ended = make_conninfo(**given, dbname="postgres"), [], threading.Event()

    def watch():
        try:
            eventually(lambda: has_ended.is_set() or run(url, WAITING))
            waits.append(not has_ended.is_set())
        finally:
            await_standbys(url, "")

    await_standbys(url, "absent")
    with ThreadPoolExecutor(1) as threads:
        watching = threads.submit(watch)
        try:
            yield waits
        finally:
            has_ended.set()
        watching.result()


def test_a_retry_is_answered_only_once_the_standby_has_the_first_answer(shared_market):
    market, auction = shared_market, shared_market.open()
    bidder = market.alfa
    for send in (
        lambda: market.bid(bidder, auction, draft(10 * M, "7.10"), key="bid"),
        lambda: idempotency.once(user_id=bidder.id, key="act", request="same", action=lambda: 7),
    ):
        first = send()
        with standby_away() as waits:
            assert send() == first
        assert waits == [True]
    assert Bid.objects.count() == 1
