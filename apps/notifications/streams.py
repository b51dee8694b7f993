"""Server-sent events. A Django view authorises each stream, and this ASGI layer keeps it open."""

import asyncio
import json
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import redis.asyncio
from django.conf import settings

from apps.notifications.live import CHANNEL, TOPICS_HEADER

PING_SECONDS = 4
BETWEEN_EVENTS = 0.2
# The browser then reconnects, and its access is checked again.
LIFETIME_SECONDS = 300


class Listener:
    """One open stream: the topics of each of its feeds, and those that changed since it last told the browser."""

    def __init__(self, topics_by_feed: dict[str, list[str]]) -> None:
        self.topics_by_feed = topics_by_feed
        self.topics = {topic for topics in topics_by_feed.values() for topic in topics}
        self.has_news = asyncio.Event()
        self._changed: set[str] = set()

    def hear(self, topic: str) -> None:
        self._changed.add(topic)
        self.has_news.set()

    def take_event(self) -> str:
        """Returns an event that gives each feed the kinds of topic that changed. Their ids stay here."""
        kinds_by_feed = {
            feed: sorted({topic.partition(":")[0] for topic in self._changed.intersection(topics)})
            for feed, topics in self.topics_by_feed.items()
        }
        name = "change" if self._changed else "ping"
        self._changed.clear()
        self.has_news.clear()
        return f"event: {name}\ndata: {json.dumps(kinds_by_feed)}\n\n"


class Hub:
    """One Redis subscription for the process, fanned out by topic."""

    def __init__(self) -> None:
        self.listeners: dict[str, set[Listener]] = defaultdict(set)
        self._task: asyncio.Task[None] | None = None

    def join(self, listener: Listener) -> None:
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._listen())
        for topic in listener.topics:
            self.listeners[topic].add(listener)

    def leave(self, listener: Listener) -> None:
        for topic in listener.topics:
            self.listeners[topic].discard(listener)
            if not self.listeners[topic]:
                del self.listeners[topic]

    def _wake(self, topics: list[str]) -> None:
        for topic in topics:
            for listener in self.listeners.get(topic, ()):
                listener.hear(topic)

    async def _listen(self) -> None:
        while True:
            with suppress(redis.RedisError, OSError):
                limits: dict[str, Any] = {"socket_connect_timeout": 1, "socket_timeout": PING_SECONDS, "retry": None}
                server = redis.asyncio.Redis.from_url(settings.REDIS_URL, **limits)
                async with server, server.pubsub() as subscription:
                    await subscription.subscribe(CHANNEL)
                    await self._relay(subscription)
            # Without Redis, pages fall back to refreshing every few seconds.
            self._wake(list(self.listeners))
            await asyncio.sleep(3)

    async def _relay(self, subscription: redis.asyncio.client.PubSub) -> None:
        """Until Redis leaves a ping unanswered. One that hangs, or whose machine vanishes, closes no connection."""
        is_pinged = False
        while (message := await subscription.get_message(timeout=PING_SECONDS)) or not is_pinged:
            is_pinged = message is None
            if message is None:
                await subscription.ping()
            elif message["type"] == "message":
                self._wake(message["data"].decode().split())
            elif message["type"] == "subscribe":
                # Something may have been missed.
                self._wake(list(self.listeners))


class LiveStreams:
    def __init__(self, app: Any) -> None:
        self.app = app
        self.hub = Hub()
        self.is_stopping: Callable[[], bool] = lambda: False

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if not scope["path"].endswith("/live/"):
            await self.app(scope, receive, send)
            return
        listener: Listener | None = None

        async def hold_back_a_stream(message: Any) -> None:
            nonlocal listener
            if message["type"] == "http.response.start":
                if topics_by_feed := dict(message["headers"]).get(TOPICS_HEADER.lower().encode()):
                    listener = Listener(json.loads(topics_by_feed))
            if listener is None:
                await send(message)

        await self.app(scope, receive, hold_back_a_stream)
        if listener:
            await self._stream(listener, receive, send)

    async def _stream(self, listener: Listener, receive: Any, send: Any) -> None:
        async def write(text: str, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        gone = asyncio.create_task(until_gone())
        self.hub.join(listener)
        # Anything may have changed since the page was drawn.
        for topic in listener.topics:
            listener.hear(topic)
        try:
            headers = {
                b"content-type": b"text/event-stream",
                b"cache-control": b"no-store",
                b"x-accel-buffering": b"no",
            }
            await send({"type": "http.response.start", "status": 200, "headers": list(headers.items())})
            await write(f"retry: 1000\n{listener.take_event()}")
            loop = asyncio.get_running_loop()
            ends = loop.time() + LIFETIME_SECONDS
            while not gone.done() and not self.is_stopping() and loop.time() < ends:
                with suppress(TimeoutError):
                    await asyncio.wait_for(listener.has_news.wait(), PING_SECONDS)
                await write(listener.take_event())
                await asyncio.sleep(BETWEEN_EVENTS)
            await write("", more=False)
        finally:
            gone.cancel()
            self.hub.leave(listener)
