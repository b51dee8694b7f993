"""Plain SQL, for the few statements that every bid or order makes."""

from collections.abc import Iterable, Sequence
from typing import Any

import psycopg
from django.db import connection


def fetch(statement: str, values: Sequence[object] = ()) -> list[tuple[Any, ...]]:
    """Runs one statement, which psycopg prepares once for each connection, and returns its rows.

    Django's cursor writes values into the statement's text, which PostgreSQL shows in pg_stat_activity and logs on any
    error. These travel apart from it.
    """
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(statement, values, prepare=True)
        return cursor.fetchall() if cursor.rownumber is not None else []


def spell_array(numbers: Iterable[int]) -> str:
    """Returns whole numbers as one array value, which is far quicker to send than a list of 100,000."""
    return f"{{{','.join(map(str, numbers))}}}"
