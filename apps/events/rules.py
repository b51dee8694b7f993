"""How long things are tried and kept."""

from datetime import timedelta

AREAS = ("auctions", "markets", "custody")
MOST_WEBHOOKS = 10
MOST_RESENDS = 100
ANSWER_WITHIN = timedelta(seconds=10)
PAUSE_AFTER = timedelta(days=3)
EVENTS_KEPT = timedelta(days=90)
ATTEMPTS_KEPT = timedelta(days=30)
FAULTS = ("refused_address", "timeout", "certificate", "unreachable")
_WAITS = (1, 5, 30, 120, 600, 1800, 3600)


def find_wait(failures: int) -> timedelta:
    """Returns how long to wait after so many failures in a row."""
    return timedelta(seconds=_WAITS[min(failures, len(_WAITS)) - 1])
