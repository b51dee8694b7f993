"""`cebur broker`: wakes when the exchange has news of a client's order, and once a second for the clock."""

import logging
import time
from collections.abc import Callable

import psycopg
from django import db

from apps.allocations.services import worker
from apps.core import failover

log = logging.getLogger(__name__)
TICK = 1.0
# Each turn holds a firm's lock, so in a rush a few large ones leave more time for taking instructions.
BETWEEN_TURNS = 0.08


def _listen(is_stopping: Callable[[], bool]) -> None:
    options = {name: value for name, value in db.connection.get_connection_params().items() if name != "cursor_factory"}
    with failover.Connection.connect(**options, autocommit=True) as listener:
        listener.execute("LISTEN cebur_news")
        next_tick = 0.0
        while not is_stopping():
            began = time.monotonic()
            worker.process_all_news()
            if time.monotonic() >= next_tick:
                next_tick = time.monotonic() + TICK
                worker.do_all_due_work()
            if list(listener.notifies(timeout=max(0, next_tick - time.monotonic()), stop_after=1)):
                # One turn answers all that have come.
                time.sleep(max(0, began + BETWEEN_TURNS - time.monotonic()))
                list(listener.notifies(timeout=0))


def run(is_stopping: Callable[[], bool]) -> None:
    while not is_stopping():
        try:
            _listen(is_stopping)
        except (psycopg.Error, db.Error) as error:
            log.warning("The broker's system lost the database, and tries again: %s", error)
            db.connection.close()
            time.sleep(1)
