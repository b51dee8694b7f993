"""What an account can trade with."""

from datetime import date
from typing import NamedTuple

from django.db import connection

# What is due later than a trade made now would settle cannot pay for it.
_POWER = """
    WITH later AS (
        SELECT * FROM custody_settlement WHERE status IN ('pending', 'failed') AND due_on > %(day)s
            AND %(account)s IN (buyer_id, seller_id) AND buyer_id <> seller_id
    )
    SELECT
        (SELECT total - reserved - committed - due_out + due_in FROM custody_balance
            WHERE account_id = %(account)s AND security_id IS NOT DISTINCT FROM %(security)s),
        (SELECT sum(CASE
            WHEN %(security)s IS NULL THEN GREATEST(0, CASE WHEN seller_id = %(account)s THEN cash ELSE -cash END)
            WHEN security_id = %(security)s AND buyer_id = %(account)s THEN titles END) FROM later),
        (SELECT sum(titles) FROM later WHERE kind = 'return' AND seller_id = %(account)s AND security_id = %(security)s)
""".replace("%(security)s", "%(security)s::bigint")


class Power(NamedTuple):
    """`free` is negative for an account that owes more than it has."""

    free: int
    borrowed: int

    def to_use(self, is_short: bool = False) -> int:
        return max(0, min(self.borrowed, self.free + self.borrowed) if is_short else self.free)


def power(account_id: int, security_id: int | None, settles_on: date) -> Power:
    with connection.cursor() as cursor:
        cursor.execute(_POWER, {"account": account_id, "security": security_id, "day": settles_on})
        net, late, borrowed = (int(figure or 0) for figure in cursor.fetchone())
    return Power(net - late, borrowed)
