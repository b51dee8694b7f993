"""One partition's engine, kept in step with its journal. The caller holds the partition's lock."""

import logging
import time
import traceback
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

import msgspec
import psycopg

from apps.core.calendar import day_of
from apps.exchange import topics
from apps.exchange.engine import commands, events, lines, views
from apps.exchange.engine.core import Engine
from apps.exchange.engine.units import read_time
from apps.exchange.runner import incidents, tables

log = logging.getLogger(__name__)
LARGEST_BATCH = 2000
# Seconds. A batch ends early rather than look like a hung runner, whose session the database ends.
LONGEST_BATCH = 2.0
_BAD_ROW = (psycopg.DataError, psycopg.errors.CheckViolation, psycopg.errors.NotNullViolation)
# Bounds what a standby must replay. A deep book is saved less often, as saving it costs more.
SNAPSHOT_EVERY = 20_000

# It is often planned while the inbox is empty, so it is written for only one plan to fit. With `=` PostgreSQL may
# walk the primary key, and if it deletes by `id`, version 15 may read a whole index for each row.
_TAKE = """
    WITH taken AS (
        DELETE FROM exchange_inbox WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM exchange_inbox WHERE partition_id BETWEEN %(partition)s AND %(partition)s
            ORDER BY partition_id, id LIMIT %(most)s
        ))
        RETURNING id, command
    )
    SELECT cebur_now(), array_agg(id ORDER BY id), string_agg(command, E'\\n' ORDER BY id) FROM taken
"""
_SNAPSHOTS = "SELECT id, sequence FROM exchange_snapshot WHERE partition_id = %s ORDER BY sequence DESC, id DESC"
_JOURNAL = """
    SELECT sequence, commands, events FROM exchange_batch WHERE partition_id = %s AND sequence >= %s
    ORDER BY sequence LIMIT 50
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
        self.command_id = command_id
        self.line = line
        self.symbol = symbol
        self.error = traceback.format_exc()


def _text(value: object) -> str:
    return lines.encode(value).decode()


class Partition:
    def __init__(
        self, database: psycopg.Connection[Any], partition_id: int, make_engine: Callable[..., Engine] = Engine
    ) -> None:
        self.database = database
        self.id = partition_id
        self.make_engine = make_engine
        [(self.venue_id,)] = database.execute("SELECT venue_id FROM exchange_partition WHERE id = %s", [self.id])
        self.load()

    def load(self) -> None:
        """Builds the engine from the newest snapshot that the journal agrees with, or else from the journal alone.

        The snapshots that it had to pass over are then written again.
        """
        damaged: dict[int, int] = {}
        failed_at: set[int] = set()
        for snapshot_id, sequence in self.database.execute(_SNAPSHOTS, [self.id]).fetchall():
            if self._restore(snapshot_id, sequence):
                try:
                    states = self._replay(keep_before=set(damaged.values()))
                    break
                except Diverged:
                    # When two starts fail at the same command, the fault is not a snapshot's.
                    if self.sequence in failed_at:
                        raise
                    failed_at.add(self.sequence)
            damaged[snapshot_id] = sequence
        else:
            self._start_empty(sequence=1)
            states = self._replay(keep_before=set(damaged.values()))
        if damaged:
            self._repair(damaged, states)
        opened = "SELECT max(day) FROM exchange_snapshot WHERE partition_id = %s"
        [(day,)] = self.database.execute(opened, [self.id])
        self.day = day or date.min
        self.quotes: dict[str, dict[str, Any]] = {}

    def _start_empty(self, sequence: int) -> None:
        self.engine: Engine = self.make_engine(remembers_ids=False, version=commands.FIRST_VERSION)
        self.sequence: int = sequence
        self.saved: int = sequence

    def _restore(self, snapshot_id: int, sequence: int) -> bool:
        """Starts a new engine from a snapshot. Returns whether it could be read."""
        self._start_empty(sequence)
        [(state,)] = self.database.execute("SELECT state FROM exchange_snapshot WHERE id = %s", [snapshot_id])
        try:
            return not self.engine.apply(commands.Restore(msgspec.json.decode(state)))
        except Exception:  # Damage can take any shape.
            return False

    def _replay(self, keep_before: set[int]) -> dict[int, str]:
        """Runs the journal to its end. Returns the engine's state before each of the commands in `keep_before`."""
        states = {}
        for sequence, sent, recorded in self._journal():
            if self.sequence in keep_before:
                states[self.sequence] = _text(self.engine.snapshot())
            script = sent.split("\n")
            if sequence != self.sequence or not self._replays_as(script, recorded):
                raise Diverged(f"Partition {self.id} does not replay as journalled, from command {self.sequence}.")
            self.sequence += len(script)
        if self.sequence in keep_before:
            states[self.sequence] = _text(self.engine.snapshot())
        if unreached := keep_before - states.keys():
            raise Diverged(f"Partition {self.id} has no journal that leads to command {min(unreached)}.")
        return states

    def _journal(self) -> Iterator[tuple[int, str, str]]:
        """In pages, so that a long replay neither fills the memory nor looks like a hung session."""
        while page := self.database.execute(_JOURNAL, [self.id, self.sequence]).fetchall():
            yield from page

    def _replays_as(self, script: list[str], recorded: str) -> bool:
        try:
            happened = [event for line in script for event in lines.run(self.engine, line)]
        except Exception:  # It did not raise when it was journalled, so the state or the text is damaged.
            return False
        return lines.encode_all(happened).decode() == recorded

    def _repair(self, damaged: dict[int, int], states: dict[int, str]) -> None:
        """`damaged` gives each snapshot's sequence by its id."""
        text = f"Partition {self.id} rebuilt its snapshots from the journal, from command {min(damaged.values())}."
        log.warning(text)
        with self.database.transaction():
            for snapshot_id, sequence in damaged.items():
                rewrite = "UPDATE exchange_snapshot SET state = %s WHERE id = %s"
                self.database.execute(rewrite, [states[sequence], snapshot_id])
            incidents.report(self.database, self.id, text, is_stopped=False)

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
        [(now, ids, text)] = self.database.execute(_TAKE, {"partition": self.id, "most": most})
        if not (ids or freezes or self.is_due(now)):
            return 0, set()
        if day_of(now) > self.day:
            self.day = day_of(now)
            self.save(self.day)
        own = [*(_text(commands.Freeze(symbol=symbol)) for symbol in freezes), _text(commands.Tick(at=now.isoformat()))]
        if self.engine.tape.version < commands.VERSION:
            own.insert(0, _text(commands.Upgrade(commands.VERSION)))
        ids = ids or []
        sent = text.split("\n") if ids else []
        happened, rejected, done = self._apply([None] * len(own) + ids, own + sent)
        if (done := done - len(own)) < len(ids):
            self.database.execute(_PUT_BACK, [self.id, ids[done:], sent[done:]])
        ids = ids[:done]
        script = own + sent[:done]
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
            "adjustments": tables.list_adjustments(self.engine, happened),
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
        engine = self.engine
        run = lines.run
        done = 0
        deadline = time.monotonic() + LONGEST_BATCH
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
            if not (instrument.phase == "delisted" == self.quotes.get(symbol, {}).get("phase"))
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
