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
                server = redis.asyncio.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, retry=None)
                async with server, server.pubsub() as subscription:
                    await subscription.subscribe(CHANNEL)
                    while True:
                        if message := await subscription.get_message(timeout=PING_SECONDS):
                            # On subscribing, wake everyone: something may have been missed.
                            is_news = message["type"] == "message"
                            self._wake(message["data"].decode().split() if is_news else list(self.listeners))
            # Without Redis, pages fall back to refreshing every few seconds.
            self._wake(list(self.listeners))
            await asyncio.sleep(3)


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
