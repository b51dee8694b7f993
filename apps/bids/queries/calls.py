"""Calls the database's functions that are given a bid's figures."""

from typing import Any

import psycopg
from django.db import connection


def call_function(name: str, *values: object) -> tuple[Any, ...]:
    """Returns its one row.

    Django's cursor writes values into the statement's text, which PostgreSQL shows in pg_stat_activity and logs on any
    error. These travel apart from it.
    """
    connection.ensure_connection()
    statement = f"SELECT * FROM {name}({', '.join(['%s'] * len(values))})"
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        [row] = cursor.execute(statement, values).fetchall()
    return row
