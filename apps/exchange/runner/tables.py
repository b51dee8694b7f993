"""Turns a batch's events into rows, and writes them with its journal entry in one statement."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msgspec import Struct

from apps.exchange.engine import events, views
from apps.exchange.engine.commands import Id
from apps.exchange.engine.core import Engine
from apps.exchange.engine.units import optional_text

WRITE = """
WITH journal AS (
    INSERT INTO exchange_batch (partition_id, sequence, version, day, commands, events)
    VALUES (%(partition)s, %(sequence)s, %(version)s, %(day)s, %(commands)s, %(events)s)
), orders AS (
    UPDATE exchange_order o SET
        status = n.status, reason = COALESCE(n.reason, ''), folio = COALESCE(n.folio, o.folio),
        standing_price = n.standing, open_qty = COALESCE(n.open_qty, 0), filled = o.filled + COALESCE(n.filled, 0),
        price = CASE WHEN n.terms IS NULL THEN o.price ELSE (n.terms ->> 'price')::numeric END,
        "limit" = CASE WHEN n.terms IS NULL THEN o."limit" ELSE (n.terms ->> 'limit')::numeric END,
        min_qty = CASE WHEN n.terms IS NULL THEN o.min_qty ELSE (n.terms ->> 'min_qty')::bigint END,
        until = CASE WHEN n.terms IS NULL THEN o.until ELSE (n.terms ->> 'until')::timestamptz END,
        short_for = COALESCE(n.terms ->> 'short_for', o.short_for)
    FROM json_to_recordset(%(orders)s::json) AS n (
        id bigint, status text, reason text, folio bigint, standing numeric, open_qty bigint, filled bigint, terms json
    )
    WHERE o.id = n.id RETURNING o.organisation_id
), printed AS (
    SELECT l.id AS listing, t.* FROM json_to_recordset(%(trades)s::json) AS t (
        symbol text, number bigint, at timestamptz, qty bigint, price numeric, kind text, sets_price boolean,
        short text, buy bigint, sell bigint, buyer bigint, seller bigint
    )
    JOIN exchange_listing l ON l.venue_id = %(venue)s AND l.symbol = t.symbol
), trades AS (
    INSERT INTO exchange_trade (
        listing_id, number, at, qty, price, kind, sets_price, short_for,
        buy_order_id, sell_order_id, buyer_id, seller_id
    )
    SELECT listing, number, at, qty, price, kind, sets_price, COALESCE(short, ''), buy, sell, buyer, seller
    FROM printed ORDER BY number
), minutes AS (
    INSERT INTO exchange_minute (listing_id, at, price)
    SELECT DISTINCT ON (1, 2) listing, date_trunc('minute', at), price FROM printed WHERE sets_price
    ORDER BY 1, 2, number DESC
    ON CONFLICT (listing_id, at) DO UPDATE SET price = excluded.price
), quotes AS (
    INSERT INTO exchange_quote (listing_id, data)
    SELECT l.id, q.value FROM jsonb_each(%(quotes)s::jsonb) AS q
    JOIN exchange_listing l ON l.venue_id = %(venue)s AND l.symbol = q.key
    ON CONFLICT (listing_id) DO UPDATE SET data = excluded.data
), closes AS (
    INSERT INTO exchange_close (
        listing_id, day, at, price, average, reference, volume, is_traded, day_from, based_on, last_number, is_passed_on
    )
    SELECT l.id, ((c.at - interval '1 microsecond') AT TIME ZONE 'America/Mexico_City')::date, c.at, c.price,
        c.average, c.reference, c.volume, c.is_traded, c.day_from, c.based_on, c.last_number, false
    FROM json_to_recordset(%(closes)s::json) AS c (
        symbol text, at timestamptz, price numeric, average numeric, reference numeric, volume numeric,
        is_traded boolean, day_from bigint, based_on bigint, last_number bigint
    )
    JOIN exchange_listing l ON l.venue_id = %(venue)s AND l.symbol = c.symbol
), adjustments AS (
    INSERT INTO exchange_adjustment (listing_id, at, price, last_number)
    SELECT l.id, a.at, a.price, a.last_number
    FROM json_to_recordset(%(adjustments)s::json) AS a (symbol text, at timestamptz, price numeric, last_number bigint)
    JOIN exchange_listing l ON l.venue_id = %(venue)s AND l.symbol = a.symbol
), halts AS (
    INSERT INTO exchange_halt (listing_id, cause)
    SELECT l.id, h.cause FROM json_to_recordset(%(halts)s::json) AS h (symbol text, cause text)
    JOIN exchange_listing l ON l.venue_id = %(venue)s AND l.symbol = h.symbol
), rejections AS (
    INSERT INTO exchange_rejection (id, reason, field)
    SELECT * FROM json_to_recordset(%(rejections)s::json) AS r (id bigint, reason text, field text)
)
SELECT DISTINCT organisation_id FROM orders
"""


class OrderRow(Struct, omit_defaults=True, gc=False):
    """`filled` is what this batch added."""

    id: Id
    status: str
    reason: str | None = None
    folio: int | None = None
    standing: str | None = None
    open_qty: int = 0
    filled: int = 0
    terms: dict[str, Any] | None = None


class _Rows(dict[Id, OrderRow]):
    def __missing__(self, order_id: Id) -> OrderRow:
        row = self[order_id] = OrderRow(order_id, "")
        return row


def order_rows(engine: Engine, happened: Iterable[events.Event], refused: Mapping[Id, str]) -> list[OrderRow]:
    """Each order that the batch touched, as the batch left it. `refused` holds new orders that did not get in."""
    rows = _Rows()
    for event in happened:
        if type(event) is events.Accepted or type(event) is events.Moved:
            rows[event.id].folio = event.folio
        elif type(event) is events.Cancelled:
            rows[event.id].reason = event.reason
        elif type(event) is events.Trade:
            rows[event.buy].filled += event.qty
            rows[event.sell].filled += event.qty
        elif type(event) is events.Amended:
            rows[event.id].folio = event.folio
            rows[event.id].terms = event.terms
    for row in rows.values():
        if (order := engine.tape.orders.get(row.id)) is None:
            row.status = "cancelled" if row.reason else "filled"
            continue
        row.status = "open"
        row.open_qty = order.qty
        row.standing = optional_text(order.price)
        if order.type != "limit":
            row.terms = views.terms(order)
    return [*rows.values(), *(OrderRow(order_id, "rejected", reason) for order_id, reason in refused.items())]


def list_adjustments(engine: Engine, happened: Sequence[events.Event]) -> list[dict[str, Any]]:
    """Returns a row for each price that the batch adjusted, with the number of the last trade before it."""
    rows = []
    last_number = engine.tape.trades
    for event in reversed(happened):
        if type(event) is events.Trade:
            last_number = event.number - 1
        elif type(event) is events.Adjusted:
            row = {"symbol": event.symbol, "at": engine.tape.now_text, "price": event.price, "last_number": last_number}
            rows.append(row)
    return rows[::-1]
