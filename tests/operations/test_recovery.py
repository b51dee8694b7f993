"""Faults that a quick kill and restart does not show."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import psutil
import pytest
import redis
from django.db import connection, transaction

from apps.core import clock, wakeups
from apps.exchange.models import Trade
from apps.exchange.runner import loop, session
from apps.notifications import live
from apps.notifications.streams import Hub, Listener
from config.celery import app, sweep
from config.runtime import valkey
from config.runtime.supervisor import Supervisor
from scripts.server import eventually
from tests.exchange.floor import Floor


def test_a_frozen_runner_is_ousted_even_when_unread_wake_ups_block_its_session(shared_market, monkeypatch):
    floor = Floor(shared_market)
    with loop.connect() as second, loop.connect() as first, connection.cursor() as cursor:
        frozen, standby = loop.Runner(first), loop.Runner(second)
        floor.send(shared_market.trader, "buy", 100, "100", until=clock.now() + timedelta(hours=1))
        assert frozen.turn()
        blocked = "SELECT FROM pg_stat_activity WHERE pid = %s AND wait_event = 'ClientWrite'"
        for number in range(200):
            cursor.execute("SELECT pg_notify('cebur_inbox', %s)", [f"{number:7000}"])
            standby.turn()
        eventually(lambda: cursor.execute(blocked, [first.info.backend_pid]).rowcount)
        floor.send(shared_market.other_trader, "sell", 100, "100")
        monkeypatch.setattr(session, "_OUST", session._OUST.replace("'16s'", "'1s'"))
        eventually(standby.turn)
        first.close()
    assert Trade.objects.get().qty == 100


def test_a_sweep_that_is_held_up_takes_only_one_thread(shared_market):
    def settle():
        sweep("custody.settle")
        connection.close()

    app.loader.import_default_modules()
    waiting = "SELECT FROM pg_locks WHERE NOT granted"
    with ThreadPoolExecutor(2) as threads, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("LOCK TABLE custody_settlement")
        first = threads.submit(settle)
        eventually(lambda: cursor.execute(waiting).rowcount)
        threads.submit(settle).result(60)
        assert not first.done()


@pytest.fixture
def own_redis(settings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    with Supervisor() as supervisor:
        settings.REDIS_URL = valkey.start(supervisor, data=folder, run=folder)
        with redis.Redis.from_url(settings.REDIS_URL) as server:
            process = psutil.Process(server.info()["process_id"])
            yield server, process
            process.resume()


def test_a_change_announced_just_after_redis_was_slow_still_reaches_pages(own_redis):
    server, process = own_redis
    with server.pubsub(ignore_subscribe_messages=True) as subscription:
        subscription.subscribe(live.CHANNEL)
        eventually(lambda: wakeups.attempt(redis.Redis.ping))
        process.suspend()
        eventually(lambda: wakeups.attempt(redis.Redis.ping) is None)
        process.resume()
        live.announce("late-news")
        eventually(lambda: b"late-news" in (subscription.get_message() or {"data": b""})["data"], 30)


def test_pages_refresh_by_themselves_while_redis_hangs_and_hear_it_again_afterwards(own_redis, monkeypatch):
    monkeypatch.setattr("apps.notifications.streams.PING_SECONDS", 1)
    server, process = own_redis

    async def watch():
        hub, listener = Hub(), Listener({"feed": ["topic"]})

        async def woken():
            await asyncio.wait_for(listener.has_news.wait(), 60)
            assert '{"feed": ["topic"]}' in listener.take_event()

        hub.join(listener)
        await woken()
        process.suspend()
        await woken()
        await woken()
        process.resume()
        deadline = time.monotonic() + 60
        while not server.publish(live.CHANNEL, "topic"):
            assert time.monotonic() < deadline
            await asyncio.sleep(0.1)
        await woken()

    asyncio.run(watch())
