"""Redis carries only wake-ups, so nothing here may fail or delay the caller."""

import time
from collections.abc import Callable
from functools import cache

import redis
from django.conf import settings

from apps.core import clock

PAUSE_AFTER_FAILURE = 2
_HEARTBEAT, _LAST_BEAT = "cebur:heartbeat", "cebur:last-beat"
_failed_at = -float(PAUSE_AFTER_FAILURE)


@cache
def _client(url: str) -> redis.Redis:
    return redis.Redis.from_url(url, socket_timeout=0.3, socket_connect_timeout=0.3, retry=None)


def attempt(command: Callable[[redis.Redis], object]) -> object:
    """The command's answer, or None while Redis is down."""
    global _failed_at
    if time.monotonic() - _failed_at < PAUSE_AFTER_FAILURE:
        return None
    try:
        return command(_client(settings.REDIS_URL))
    except redis.RedisError:
        _failed_at = time.monotonic()
        return None


def beat() -> None:
    now = clock.wall().timestamp()
    attempt(lambda server: (server.set(_HEARTBEAT, "1", ex=10), server.set(_LAST_BEAT, now)))


def last_beat() -> float | None:
    """By the database's clock."""
    found = attempt(lambda server: server.get(_LAST_BEAT))
    return float(found) if isinstance(found, bytes) else None


def is_beating() -> bool:
    """Whether beat, Redis and a worker carried a sweep in the last ten seconds."""
    return bool(attempt(lambda server: server.exists(_HEARTBEAT)))
