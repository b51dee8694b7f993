"""One partition's engine, kept in step with its journal. The caller holds the partition's lock."""

import logging
import time
import traceback
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import msgspec
import psycopg

from apps.core.calendar import day_of
from apps.exchange import topics
from apps.exchange.engine import commands, events, lines, views
from apps.exchange.engine.core import Engine
from apps.exchange.engine.units import read_time
from apps.exchange.runner import tables

log = logging.getLogger(__name__)
LARGEST_BATCH = 2000
# Seconds. A batch ends early rather than look like a hung runner, whose session the database ends.
LONGEST_BATCH = 2.0
_BAD_ROW = (psycopg.DataError, psycopg.errors.CheckViolation, psycopg.errors.NotNullViolation)
# Bounds what a standby must replay. A deep book is saved less often, as saving it costs more.
SNAPSHOT_EVERY = 20_000

_TAKE = """
    WITH taken AS (
        DELETE FROM exchange_inbox
        WHERE id = ANY (ARRAY(SELECT id FROM exchange_inbox WHERE partition_id = %s ORDER BY id LIMIT %s))
        RETURNING id, command
    )
    SELECT cebur_now(), array_agg(id ORDER BY id), string_agg(command, E'\\n' ORDER BY id) FROM taken
"""
_PUT_BACK = "INSERT INTO exchange_inbox (partition_id, id, command) SELECT %s, unnest(%s::bigint[]), unnest(%s::text[])"
_ALERT = """
    INSERT INTO exchange_setaside (partition_id, at, command, error, is_told) VALUES (%s, cebur_now(), %s, %s, false)
"""
_REJECT = """
    WITH taken AS (DELETE FROM exchange_inbox WHERE id = %(id)s),
    entry AS (UPDATE exchange_order SET status = 'rejected', reason = 'set_aside', open_qty = 0 WHERE id = %(id)s)
    INSERT INTO exchange_rejection (id, reason, field) VALUES (%(id)s, 'set_aside', '')
"""


class Diverged(Exception):
    """Replaying the journal gave other events than it holds, so this engine must not go on from it."""


class _Raised(Exception):
    """When the database refuses a batch's rows, each of its commands is one of the `suspects`."""

    def __init__(self, command_id: int | None, line: str, symbol: str | None, suspects: int = 1) -> None:
        self.suspects = suspects
        self.command_id, self.line, self.symbol, self.error = command_id, line, symbol, traceback.format_exc()


def _text(value: object) -> str:
    return lines.encode(value).decode()


class Partition:
    def __init__(
        self, database: psycopg.Connection[Any], partition_id: int, make_engine: Callable[..., Engine] = Engine
    ) -> None:
        self.database, self.id, self.make_engine = database, partition_id, make_engine
        [(self.venue_id,)] = database.execute("SELECT venue_id FROM exchange_partition WHERE id = %s", [self.id])
        self.load()

    def load(self) -> None:
        """From the last snapshot, and the journal after it."""
        self.engine = self.make_engine(remembers_ids=False)
        latest = "SELECT sequence, state FROM exchange_snapshot WHERE partition_id = %s ORDER BY sequence DESC LIMIT 1"
        sequence, state = self.database.execute(latest, [self.id]).fetchone() or (1, None)
        self.sequence: int = sequence
        if state and self.engine.apply(commands.Restore(msgspec.json.decode(state))):
            raise Diverged(f"Partition {self.id} has a snapshot that this version cannot read.")
        self.saved = self.sequence
        after = (
            "SELECT commands, events FROM exchange_batch WHERE partition_id = %s AND sequence >= %s ORDER BY sequence"
        )
        for sent, recorded in self.database.execute(after, [self.id, self.saved]):
            script = sent.split("\n")
            if lines.encode_all([e for line in script for e in lines.run(self.engine, line)]).decode() != recorded:
                raise Diverged(f"Partition {self.id} does not replay as journalled, from command {self.sequence}.")
            self.sequence += len(script)
        opened = "SELECT max(day) FROM exchange_snapshot WHERE partition_id = %s"
        [(day,)] = self.database.execute(opened, [self.id])
        self.day = day or date.min
        self.quotes: dict[str, dict[str, Any]] = {}

    def is_due(self, now: datetime) -> bool:
        return (timer := self.engine.next_timer()) is not None and timer <= read_time(now.isoformat())

    def step(self, most: int = LARGEST_BATCH) -> tuple[int, set[str]]:
        """Commits one batch. Returns how many commands it took from the inbox, and the topics to announce."""
        freezes: list[str] = []
        while True:
            try:
                with self.database.transaction():
                    done = self._batch(most, freezes)
                break
            except _Raised as raised:
                # The engine may be half way through a change, so it starts again from what is committed.
                self.load()
                if raised.suspects > 1:
                    most = raised.suspects // 2
                else:
                    self._set_aside(raised, freezes)
        if self.sequence - self.saved > max(SNAPSHOT_EVERY, 2 * len(self.engine.tape.orders)):
            self.save()
        return done

    def save(self, day: date | None = None) -> None:
        if day is None and self.saved == self.sequence:
            return
        self.database.execute(
            "WITH older AS (DELETE FROM exchange_snapshot WHERE partition_id = %(id)s AND day IS NULL) "
            "INSERT INTO exchange_snapshot (partition_id, sequence, day, state) "
            "VALUES (%(id)s, %(at)s, %(day)s, %(state)s)",
            {"id": self.id, "at": self.sequence, "day": day, "state": _text(self.engine.snapshot())},
        )
        self.saved = self.sequence

    def _batch(self, most: int, freezes: list[str]) -> tuple[int, set[str]]:
        [(now, ids, text)] = self.database.execute(_TAKE, [self.id, most])
        if not (ids or freezes or self.is_due(now)):
            return 0, set()
        if day_of(now) > self.day:
            self.day = day_of(now)
            self.save(self.day)
        own = [*(_text(commands.Freeze(symbol=symbol)) for symbol in freezes), _text(commands.Tick(at=now.isoformat()))]
        ids, sent = ids or [], text.split("\n") if ids else []
        happened, rejected, done = self._apply([None] * len(own) + ids, own + sent)
        if (done := done - len(own)) < len(ids):
            self.database.execute(_PUT_BACK, [self.id, ids[done:], sent[done:]])
        ids, script = ids[:done], own + sent[:done]
        quotes = self._changed_quotes()
        news = [event for event in happened if type(event) is events.Closed or type(event) is events.PhaseChanged]
        closed = dict.fromkeys(event.symbol for event in news if type(event) is events.Closed)
        read = {
            # An order's id is that of the command that entered it.
            "orders": tables.order_rows(self.engine, happened, {n: e.reason for n, e in rejected.items() if e.id == n}),
            "trades": [event for event in happened if type(event) is events.Trade],
            "rejections": [{"id": n, "reason": e.reason, "field": e.field or ""} for n, e in rejected.items()],
            "quotes": quotes,
            "closes": [{"symbol": symbol, **self.engine.instruments[symbol].marks.close} for symbol in closed],
            "halts": [e for e in news if type(e) is events.PhaseChanged and e.cause and e.phase == "suspended"],
        }
        journal = {"commands": "\n".join(script), "events": lines.encode_all(happened).decode(), "day": self.day}
        place = {"partition": self.id, "venue": self.venue_id, "sequence": self.sequence, "version": commands.VERSION}
        rows = {name: _text(value) for name, value in read.items()}
        try:
            members = self.database.execute(tables.WRITE, journal | place | rows).fetchall()
        except _BAD_ROW:
            raise _Raised(ids[-1] if ids else None, script[-1], None, suspects=len(ids)) from None
        self.sequence += len(script)
        self.quotes |= quotes
        changed = {topics.member(member) for (member,) in members}
        return len(ids), changed | {topics.venue(self.venue_id)} if quotes else changed

    def _apply(
        self, ids: list[int | None], script: list[str]
    ) -> tuple[list[events.Event], dict[int, events.Rejected], int]:
        """Also returns how many lines it ran."""
        engine, run, done, deadline = self.engine, lines.run, 0, time.monotonic() + LONGEST_BATCH
        happened: list[events.Event] = []
        rejected = {}
        for command_id, line in zip(ids, script, strict=True):
            try:
                found = run(engine, line)
            except Exception:
                raise _Raised(command_id, line, engine.busy_with) from None
            happened += found
            if found and command_id and type(last := found[-1]) is events.Rejected:
                rejected[command_id] = last
            done += 1
            if command_id and time.monotonic() > deadline:
                break
        return happened, rejected, done

    def _changed_quotes(self) -> dict[str, dict[str, Any]]:
        quotes = {
            symbol: views.quote(instrument)
            for symbol, instrument in self.engine.instruments.items()
            if not (symbol in self.quotes and self.quotes[symbol]["phase"] == "delisted")
        }
        return {symbol: quote for symbol, quote in quotes.items() if quote != self.quotes.get(symbol)}

    def _set_aside(self, raised: _Raised, freezes: list[str]) -> None:
        """The clock and the schedule must go on, so if one of them raised it is the instrument that is set aside."""
        log.error("Partition %s set a command aside.", self.id, exc_info=raised.__cause__ or raised.__context__)
        if raised.symbol in freezes or not (raised.symbol or raised.command_id):
            raise Diverged(f"Partition {self.id} cannot move its clock.")
        with self.database.transaction():
            self.database.execute(_ALERT, [self.id, raised.line, raised.error])
            if raised.symbol:
                freezes.append(raised.symbol)
            else:
                self.database.execute(_REJECT, {"id": raised.command_id})
