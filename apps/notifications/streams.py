"""Server-sent events. A Django view authorises each stream, and this ASGI layer keeps it open."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import redis.asyncio
from django.conf import settings

from apps.notifications.live import CHANNEL, TOPICS_HEADER

PING_SECONDS = 4
# The browser then reconnects, and its access is checked again.
LIFETIME_SECONDS = 300


class Hub:
    """One Redis subscription for the process, fanned out by topic."""

    def __init__(self) -> None:
        self.listeners: dict[str, set[asyncio.Event]] = defaultdict(set)
        self._task: asyncio.Task[None] | None = None

    def join(self, topics: list[str], event: asyncio.Event) -> None:
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._listen())
        for topic in topics:
            self.listeners[topic].add(event)

    def leave(self, topics: list[str], event: asyncio.Event) -> None:
        for topic in topics:
            self.listeners[topic].discard(event)
            if not self.listeners[topic]:
                del self.listeners[topic]

    def _wake(self, topics: list[str]) -> None:
        for topic in topics:
            for event in self.listeners.get(topic, ()):
                event.set()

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
        self.app, self.hub = app, Hub()
        self.is_stopping: Callable[[], bool] = lambda: False

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if not scope["path"].endswith("/live/"):
            await self.app(scope, receive, send)
            return
        topics: list[str] = []

        async def hold_back_a_stream(message: Any) -> None:
            if message["type"] == "http.response.start":
                topics.extend(dict(message["headers"]).get(TOPICS_HEADER.lower().encode(), b"").decode().split())
            if not topics:
                await send(message)

        await self.app(scope, receive, hold_back_a_stream)
        if topics:
            await self._stream(topics, receive, send)

    async def _stream(self, topics: list[str], receive: Any, send: Any) -> None:
        async def write(text: str, more: bool = True) -> None:
            await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        changed, gone = asyncio.Event(), asyncio.create_task(until_gone())
        self.hub.join(topics, changed)
        try:
            headers = {
                b"content-type": b"text/event-stream",
                b"cache-control": b"no-store",
                b"x-accel-buffering": b"no",
            }
            await send({"type": "http.response.start", "status": 200, "headers": list(headers.items())})
            await write("retry: 1000\nevent: change\ndata:\n\n")
            loop = asyncio.get_running_loop()
            ends = loop.time() + LIFETIME_SECONDS
            while not gone.done() and not self.is_stopping() and loop.time() < ends:
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), PING_SECONDS)
                name = "change" if changed.is_set() else "ping"
                changed.clear()
                await write(f"event: {name}\ndata:\n\n")
                await asyncio.sleep(0.2)
            await write("", more=False)
        finally:
            gone.cancel()
            self.hub.leave(topics, changed)
