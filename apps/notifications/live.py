"""Tells open pages that something they show has changed. Only topic names travel, never data."""

import json
import threading
import time
from operator import methodcaller
from queue import SimpleQueue

from django.db import transaction
from django.http import HttpResponse

from apps.core import wakeups

CHANNEL = "cebur:live"
TOPICS_HEADER = "X-Live-Topics"
ONLY_FEED = ""
BETWEEN_MESSAGES = 0.1


class _Announcer:
    """Publishes from a thread of its own, so that no bid waits for Redis and a rush becomes a few messages."""

    def __init__(self) -> None:
        self._waiting: SimpleQueue[tuple[str, ...]] = SimpleQueue()
        self._started = threading.Lock()

    def announce(self, topics: tuple[str, ...]) -> None:
        self._waiting.put(topics)
        if self._started.acquire(blocking=False):
            threading.Thread(target=self._run, name="live", daemon=True).start()

    def _run(self) -> None:
        topics: set[str] = set()
        while True:
            while not topics or not self._waiting.empty():
                topics.update(self._waiting.get())
            # Kept until Redis takes them: pages may be listening again before this process is.
            if wakeups.attempt(methodcaller("publish", CHANNEL, " ".join(topics))) is not None:
                topics.clear()
            time.sleep(BETWEEN_MESSAGES)


_announcer = _Announcer()


def announce(*topics: str) -> None:
    """For what is already committed."""
    _announcer.announce(topics)


def changed(*topics: str) -> None:
    transaction.on_commit(lambda: announce(*topics))


class Stream(HttpResponse):
    """A view's answer once it has authorised some topics. `streams` then holds the connection, without a thread."""

    def __init__(self, topics_by_feed: dict[str, list[str]]) -> None:
        super().__init__(content_type="text/event-stream", headers={TOPICS_HEADER: json.dumps(topics_by_feed)})
        self.topics_by_feed = topics_by_feed


def stream(*topics: str) -> Stream:
    """Answers with one feed: the topics that one kind of page follows, for this user."""
    return Stream({ONLY_FEED: list(topics)})


def notices(user_id: int) -> str:
    """The topic of a user's inbox, which every page follows."""
    return f"notices:{user_id}"
