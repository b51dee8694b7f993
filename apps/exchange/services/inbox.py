"""Commands reach the engine through here, in the sender's own transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from apps.core.refusals import Conflict, Refusal
from apps.exchange.engine import commands, lines
from apps.exchange.engine.reasons import REFUSALS, Refused
from apps.exchange.models import Inbox


def next_id() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT nextval(pg_get_serial_sequence('exchange_inbox', 'id'))")
        return cursor.fetchone()[0]


def next_ids(count: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(pg_get_serial_sequence('exchange_inbox', 'id')) FROM generate_series(1, %s) ORDER BY 1",
            [count],
        )
        return [row[0] for row in cursor.fetchall()]


def entry(partition_id: int, command: commands.Command, command_id: int | None = None) -> Inbox:
    """Not saved yet."""
    return Inbox(id=command_id, partition_id=partition_id, command=lines.encode(command).decode())


def send(partition_id: int, command: commands.Command, command_id: int | None = None) -> int:
    (row := entry(partition_id, command, command_id)).save(force_insert=True)
    return row.id


def refusal(reason: str) -> Conflict:
    return Conflict(reason, REFUSALS[reason])


@contextmanager
def engine_checks() -> Iterator[None]:
    """For the engine's own checks, run early so that a mistake is refused before it is sent."""
    try:
        yield
    except Refused as refused:
        raise Refusal(refused.reason, REFUSALS[refused.reason], attr=refused.field) from None
