"""Tells open pages that something they show has changed. Only topic names travel, never data."""

from django.db import transaction
from django.http import HttpResponse

from apps.core import wakeups

CHANNEL = "cebur:live"
TOPICS_HEADER = "X-Live-Topics"


def changed(*topics: str) -> None:
    transaction.on_commit(lambda: wakeups.attempt(lambda server: server.publish(CHANNEL, " ".join(topics))))


def stream(*topics: str) -> HttpResponse:
    """A view's answer once it has authorised the topics. `streams` then holds the connection, without a thread."""
    return HttpResponse(content_type="text/event-stream", headers={TOPICS_HEADER: " ".join(topics)})
