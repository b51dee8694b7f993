"""The faults. Each is a context that does the harm, yields what must go on meanwhile, and then mends it."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path

import psycopg
import redis

from drills import failovers, programs
from drills.cluster import DATABASES, ROLES
from drills.stage import EVERYTHING, Harm, Stage, Stalled

Fault = Callable[[Stage], AbstractContextManager[tuple[str, ...]]]
# Seconds, for each web process. One would close the auction early, and the other late.
SKEWS = {"web-1": 900, "web-2": -900}
_HOLDERS = """
    SELECT DISTINCT application_name FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND application_name LIKE 'cebur runner%'
        AND objid IN (SELECT partition_id FROM exchange_listing WHERE symbol = 'PRUEBA A')
"""


def _working_runner(stage: Stage) -> str | None:
    cluster, holders = stage.cluster, stage.cluster.sql(_HOLDERS)
    runners = ("runner-1", "runner-2")
    return next((one for one in runners if (f"cebur runner {cluster.process(one).pid}",) in holders), None)


def _victim(stage: Stage, role: str) -> str:
    """The one at work, where only one is. Otherwise each in turn."""
    if role == "runner":
        stage.until("a runner", lambda: _working_runner(stage))
        return _working_runner(stage) or "runner-1"
    if role == "fix":
        return stage.crowd.line.gateway
    if role == "postgres":
        return stage.cluster.primary
    return stage.choose_victim(role) if role in ROLES else role


@contextmanager
def _kill(role: str, stage: Stage) -> Harm:
    stage.cluster.kill(victim := _victim(stage, role))
    yield () if role in ("postgres", "nginx") else EVERYTHING
    stage.cluster.start(victim)


@contextmanager
def _wipe_redis(stage: Stage) -> Harm:
    with redis.Redis.from_url(stage.cluster.environment["REDIS_URL"]) as server:
        server.flushall()
    yield EVERYTHING


@contextmanager
def _stop_celery(stage: Stage) -> Harm:
    stage.cluster.kill(*(names := ("redis", "worker-1", "worker-2", "beat-1", "beat-2")))
    yield EVERYTHING
    stage.cluster.start(*names)


@contextmanager
def _stop_mail(stage: Stage) -> Harm:
    stage.cluster.mailbox.stop()
    yield EVERYTHING
    failed = "SELECT FROM notifications_notice WHERE last_error <> '' AND params ->> 'auction' = %s::text"
    stage.until("a notice to fail", lambda: stage.cluster.sql(failed, stage.auction.id))
    stage.cluster.mailbox.start()


@contextmanager
def _frozen(stage: Stage, name: str) -> Iterator[None]:
    (process := stage.cluster.process(name)).suspend()
    try:
        yield
    finally:
        process.resume()


@contextmanager
def _freeze_runner(stage: Stage) -> Harm:
    with _frozen(stage, victim := _victim(stage, "runner")):
        yield EVERYTHING
        stage.until("the standby to take over", lambda: _working_runner(stage) not in (None, victim))
        stage.see("trade")


@contextmanager
def _freeze_redis(stage: Stage) -> Harm:
    with _frozen(stage, "redis"):
        yield EVERYTHING


@contextmanager
def _freeze_web(stage: Stage) -> Harm:
    """At an instant when it holds locks that others need."""
    cluster, victim = stage.cluster, _victim(stage, "web")
    process = cluster.process(victim)
    holding = """
        SELECT FROM pg_stat_activity
        WHERE client_port = ANY (%s) AND state = 'idle in transaction' AND backend_xid IS NOT NULL
    """

    def catch() -> bool:
        process.suspend()
        if not (is_caught := bool(cluster.sql(holding, cluster.ports_to("postgres", victim)))):
            process.resume()
        return is_caught

    try:
        stage.until(f"{victim} to be in a transaction", catch)
        yield ()
        ports = cluster.ports_to("postgres", victim)
        stage.until(f"{victim} to lose its locks", lambda: not cluster.sql(holding, ports))
    finally:
        process.resume()


@contextmanager
def _skew_clocks(stage: Stage) -> Harm:
    """Each web process is killed in turn, and comes back with a wrong clock for the rest of the drill."""
    cluster = stage.cluster
    library = programs.find("libfaketime", "lib/*/faketime/libfaketimeMT.so.1", "lib64/faketime/libfaketimeMT.so.1")
    paths = [str(Path(__file__).with_name("skewed")), *filter(None, [cluster.environment.get("PYTHONPATH")])]
    # Only the time of day is wrong, as on a machine that has lost NTP.
    faking = {"LD_PRELOAD": library, "FAKETIME_DONT_FAKE_MONOTONIC": "1", "PYTHONPATH": os.pathsep.join(paths)}
    for name, seconds in SKEWS.items():
        cluster.kill(name)
        cluster.children[name].options["env"] |= faking | {"FAKETIME": f"{seconds:+}"}
        cluster.start(name)
        # libfaketime leaves these behind when a signal ends its process.
        for kind in ("faketime_shm", "sem.faketime_sem"):
            cluster.remove_afterwards(Path(f"/dev/shm/{kind}_{cluster.process(name).pid}"))
        cluster.wait_for(name)
        with cluster.client(name) as client:
            skew = parsedate_to_datetime(client.get("/health/").headers["Date"]) - datetime.now(UTC)
        if abs(skew.total_seconds() - seconds) > 120:
            raise Stalled(f"libfaketime did not move the clock of {name}.")
        failovers.wait_until_serving(stage, name)
    yield EVERYTHING


@contextmanager
def _hold_auction(stage: Stage) -> Harm:
    """Bids queue for its lock, as behind a slow disk. One that is still waiting at the close is late."""
    waiting = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE '%take_bids%' OFFSET 1"
    with psycopg.connect(stage.cluster.database_url) as database:
        database.execute("SELECT FROM convocatorias_auction WHERE id = %s FOR UPDATE", [stage.auction.id])
        stage.until(
            "bids to queue", lambda: stage.cluster.sql(waiting) or stage.clock.earliest() > stage.auction.closes_at
        )
        yield ()


@contextmanager
def _cut_web(stage: Stage) -> Harm:
    """nginx still reaches it, and goes on sending it requests."""
    cluster, victim = stage.cluster, _victim(stage, "web")
    with cluster.network.cut([victim], DATABASES):
        yield EVERYTHING
        failovers.wait_until_dropped(stage, victim)
    failovers.wait_until_serving(stage, victim)


@contextmanager
def _cut_runner(stage: Stage) -> Harm:
    cluster, victim = stage.cluster, _victim(stage, "runner")
    with cluster.network.cut([victim], DATABASES):
        yield EVERYTHING
        stage.until("the standby to take over", lambda: _working_runner(stage) not in (None, victim))
    stage.until(f"{victim} to come back", lambda: failovers.is_connected(stage, victim))


# These need a standby, and a host for each machine.
NETWORK_FAULTS: dict[str, Fault] = {
    "kill-primary": failovers.kill_primary,
    "cut-primary": failovers.cut_primary,
    "revive-primary": failovers.revive_primary,
    "restart-alone": failovers.restart_alone,
    "cancel-commits": failovers.cancel_commits,
    "cut-standby": failovers.cut_standby,
    "cut-web": _cut_web,
    "cut-runner": _cut_runner,
}
_KILLED = ("web", "worker", "beat", "runner", "broker", "fix", "nginx", "redis", "postgres")
FAULTS: dict[str, Fault] = {
    **{f"kill-{role}": partial(_kill, role) for role in _KILLED},
    "wipe-redis": _wipe_redis,
    "freeze-redis": _freeze_redis,
    "freeze-runner": _freeze_runner,
    "freeze-web": _freeze_web,
    "hold-auction": _hold_auction,
    "stop-celery": _stop_celery,
    "stop-mail": _stop_mail,
    "skew-clocks": _skew_clocks,
    **NETWORK_FAULTS,
}
