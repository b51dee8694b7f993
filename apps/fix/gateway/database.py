"""The gateway's ways to PostgreSQL: threads for Django, and connections of its own for locks and wake-ups."""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar

import psycopg
from django.db import connection

from apps.core import failover
from apps.fix.queries.health import LISTENING, LOCK_CLASS

P = ParamSpec("P")
T = TypeVar("T")


class Lane:
    """Threads for Django. More of them would only fight over the interpreter, while holding locks."""

    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(2, "fix")

    async def call(self, function: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
        def run() -> T:
            try:
                return function(*arguments, **options)
            finally:
                # Back to the pool, which replaces a connection that has died.
                connection.close()

        return await asyncio.get_running_loop().run_in_executor(self._threads, run)


# Apart, so that clients who wait for their brokerage's lock hold up no member, and a rush of Logons holds up neither.
MEMBERS = Lane()
CLIENTS = Lane()
DOOR = Lane()
HOUSE = Lane()


async def connect() -> psycopg.AsyncConnection[Any]:
    options = {name: value for name, value in connection.get_connection_params().items() if name != "cursor_factory"}
    options["application_name"] = f"cebur fix {os.getpid()}"
    options = await asyncio.to_thread(failover.aim_at_primary, options)
    return await psycopg.AsyncConnection.connect(**options, autocommit=True)


class Locks:
    """A session is held by one connection of one gateway. The locks live and die with `database`."""

    def __init__(self, database: psycopg.AsyncConnection[Any]) -> None:
        self._database = database
        # PostgreSQL would grant a lock twice to the same connection.
        self._taken: set[int] = set()

    async def announce(self) -> None:
        """A frozen gateway stops pinging, and so loses its connection and its sessions."""
        await self._database.execute("SET idle_session_timeout = '15s'")
        await self._database.execute("SELECT pg_advisory_lock_shared(%s::int, %s::int)", [LOCK_CLASS, LISTENING])

    async def ping(self) -> None:
        await self._database.execute("SELECT")

    async def take(self, session_id: int) -> bool:
        if session_id in self._taken:
            return False
        self._taken.add(session_id)
        found = await self._database.execute("SELECT pg_try_advisory_lock(%s::int, %s::int)", [LOCK_CLASS, session_id])
        if not (is_taken := await found.fetchone() == (True,)):
            self._taken.remove(session_id)
        return is_taken

    async def release(self, session_id: int) -> None:
        await self._database.execute("SELECT pg_advisory_unlock(%s::int, %s::int)", [LOCK_CLASS, session_id])
        self._taken.remove(session_id)
