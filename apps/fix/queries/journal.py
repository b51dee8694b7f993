"""The exchange's journal, as the source of members' reports."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

import msgspec
from django.db import connection

from apps.exchange.engine import events

LONGEST_READ = 500
News = events.Accepted | events.Rejected | events.Trade | events.Cancelled | events.Amended
_Other = (
    events.Moved
    | events.PhaseChanged
    | events.Uncrossed
    | events.Closed
    | events.Adjusted
    | events.Busted
    | events.Book
)
_decode = msgspec.json.Decoder(News | _Other).decode_lines
_HEADS = """
    SELECT id, COALESCE((SELECT max(sequence) FROM exchange_batch WHERE partition_id = p.id), 0)
    FROM exchange_partition p
"""
# A batch's commands open with the clock's tick, which gives the time of all that follows.
_AFTER = """
    SELECT partition, b.* FROM unnest(%s::bigint[], %s::bigint[]) AS c (partition, seen), LATERAL (
        SELECT sequence, substring(commands FROM '"at":"([^"]+)"'), events FROM exchange_batch
        WHERE partition_id = partition AND sequence > seen ORDER BY sequence LIMIT %s
    ) AS b
"""


class Reading(NamedTuple):
    news: list[tuple[datetime, News]]
    cursors: dict[int, int]
    has_more: bool

    @property
    def orders(self) -> set[int]:
        return {order for _at, event in self.news for order in orders_in(event)}


def orders_in(event: News) -> Iterable[int]:
    ids = (event.buy, event.sell) if isinstance(event, events.Trade) else (event.id,)
    return [one for one in ids if isinstance(one, int)]


def heads() -> dict[int, int]:
    """Each partition's latest batch."""
    with connection.cursor() as cursor:
        cursor.execute(_HEADS)
        return dict(cursor.fetchall())


def read(cursors: Mapping[int, int]) -> Reading:
    """What has happened to orders after the given batch of each partition."""
    if not cursors:
        return Reading([], {}, False)
    with connection.cursor() as cursor:
        cursor.execute(_AFTER, [list(cursors), list(cursors.values()), LONGEST_READ])
        rows = sorted(cursor.fetchall())
    news: list[tuple[datetime, News]] = []
    for _partition, _sequence, time, text in rows:
        at = datetime.fromisoformat(time)
        news += [(at, event) for event in _decode(text) if isinstance(event, News)]
    return Reading(news, {**cursors, **{row[0]: row[1] for row in rows}}, len(rows) >= LONGEST_READ)
