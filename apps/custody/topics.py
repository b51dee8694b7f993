"""What pages listen to for custody's changes."""

# It says only that something moved, not whose. No client of a brokerage hears it.
LEDGER = "ledger"


def account(account_id: int) -> str:
    """What this account holds, is owed or may use has changed."""
    return f"account:{account_id}"
