"""Every transfer and balance of the ledger, added up again without its triggers."""

from django.db import connection

from apps.operations.integrity.findings import Finding

_UNBALANCED = "SELECT DISTINCT transfer_id FROM custody_entry GROUP BY transfer_id, security_id HAVING sum(amount) <> 0"
_MISSTATED = """
    SELECT DISTINCT account FROM (
        SELECT account_id, security_id, -total, -reserved, -due_in, -due_out, -committed FROM custody_balance
        UNION ALL SELECT account_id, security_id, amount, 0, 0, 0, 0 FROM custody_entry
        UNION ALL SELECT account_id, security_id, 0, amount, 0, 0, 0 FROM custody_reservation
        UNION ALL SELECT account_id, security_id, 0, 0, 0, 0, amount FROM custody_commitment
        UNION ALL SELECT leg.account, leg.asset, 0, 0, greatest(leg.amount, 0), greatest(-leg.amount, 0), 0
        FROM custody_settlement s, LATERAL (VALUES
            (s.buyer_id, s.security_id, s.titles), (s.seller_id, s.security_id, -s.titles),
            (s.seller_id, NULL, s.cash), (s.buyer_id, NULL, -s.cash)
        ) AS leg (account, asset, amount)
        WHERE s.status IN ('pending', 'failed') AND s.buyer_id <> s.seller_id
            AND NOT (s.is_outside AND leg.asset IS NULL)
    ) AS part (account, asset, a, b, c, d, e)
    GROUP BY account, asset HAVING (sum(a), sum(b), sum(c), sum(d), sum(e)) <> (0, 0, 0, 0, 0)
"""
_OVERDRAWN = """
    SELECT DISTINCT a.id FROM custody_balance b JOIN custody_account a ON a.id = b.account_id
    WHERE b.total < b.reserved AND a.kind <> 'outside'
"""
# A part payment settles under its debt's source and a slash, and a call's interest under its own suffix.
_MISPAID = """
    SELECT source FROM (
        SELECT source, -interest_due - principal_due AS cash FROM custody_payout
        UNION ALL SELECT regexp_replace(source, '(:interest)?(/[0-9]+)?$', ''), cash FROM custody_settlement
        WHERE kind IN ('interest', 'redemption') AND status <> 'replaced'
    ) AS part GROUP BY source HAVING sum(cash) <> 0
"""
_CASH_MOVED = """
    SELECT DISTINCT s.id FROM custody_settlement s JOIN custody_transfer t ON t.key = s.source || '#' || s.id
    JOIN custody_entry e ON e.transfer_id = t.id WHERE s.at_depository AND e.security_id IS NULL
"""


def check() -> Finding:
    faults = []
    with connection.cursor() as cursor:
        for query, fault in (
            (_UNBALANCED, "Transfer {} does not balance."),
            (_MISSTATED, "The balances of account {} do not follow from its entries."),
            (_OVERDRAWN, "Account {} is overdrawn."),
            (_MISPAID, "The settlements of the payment {} do not add up to what it owes."),
            (_CASH_MOVED, "Settlement {} was made at the depository, and moved cash here."),
        ):
            faults += [fault.format(*row) for row in cursor.execute(query).fetchall()]
        [(entries,)] = cursor.execute("SELECT count(*) FROM custody_entry")
    return f"Ledger: {entries:,} entries, and every balance", faults
