"""Takes a real guard out of a drill's own database, or its own copy of the source, to show that the checker notices."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psycopg

from drills.cluster import Cluster
from drills.programs import replaced

_ROOT = Path(__file__).resolve().parents[1]


def _rewrite_take_bids(cluster: Cluster, changes: Mapping[str, str]) -> None:
    [(source,)] = cluster.sql("SELECT pg_get_functiondef('take_bids'::regproc)")
    cluster.sql(replaced(source, changes))


def _drop_unique(cluster: Cluster, table: str) -> None:
    for (name,) in cluster.sql(
        "SELECT conname FROM pg_constraint WHERE conrelid = %s::regclass AND contype = 'u'", table
    ):
        cluster.sql(f"ALTER TABLE {table} DROP CONSTRAINT {name}")


def _close(cluster: Cluster) -> None:
    checks = ("stamp >= auction.closes_at", "auction.state NOT IN ('published', 'open')")
    _rewrite_take_bids(cluster, dict.fromkeys(checks, "false"))


def _auction_lock(cluster: Cluster) -> None:
    _rewrite_take_bids(cluster, {"WHERE id = p_auction FOR NO KEY UPDATE": "WHERE id = p_auction"})
    _drop_unique(cluster, "bids_bid")


def _balances(cluster: Cluster) -> None:
    named = "SELECT tgname FROM pg_trigger WHERE tgrelid = 'custody_entry'::regclass AND tgname LIKE '%balanced%'"
    cluster.sql(f"DROP TRIGGER {cluster.sql(named)[0][0]} ON custody_entry")


def _durable_commit(cluster: Cluster) -> None:
    with psycopg.connect(cluster.superuser_url, autocommit=True) as server:
        server.execute("ALTER SYSTEM SET synchronous_commit = off")
        server.execute("ALTER SYSTEM SET wal_writer_delay = '10s'")
        server.execute("SELECT pg_reload_conf()")


_IN_DATABASE: dict[str, Callable[[Cluster], None]] = {
    "close": _close,
    "auction-lock": _auction_lock,
    "idempotency": lambda cluster: _drop_unique(cluster, "core_idempotencykey"),
    "balances": _balances,
    "durable-commit": _durable_commit,
}
_IN_SOURCE = {
    "mail-retry": ("apps/notifications/mail.py", {"notice.due_at = now + ": "_ = now + "}),
    "standby-wait": ("apps/core/failover.py", {"AND NOT pg_is_in_recovery()": "AND false"}),
    "cancelled-wait": ("apps/core/failover.py", {'== "SyncRepWaitForLSN"': '== ""'}),
}
GUARDS = [*_IN_DATABASE, *_IN_SOURCE]


def remove_from_source(names: Sequence[str], copy: Path) -> dict[str, str]:
    """Returns the environment that runs the copy."""
    if not (wanted := [_IN_SOURCE[name] for name in names if name in _IN_SOURCE]):
        return {}
    for folder in ("apps", "config", "locale", "static", "templates"):
        shutil.copytree(_ROOT / folder, copy / folder)
    for path, changes in wanted:
        (copy / path).write_text(replaced((copy / path).read_text(), changes))
    return {"PYTHONPATH": str(copy)}


def remove_from_database(names: Sequence[str], cluster: Cluster) -> None:
    for name in names:
        if name in _IN_DATABASE:
            _IN_DATABASE[name](cluster)
