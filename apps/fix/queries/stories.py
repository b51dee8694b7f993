"""A brokerage's order events, as the source of its clients' reports. Their ids commit in order, under its lock."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import connection

LONGEST_READ = 2000
_HEADS = """
    SELECT organisation_id, COALESCE((SELECT max(id) FROM orders_event WHERE brokerage_id = organisation_id), 0)
    FROM orders_brokerage
"""
_AFTER = """
    SELECT brokerage, e.* FROM unnest(%s::bigint[], %s::bigint[]) AS c (brokerage, seen), LATERAL (
        SELECT id, order_id FROM orders_event WHERE brokerage_id = brokerage AND id > seen ORDER BY id LIMIT %s
    ) AS e
"""


class Reading(NamedTuple):
    """`events` maps each one's id to its order."""

    events: dict[int, int]
    cursors: dict[int, int]
    has_more: bool

    @property
    def orders(self) -> set[int]:
        return set(self.events.values())


def heads() -> dict[int, int]:
    """Each brokerage's latest event."""
    with connection.cursor() as cursor:
        cursor.execute(_HEADS)
        return dict(cursor.fetchall())


def read(cursors: Mapping[int, int]) -> Reading:
    if not cursors:
        return Reading({}, {}, False)
    with connection.cursor() as cursor:
        cursor.execute(_AFTER, [list(cursors), list(cursors.values()), LONGEST_READ])
        rows = sorted(cursor.fetchall())
    latest = {brokerage: event for brokerage, event, _order in rows}
    return Reading(
        {event: order for _brokerage, event, order in rows}, {**cursors, **latest}, len(rows) >= LONGEST_READ
    )
