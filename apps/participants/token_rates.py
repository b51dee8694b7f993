"""Limits each token's rate. A web process counts in its own memory, so a request costs no query and needs no Redis."""

import math
import threading
import time
from typing import Any

from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from apps.core.refusals import TooMany
from apps.core.refusals import translatable as _

PER_SECOND = 100
BURST = 6000
_MOST_REMEMBERED = 50_000
# By token and by whether it reads: the requests that it has left, and when that was.
_allowances: dict[tuple[int, bool], tuple[float, float]] = {}
_counting = threading.Lock()


def spend(token_id: int, is_read: bool, now: float) -> float:
    """Takes one request from an allowance that refills steadily. Returns 0, or the seconds until there is one."""
    with _counting:
        if len(_allowances) >= _MOST_REMEMBERED:
            _allowances.clear()
        left, since = _allowances.get((token_id, is_read), (BURST, now))
        left = min(BURST, left + max(0.0, now - since) * PER_SECOND)
        _allowances[token_id, is_read] = (left - 1 if left >= 1 else left, now)
    return 0 if left >= 1 else (1 - left) / PER_SECOND


class TokenThrottle(BaseThrottle):
    """Reads and changes are counted apart. What commits a firm, such as a bid, is never counted."""

    def allow_request(self, request: Request, view: Any) -> bool:
        grant: Any = request.auth
        is_read = request.method in ("GET", "HEAD", "OPTIONS") or getattr(view, "only_reads", False)
        if grant is None or (not is_read and "HTTP_IDEMPOTENCY_KEY" in request.META):
            return True
        if wait := spend(grant.token_id, is_read, time.monotonic()):
            message = _(
                "This token has made too many requests. Try again in %(seconds)s seconds. Bids are still taken."
            )
            raise TooMany("too_many_requests", message, seconds=math.ceil(wait))
        return True
