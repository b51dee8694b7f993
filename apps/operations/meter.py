"""Counts and times requests. Each process adds its counts to Redis, so any of them can report the whole."""

import logging
import threading
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from typing import Any

import redis
from django.http import HttpRequest, HttpResponse

from apps.core import wakeups

BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
_KEY = "cebur:requests"
_BETWEEN_FLUSHES = 5
_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE", "HEAD")
log = logging.getLogger("cebur.requests")
_counts: Counter[str] = Counter()
_counting = threading.Lock()
_started = threading.Lock()


class MeterMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        began = time.perf_counter()
        response = self.get_response(request)
        seconds = time.perf_counter() - began
        status = response.status_code
        # The route's name and never the address, which the caller chooses.
        route = request.resolver_match.view_name if request.resolver_match else "other"
        method = request.method if request.method in _METHODS else "OTHER"
        with _counting:
            _counts[f"answers {route} {method} {status}"] += 1
            _counts[f"bucket {route} {method} {bisect_left(BUCKETS, seconds)}"] += 1
            _counts[f"microseconds {route} {method} -"] += round(seconds * 1e6)
        if _started.acquire(blocking=False):
            threading.Thread(target=_keep_flushing, name="meter", daemon=True).start()
        if log.isEnabledFor(logging.INFO):
            who = getattr(getattr(request, "user", None), "pk", None)
            fields = {"route": route, "method": method, "status": status, "ms": round(seconds * 1000, 1), "user": who}
            log.info("%s %s %s", method, route, status, extra={"fields": fields})
        return response


def _keep_flushing() -> None:
    while True:
        time.sleep(_BETWEEN_FLUSHES)
        flush()


def flush() -> None:
    with _counting:
        waiting = _counts.copy()
        _counts.clear()

    def add(server: redis.Redis) -> object:
        with server.pipeline() as batch:
            for name, count in waiting.items():
                batch.hincrby(_KEY, name, count)
            return batch.execute()

    if waiting and wakeups.attempt(add) is None:
        with _counting:
            _counts.update(waiting)


def totals() -> dict[tuple[str, ...], int]:
    """Returns the totals by kind, route, method and detail.

    They start again if Redis is wiped, as a Prometheus counter may.
    """
    flush()
    stored: Any = wakeups.attempt(lambda server: server.hgetall(_KEY)) or {}
    return {tuple(name.decode().split()): int(count) for name, count in stored.items()}
