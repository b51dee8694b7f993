"""A runner's one connection. Its locks live and die with it, and every write goes through it."""

import os
from typing import Any

import psycopg

from apps.core import failover

# The first half of each partition's advisory lock. The second is its id.
LOCK_CLASS = 0x43454255
_SESSION = """
    LISTEN cebur_inbox;
    -- A frozen runner loses its connection, and with it its locks.
    SET idle_session_timeout = '15s';
    SET idle_in_transaction_session_timeout = '15s';
    -- Plans are made while the tables are small, and must still hold when they are large.
    SET enable_seqscan = off;
    SET enable_hashjoin = off;
    SET enable_mergejoin = off;
    SET enable_bitmapscan = off;
    SET jit = off;
    SET plan_cache_mode = force_generic_plan;
"""
# Those timeouts never fire while the server waits to write a wake-up, or for the rest of a statement.
_OUST = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name LIKE 'cebur runner %'
        AND wait_event_type = 'Client' AND state_change < clock_timestamp() - interval '16s'
"""


def connect(url: str = "", **options: Any) -> psycopg.Connection[Any]:
    options["application_name"] = f"cebur runner {os.getpid()}"
    database = failover.Connection.connect(url, **options, autocommit=True)
    database.prepare_threshold = 2
    database.execute(_SESSION, prepare=False)
    return database


def lock(database: psycopg.Connection[Any], partition_id: int) -> bool:
    [(is_taken,)] = database.execute("SELECT pg_try_advisory_lock(%s::int, %s::int)", [LOCK_CLASS, partition_id])
    return is_taken


def oust_frozen(database: psycopg.Connection[Any]) -> None:
    database.execute(_OUST)


def stand_in(database: psycopg.Connection[Any], partition_id: int) -> None:
    """For whoever steps a partition by hand. It counts as attended until the transaction ends."""
    database.execute("SELECT pg_advisory_xact_lock(%s::int, %s::int)", [LOCK_CLASS, partition_id])


def unlock(database: psycopg.Connection[Any], partition_id: int) -> None:
    database.execute("SELECT pg_advisory_unlock(%s::int, %s::int)", [LOCK_CLASS, partition_id])
