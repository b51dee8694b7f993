"""What an account can trade with."""

from datetime import date
from typing import NamedTuple

from apps.core import sql

# What is due later than a trade made now would settle cannot pay for it.
_POWER = """
    WITH given AS NOT MATERIALIZED (SELECT %s::bigint AS account, %s::bigint AS security, %s::date AS day),
    later AS (
        SELECT * FROM custody_settlement, given WHERE status IN ('pending', 'failed') AND due_on > day
            AND account IN (buyer_id, seller_id) AND buyer_id <> seller_id
    )
    SELECT
        (SELECT total - reserved - committed - due_out + due_in FROM custody_balance, given
            WHERE account_id = account AND security_id IS NOT DISTINCT FROM security),
        (SELECT sum(CASE
            WHEN security IS NULL AND is_outside THEN 0
            WHEN security IS NULL THEN GREATEST(0, CASE WHEN seller_id = account THEN cash ELSE -cash END)
            WHEN security_id = security AND buyer_id = account THEN titles END) FROM later),
        (SELECT sum(titles) FROM later WHERE kind = 'return' AND seller_id = account AND security_id = security)
"""


class Power(NamedTuple):
    """`free` is negative for an account that owes more than it has."""

    free: int
    borrowed: int

    def to_use(self, is_short: bool = False) -> int:
        return max(0, min(self.borrowed, self.free + self.borrowed) if is_short else self.free)


def power(account_id: int, security_id: int | None, settles_on: date) -> Power:
    net, late, borrowed = (int(figure or 0) for figure in sql.fetch(_POWER, [account_id, security_id, settles_on])[0])
    return Power(net - late, borrowed)
