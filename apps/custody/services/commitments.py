"""What live orders may still spend or deliver. The caller holds the account's lock."""

from django.db import connection


def commit(holder: str, account_id: int, security_id: int | None, amount: int) -> None:
    """Replaces what this holder had committed."""
    with connection.cursor() as cursor:
        if amount:
            cursor.execute(
                "INSERT INTO custody_commitment (holder, account_id, security_id, amount) VALUES (%s, %s, %s, %s) "
                "ON CONFLICT (holder) DO UPDATE SET amount = excluded.amount",
                [holder, account_id, security_id, amount],
            )
        else:
            cursor.execute("DELETE FROM custody_commitment WHERE holder = %s", [holder])
