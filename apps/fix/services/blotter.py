"""The orders of one session that a transaction is working on."""

from collections.abc import Collection
from datetime import date

import msgspec
from django.db import connection

from apps.fix.models import Ticket
from apps.fix.queries.sql import as_json
from apps.fix.rules.orders import ReportedOrder

_decode = msgspec.json.Decoder(ReportedOrder).decode
# LATERAL with a limit, so that each is found by its index even while the planner takes the table for empty.
_ORDERS = """
    SELECT state FROM json_array_elements_text(%(ids)s::json) AS wanted, LATERAL (
        SELECT state FROM fix_ticket WHERE "order" = wanted::bigint AND session_id = %(session)s LIMIT 1
    ) AS found
"""
_NAMES = """
    SELECT wanted, day, "order" FROM json_array_elements_text(%(names)s::json) AS wanted, LATERAL (
        SELECT day, "order" FROM fix_name WHERE session_id = %(session)s AND name = wanted ORDER BY day DESC LIMIT 1
    ) AS found
"""
_SAVE = """
    WITH names AS (
        INSERT INTO fix_name (session_id, day, name, "order")
        SELECT %(session)s, %(day)s, key, value::bigint FROM json_each_text(%(names)s::json)
    )
    INSERT INTO fix_ticket (session_id, "order", is_open, state)
    SELECT %(session)s, id, is_open, state
    FROM json_to_recordset(%(orders)s::json) AS o (id bigint, is_open bool, state json)
    ON CONFLICT ("order", session_id) DO UPDATE SET is_open = excluded.is_open, state = excluded.state
"""


def list_open_orders(session_id: int) -> list[ReportedOrder]:
    """Returns a session's orders that work, or whose request is still to be answered."""
    rows = Ticket.objects.filter(session_id=session_id, is_open=True).order_by("order")
    return [_decode(state) for state in rows.values_list("state", flat=True)]


class Blotter:
    def __init__(self, session_id: int, today: date, *, names: Collection[str] = (), ids: Collection[int] = ()) -> None:
        """Loads the orders that have any of these ClOrdIDs or ids."""
        self._session = session_id
        self._today = today
        self._names: dict[str, tuple[date, int]] = {}
        self._new_names: dict[str, int] = {}
        self.orders: dict[int, ReportedOrder] = {}
        with connection.cursor() as cursor:
            if names:
                cursor.execute(_NAMES, {"session": session_id, "names": as_json(names)})
                self._names = {name: (day, order) for name, day, order in cursor.fetchall()}
            if wanted := {*ids, *(order for _day, order in self._names.values())}:
                cursor.execute(_ORDERS, {"session": session_id, "ids": as_json(wanted)})
                self.orders = {order.id: order for order in (_decode(state) for (state,) in cursor.fetchall())}

    def named(self, name: str) -> ReportedOrder | None:
        return self.orders[self._names[name][1]] if name in self._names else None

    def is_taken(self, name: str) -> bool:
        """Says whether a ClOrdID is in use.

        Many systems count from 1 each morning, so a name is free again once its day and its order are over.
        """
        order = self.named(name)
        return order is not None and (self._names[name][0] >= self._today or order.is_working)

    def add(self, order: ReportedOrder, name: str) -> None:
        self.orders[order.id] = order
        self._names[name] = (self._today, order.id)
        self._new_names[name] = order.id

    def save(self) -> None:
        rows = [
            {"id": order.id, "is_open": order.is_working or bool(order.requests), "state": order}
            for order in self.orders.values()
        ]
        if rows:
            lists = {
                "orders": as_json(rows),
                "names": as_json(self._new_names),
            }
            with connection.cursor() as cursor:
                cursor.execute(_SAVE, {"session": self._session, "day": self._today, **lists})
