"""The faults of a primary and its synchronous standby. Each that promotes ends with the old primary as the standby."""

import time
from contextlib import contextmanager, suppress

import httpx

from drills.cluster import HOSTS
from drills.stage import EVERYTHING, Harm, Stage

# Seconds in which a retry could be answered from a commit that only the primary has.
ALONE = 3
_WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


@contextmanager
def kill_primary(stage: Stage) -> Harm:
    stage.cluster.kill(stage.cluster.primary)
    _promote(stage)
    yield EVERYTHING
    stage.cluster.add_standby()


@contextmanager
def cut_primary(stage: Stage) -> Harm:
    """It goes on running, and nobody is told. The standby is promoted at once, before any timeout has run."""
    cluster = stage.cluster
    with cluster.network.cut([cluster.primary], HOSTS):
        _promote(stage)
        yield EVERYTHING
        cluster.kill(cluster.standby)
    cluster.add_standby()


@contextmanager
def revive_primary(stage: Stage) -> Harm:
    """After the promotion it starts again as a primary, and so does a web process that names it first."""
    cluster, web = stage.cluster, stage.choose_victim("web")
    cluster.kill(cluster.primary)
    _promote(stage)
    cluster.start(cluster.standby)
    if is_running := web not in cluster.ended():
        cluster.kill(web)
    cluster.children[web].options["env"]["DATABASE_URL"] = cluster.url_of_both(cluster.standby, cluster.primary)
    cluster.start(web)
    yield EVERYTHING
    wait_until_serving(stage, web)
    if not is_running:
        cluster.kill(web)
    cluster.kill(cluster.standby)
    cluster.add_standby()


@contextmanager
def restart_alone(stage: Stage) -> Harm:
    """Cut off from its standby, it restarts, which shows the commits that were waiting. Then it is lost."""
    cluster = stage.cluster
    with cluster.network.cut([cluster.primary], [cluster.standby]):
        _wait_for_stuck_commits(stage)
        cluster.kill(cluster.primary)
        cluster.start(cluster.primary)
        time.sleep(ALONE)
        cluster.kill(cluster.primary)
        _promote(stage)
    yield EVERYTHING
    cluster.add_standby()


@contextmanager
def cancel_commits(stage: Stage) -> Harm:
    """Cut off from its standby, it has its waiting commits cancelled or their sessions ended. Then it is lost."""
    cluster = stage.cluster
    with cluster.network.cut([cluster.primary], [cluster.standby]):
        _wait_for_stuck_commits(stage)
        until = time.monotonic() + ALONE
        while time.monotonic() < until:
            ending = "CASE pid % 2 WHEN 0 THEN pg_cancel_backend(pid) ELSE pg_terminate_backend(pid) END"
            cluster.administer(cluster.primary, f"SELECT {ending} {_WAITING}")
            time.sleep(0.2)
        cluster.kill(cluster.primary)
        _promote(stage)
    yield EVERYTHING
    cluster.add_standby()


@contextmanager
def cut_standby(stage: Stage) -> Harm:
    with stage.cluster.network.cut([stage.cluster.primary], [stage.cluster.standby]):
        _wait_for_stuck_commits(stage)
        yield ()
        time.sleep(ALONE)


def _promote(stage: Stage) -> None:
    """The time is taken before the order is given."""
    stage.diary.write("promotion", at=stage.clock.earliest(), auction=stage.auction.id)
    stage.cluster.promote()


def _wait_for_stuck_commits(stage: Stage) -> None:
    cluster = stage.cluster
    stage.until("commits to wait", lambda: cluster.administer(cluster.primary, f"SELECT {_WAITING} OFFSET 1"))
    time.sleep(0.5)


def is_connected(stage: Stage, machine: str) -> bool:
    address = stage.cluster.network.address_of(machine)
    return bool(stage.cluster.sql("SELECT FROM pg_stat_activity WHERE client_addr = %s::inet", address))


def wait_until_dropped(stage: Stage, machine: str) -> None:
    stage.until(f"PostgreSQL to give up on {machine}", lambda: not is_connected(stage, machine))


def wait_until_serving(stage: Stage, web: str) -> None:
    def can_write() -> bool:
        with suppress(httpx.TransportError):
            return client.get("/health/").json()["database"]
        return False

    with stage.cluster.client(web) as client:
        stage.until(f"{web} to reach the primary", can_write)
