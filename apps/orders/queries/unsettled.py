"""Trades of a firm that its own account does not show yet, or shows although they are clients'."""

from django.db import connection

_PENDING = """
    WITH uncleared AS (
        SELECT l.security_id, t.qty, t.price, (t.buyer_id = %(firm)s)::int - (t.seller_id = %(firm)s)::int AS sign
        FROM exchange_listing l LEFT JOIN clearing_cursor c ON c.listing_id = l.id
        JOIN exchange_trade t ON t.listing_id = l.id AND t.number > COALESCE(c.number, 0)
        WHERE %(firm)s IN (t.buyer_id, t.seller_id)
    ), unheard AS (
        SELECT o.security_id, t.qty, t.price, CASE o.side WHEN 'buy' THEN 1 ELSE -1 END AS sign
        FROM orders_leg g JOIN orders_order o ON o.instruction_id = g.order_id
        JOIN exchange_trade t ON g.sent_id IN (t.buy_order_id, t.sell_order_id) AND t.number > g.last_number
        WHERE g.sent_id = ANY (ARRAY(SELECT order_id FROM exchange_news WHERE organisation_id = %(firm)s))
    )
    SELECT floor(sum(CASE WHEN is_unheard THEN -GREATEST(change, 0) ELSE change END)) FROM (
        SELECT is_unheard, CASE
            WHEN %(security)s::bigint IS NULL THEN -100 * sign * qty * price
            WHEN security_id = %(security)s::bigint THEN sign * qty ELSE 0 END AS change
        FROM (SELECT false AS is_unheard, * FROM uncleared UNION ALL SELECT true, * FROM unheard) AS trades
    ) AS changes
"""


def pending(organisation_id: int, security_id: int | None) -> int:
    """What to add to its titles, or with no security its centavos. The caller holds the firm's lock."""
    with connection.cursor() as cursor:
        cursor.execute(_PENDING, {"firm": organisation_id, "security": security_id})
        return int(cursor.fetchone()[0] or 0)
