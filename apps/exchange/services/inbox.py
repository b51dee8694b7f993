"""Commands reach the engine through here, in the sender's own transaction."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.db import connection
from django.db.models import Model

from apps.core import sql
from apps.core.refusals import Conflict, Refusal
from apps.exchange.engine import commands, lines
from apps.exchange.engine.reasons import REFUSALS, Refused
from apps.exchange.models import Inbox


def next_id() -> int:
    return sql.fetch("SELECT nextval('exchange_inbox_id_seq')")[0][0]


def next_ids(count: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(pg_get_serial_sequence('exchange_inbox', 'id')) FROM generate_series(1, %s) ORDER BY 1",
            [count],
        )
        return [row[0] for row in cursor.fetchall()]


def send(partition_id: int, command: commands.Command, command_id: int | None = None) -> int:
    """Puts a command in a partition's inbox, and returns its id."""
    text = lines.encode(command).decode()
    command_id = command_id or next_id()
    insert = "INSERT INTO exchange_inbox (id, partition_id, command) VALUES (%s, %s, %s)"
    sql.fetch(insert, [command_id, partition_id, text])
    return command_id


def send_all(entries: Sequence[tuple[int, int, commands.Command]]) -> None:
    """Puts many commands in the inbox at once. Each entry is a command's id, its partition and the command."""
    rows = [
        {"id": command_id, "partition_id": partition_id, "command": lines.encode(command).decode()}
        for command_id, partition_id, command in entries
    ]
    insert_all(Inbox, rows)


def insert_all(model: type[Model], rows: Sequence[Mapping[str, object]]) -> None:
    """Inserts rows as one JSON document, since `bulk_create` would cost more than all of an order's checks."""
    if rows:
        table = model._meta.db_table
        defaults = {field.column: field.get_default() for field in model._meta.fields}
        with connection.cursor() as cursor:
            insert = f"INSERT INTO {table} SELECT * FROM json_populate_recordset(NULL::{table}, %s::json)"
            cursor.execute(insert, [lines.encode([{**defaults, **row} for row in rows]).decode()])


def refusal(reason: str) -> Conflict:
    return Conflict(reason, REFUSALS[reason])


@contextmanager
def engine_checks() -> Iterator[None]:
    """Turns the engine's refusals into ours, so that its checks can be run before a command is sent."""
    try:
        yield
    except Refused as refused:
        raise Refusal(refused.reason, REFUSALS[refused.reason], attr=refused.field) from None
