"""Statements sent straight through libpq. Making a cursor for each costs more than a short statement takes to run."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.db import connections
from django.utils.functional import cached_property
from psycopg import errors, postgres, pq
from psycopg.adapt import Transformer

_FAILED = (pq.ExecStatus.FATAL_ERROR, pq.ExecStatus.BAD_RESPONSE)


class _Link:
    """What one of the pool's connections remembers between requests."""

    def __init__(self, connection: Any) -> None:
        # Django's reader of times is pure Python, and only sets the zone that its connections have already.
        context, oid = connection.cursor(), postgres.types["timestamptz"].oid
        context.adapters.register_loader(oid, postgres.adapters.get_loader(oid, pq.Format.TEXT))
        self.pgconn, self.adapter = connection.pgconn, Transformer(context)
        self.prepared: set[str] = set()
        self.waiting: list[str] = []
        self.is_writing_behind = False
        self.ids: dict[str, list[int]] = {}

    def fill(self, database: Any, sql: str, values: Sequence[Any]) -> str:
        literal = self.adapter.as_literal
        with database.wrap_database_errors:
            return sql % tuple(
                ["NULL" if one is None else one if type(one) is int else literal(one).decode() for one in values]
            )

    def take_waiting(self) -> str:
        ahead = "".join(self.waiting)
        self.waiting.clear()
        return ahead

    def run(self, database: Any, sql: str) -> Any:
        """Returns the result of the last statement."""
        if database.force_debug_cursor:
            database.queries_log.append({"sql": sql, "time": "0"})
        with database.wrap_database_errors:
            # psycopg would begin the transaction with its own first statement.
            if not database.autocommit and self.pgconn.transaction_status == pq.TransactionStatus.IDLE:
                sql = f"BEGIN;{sql}"
            result = self.pgconn.exec_(sql.encode())
            if result.status in _FAILED:
                if self.pgconn.status == pq.ConnStatus.BAD:
                    raise errors.OperationalError(result.get_error_message())
                raise errors.error_from_result(result)
        return result

    def flush(self, database: Any) -> None:
        if self.waiting:
            self.run(database, self.take_waiting())

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        """Sends the writes that wait ahead of Django's next statement, so every read still sees them."""
        self.flush(context["connection"])
        return execute(sql, params, many, context)


class _Thread(threading.local):
    @cached_property
    def database(self) -> Any:
        return connections["default"]


_thread = _Thread()


def _current() -> tuple[Any, _Link]:
    database = _thread.database
    if database.connection is None:
        database.ensure_connection()
    database.validate_no_broken_transaction()
    if (link := getattr(database.connection, "cebur_link", None)) is None:
        link = database.connection.cebur_link = _Link(database.connection)
    return database, link


@cache
def _numbered(sql: str) -> tuple[str, str, str]:
    """A statement's name, its definition, and its call."""
    name, count = f"hot_{hashlib.sha256(sql.encode()).hexdigest()[:16]}", sql.count("%s")
    arguments = f"({', '.join(['%s'] * count)})" if count else ""
    return name, f"PREPARE {name} AS {sql % tuple(f'${n + 1}' for n in range(count))}", f"EXECUTE {name}{arguments}"


def _call(database: Any, link: _Link, sql: str) -> str:
    name, definition, call = _numbered(sql)
    if name not in link.prepared:
        link.run(database, definition)
        link.prepared.add(name)
    return call


def prepared(sql: str) -> str:
    """The same statement, which this connection now plans only once."""
    return _call(*_current(), sql)


def rows(sql: str, values: Sequence[Any] = (), *, is_prepared: bool = True) -> list[tuple[Any, ...]]:
    """Runs a statement now, after any writes that wait."""
    database, link = _current()
    statement = link.fill(database, _call(database, link, sql) if is_prepared else sql, values)
    result = link.run(database, link.take_waiting() + statement)
    link.adapter.set_pgresult(result)
    return link.adapter.load_rows(0, result.ntuples, tuple)


def write(sql: str, params: Sequence[Any]) -> None:
    database, link = _current()
    if link.is_writing_behind:
        link.waiting.append(f"{link.fill(database, sql, params)};")
    else:
        link.run(database, link.fill(database, sql, params))


def draw_ids(tables: Sequence[str], count: int) -> None:
    """While writing behind, so that that many inserts into each need not wait for their ids. The rest leave a gap."""
    drawn = ", ".join(f"nextval('{table}_id_seq')" for table in tables)
    columns = zip(*rows(f"SELECT {drawn} FROM generate_series(1, %s::int)", [count]), strict=True)
    _current()[1].ids = {table: sorted(ids) for table, ids in zip(tables, columns, strict=True)}


def drawn_ids(table: str, count: int) -> list[int]:
    """Empty if too few are left. Those are then dropped, so that ids still rise in the order of their use."""
    left = _current()[1].ids.get(table, [])
    taken, left[:] = left[:count], left[count:]
    return taken if len(taken) == count else []


@contextmanager
def writing_behind() -> Iterator[None]:
    """Inside a transaction, saves each `write` its own round trip. A COPY does not wait for them."""
    database, link = _current()
    # An outer block's go now, so that a failure here drops only this block's.
    link.flush(database)
    was, link.is_writing_behind = link.is_writing_behind, True
    try:
        with database.execute_wrapper(link):
            yield
        link.flush(database)
    finally:
        link.is_writing_behind = was
        link.waiting.clear()
        link.ids.clear()
