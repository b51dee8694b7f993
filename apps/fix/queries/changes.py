"""Which of a gateway's sessions have something to hear. It only decides who is woken, never what is said."""

from collections.abc import Collection
from typing import NamedTuple

from django.db import connection

from apps.fix.models import Session
from apps.fix.queries import journal, stories
from apps.fix.queries.sql import as_json

_RARE = "SELECT (SELECT count(*) FROM exchange_cancellation), (SELECT max(id) FROM exchange_setaside)"
_OWNERS = """
    SELECT DISTINCT session_id FROM json_array_elements_text(%s::json) AS wanted, LATERAL (
        SELECT session_id FROM fix_ticket WHERE "order" = wanted::bigint OFFSET 0
    ) AS found
"""


class Changes(NamedTuple):
    """With `is_rare`, every session must look at everything."""

    sessions: Collection[int] = ()
    is_rare: bool = False
    has_more: bool = False


class Lookout:
    """Follows the exchange's journal for members, or the brokerages' events for clients."""

    def __init__(self, *, for_members: bool) -> None:
        self._for_members = for_members
        self._source = journal if for_members else stories
        self._heads: dict[int, int] = {}
        self._rare: object = None

    def look(self, *, is_thorough: bool) -> Changes:
        if is_thorough or self._rare is None:
            rare = _rare_things() if self._for_members else ()
            heads = self._source.heads()
            if (rare, heads.keys()) != (self._rare, self._heads.keys()):
                self._rare = rare
                self._heads = heads
                return Changes(is_rare=True)
        reading = self._source.read(self._heads)
        self._heads = reading.cursors
        return Changes(_owners(reading.orders), has_more=reading.has_more)


def _rare_things() -> object:
    """It changes when a trade is cancelled or a command set aside."""
    with connection.cursor() as cursor:
        cursor.execute(_RARE)
        return cursor.fetchone()


def _owners(orders: Collection[int]) -> list[int]:
    if not orders:
        return []
    with connection.cursor() as cursor:
        cursor.execute(_OWNERS, [as_json(orders)])
        return [row[0] for row in cursor.fetchall()]


def standings(ids: Collection[int]) -> dict[int, tuple[bool, str, int]]:
    """Whether each is allowed, its password's digest and its rate."""
    rows = Session.objects.filter(id__in=ids).select_related("user__organisation")
    return {one.id: (_is_allowed(one), one.digest, one.messages_per_second) for one in rows}


def _is_allowed(session: Session) -> bool:
    return session.is_enabled and session.user.is_active and session.user.may_connect_from(session.address)
