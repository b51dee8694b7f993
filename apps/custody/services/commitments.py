"""What live orders may still spend or deliver. The caller holds the account's lock."""

from apps.core import sql

_REPLACE = """
    INSERT INTO custody_commitment (holder, account_id, security_id, amount) VALUES (%s, %s, %s, %s)
    ON CONFLICT (holder) DO UPDATE SET amount = excluded.amount
"""


def commit(holder: str, account_id: int, security_id: int | None, amount: int) -> None:
    """Replaces what this holder had committed."""
    if amount:
        sql.fetch(_REPLACE, [holder, account_id, security_id, amount])
    else:
        sql.fetch("DELETE FROM custody_commitment WHERE holder = %s", [holder])
