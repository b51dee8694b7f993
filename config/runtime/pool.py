"""Lets a process's pool of connections work again as soon as PostgreSQL is back."""

from typing import Any

import psycopg
from django.db import connection

# Seconds. The pool doubles its wait after each failure to connect, so it is made to give up soon and start afresh.
RECONNECT_FOR = 1


def recover_quickly() -> None:
    pool: Any = connection.pool  # type: ignore[attr-defined]

    def check(one: psycopg.Connection[Any]) -> None:
        try:
            pool.check_connection(one)
        except psycopg.Error:
            # The rest are dead too. Found one by one, with a growing pause after each, they would time a request out.
            pool.check()
            raise

    # Django passes its own check, and takes no other.
    pool._check = check
    pool.reconnect_timeout, pool.reconnect_failed = RECONNECT_FOR, pool.check
