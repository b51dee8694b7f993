"""How long an offer of part of a package stands."""

from datetime import datetime, timedelta

AT_DISCRETION = timedelta(minutes=30)


def answer_by(traded_at: datetime, closes_at: datetime, *, is_discretionary: bool) -> datetime:
    """A discretionary account has its 30 minutes even when it must consent in writing."""
    return min(closes_at, traded_at + AT_DISCRETION) if is_discretionary else closes_at
