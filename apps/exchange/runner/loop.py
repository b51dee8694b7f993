"""The runner: it takes every partition that nobody holds, and otherwise stands by."""

import logging
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from django.db import connection

from apps.exchange.runner import incidents, session
from apps.exchange.runner.partition import LARGEST_BATCH, Diverged, Partition
from apps.notifications import live

log = logging.getLogger(__name__)
LOOK_EVERY = 0.25
OUST_EVERY = 2
RETRY_DIVERGED = 60
# One look into the index for each partition. EXISTS, if planned while the inbox is empty, reads all of it.
_WAITING = """
    SELECT cebur_now(), ARRAY(
        SELECT id FROM exchange_partition p
        WHERE id = (SELECT min(partition_id) FROM exchange_inbox WHERE partition_id >= p.id)
    )
"""


def connect() -> psycopg.Connection[Any]:
    """Outside Django's pool."""
    return session.connect(**{k: v for k, v in connection.get_connection_params().items() if k != "cursor_factory"})


class Runner:
    def __init__(self, database: psycopg.Connection[Any], only: Collection[str] = ()) -> None:
        self.database = database
        self.only = only
        self.partitions: dict[int, Partition] = {}
        self.not_before: dict[int, float] = {}
        self.looked = self.ousted = 0.0

    def claim(self) -> None:
        names = (
            "SELECT p.id, v.code || '-' || p.number FROM exchange_partition p JOIN exchange_venue v ON v.id = venue_id"
        )
        for partition_id, name in self.database.execute(names).fetchall():
            is_wanted = partition_id not in self.partitions and (not self.only or name in self.only)
            if (
                is_wanted
                and time.monotonic() > self.not_before.get(partition_id, 0)
                and session.lock(self.database, partition_id)
            ):
                with self._containing_faults(partition_id):
                    self.partitions[partition_id] = Partition(self.database, partition_id)
        self.looked = time.monotonic()

    def turn(self) -> bool:
        """One batch for each partition that has work. False if none had."""
        if time.monotonic() > self.looked + LOOK_EVERY:
            self.claim()
        if time.monotonic() > self.ousted + OUST_EVERY:
            session.oust_frozen(self.database)
            self.ousted = time.monotonic()
        [(now, waiting)] = self.database.execute(_WAITING)
        busy = [one for one in self.partitions.values() if one.id in waiting or one.is_due(now)]
        for partition in busy:
            with self._containing_faults(partition.id):
                if changed := partition.step(LARGEST_BATCH)[1]:
                    live.announce(*changed)
        return bool(busy)

    def run(self, is_stopping: Callable[[], bool]) -> None:
        while not is_stopping():
            is_busy = self.turn()
            # A standby has no reason to wake for each command.
            if not self.partitions:
                time.sleep(LOOK_EVERY)
            for _notice in self.database.notifies(
                timeout=0 if is_busy or not self.partitions else LOOK_EVERY, stop_after=1
            ):
                pass
        # So that the next start, perhaps of a newer version, has nothing to replay.
        for partition in self.partitions.values():
            partition.save()

    @contextmanager
    def _containing_faults(self, partition_id: int) -> Iterator[None]:
        """Stops only this partition, whatever goes wrong with it. A fault of the database is every partition's."""
        try:
            yield
        except psycopg.Error:
            raise
        except Diverged as error:
            self._give_up(partition_id, str(error))
        except Exception as error:
            log.exception("Partition %s failed.", partition_id)
            self._give_up(partition_id, f"Partition {partition_id} raised {type(error).__name__}.")

    def _give_up(self, partition_id: int, reason: str) -> None:
        log.error("%s It is not being run.", reason)
        incidents.report(self.database, partition_id, reason, is_stopped=True)
        self.partitions.pop(partition_id, None)
        self.not_before[partition_id] = time.monotonic() + RETRY_DIVERGED
        session.unlock(self.database, partition_id)


def run(is_stopping: Callable[[], bool], only: Collection[str] = ()) -> None:
    """After any database error what is in memory may be ahead of the journal, so all of it is dropped."""
    while not is_stopping():
        try:
            with connect() as database:
                Runner(database, only).run(is_stopping)
        except psycopg.Error as error:
            log.warning("The runner starts again from its journal: %s", error)
            time.sleep(1)
