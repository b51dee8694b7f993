"""What live orders may still spend or deliver. The caller holds the account's lock."""

from apps.core import hot
from apps.custody.models import Commitment


def commit(holder: str, account_id: int, security_id: int | None, amount: int) -> None:
    """Replaces what this holder had committed."""
    if amount:
        row = hot.new(Commitment, holder=holder, account_id=account_id, security_id=security_id, amount=amount)
        hot.add(row, conflict="ON CONFLICT (holder) DO UPDATE SET amount = excluded.amount")
    else:
        hot.write(hot.prepared("DELETE FROM custody_commitment WHERE holder = %s"), [holder])
