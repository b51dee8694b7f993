"""The flow through the inbox and a real runner, committed to PostgreSQL."""

import json
import statistics
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import psutil
import psycopg

from apps.exchange.runner import session
from apps.exchange.runner.partition import Partition
from benchmarks import flow
from benchmarks.flow import Step
from benchmarks.report import Line, seconds_of
from scripts.server import Server, eventually

ONE_AT_A_TIME, PACED, PER_SECOND = 3000, 10_000, 1000
_SEND = """
    WITH sent AS (
        SELECT * FROM json_to_recordset(%(rows)s::json)
            AS r (id bigint, side text, qty bigint, price numeric, command text)
    ), orders AS (
        INSERT INTO exchange_order (
            id, listing_id, organisation_id, user_id, created_at, side, type, qty, tif, mode, price, short_for,
            status, reason, open_qty, filled
        )
        SELECT id, %(listing)s, %(member)s, %(user)s, now(), side, 'limit', qty, 'day', '', price, '',
            'pending', '', qty, 0
        FROM sent WHERE side IS NOT NULL
    )
    INSERT INTO exchange_inbox (id, partition_id, command) SELECT id, %(partition)s, command FROM sent
"""


class Book:
    """A venue of its own, fed with the rows that the order service would write."""

    def __init__(self, server: Server, database: psycopg.Connection[Any], code: str) -> None:
        operator, trader = server.demo["operator"], server.api(server.demo["traders"][0], "me/")
        venue = server.api(operator, "venues/", {"code": code, "name": code, "is_always_open": True})["id"]
        terms = {"venue": venue, "symbol": flow.SYMBOL, "name": code, "reference": "100"}
        listing = server.api(operator, "listings/", terms)["id"]
        [(self.partition,)] = database.execute("SELECT id FROM exchange_partition WHERE venue_id = %s", [venue])
        # Far above any id that the database will hand out meanwhile.
        self.database, self.first = database, venue * 10**9
        self.owner = {
            "listing": listing,
            "member": trader["organisation"],
            "user": trader["id"],
            "partition": self.partition,
        }

    def rows(self, steps: Sequence[Step], start: int = 1) -> str:
        def row(number: int, step: Step) -> dict[str, Any]:
            command = step._replace(id=self.first + step.id).fields() | (
                {"member": self.owner["member"]} if step.side else {}
            )
            terms = {"side": step.side, "qty": step.qty, "price": step.price or None}
            return {"id": self.first + number, **terms, "command": json.dumps(command)}

        return json.dumps([row(number, step) for number, step in enumerate(steps, start)])

    def send(self, rows: str) -> None:
        self.database.execute(_SEND, self.owner | {"rows": rows})

    def oldest_waiting(self) -> int | None:
        oldest = "SELECT id FROM exchange_inbox WHERE partition_id = %s ORDER BY id LIMIT 1"
        return next((row[0] for row in self.database.execute(oldest, [self.partition])), None)

    def drain(self) -> None:
        eventually(lambda: self.oldest_waiting() is None, 300)

    def trades(self) -> flow.Trades:
        query = "SELECT buy_order_id - %s, sell_order_id - %s, qty, (price * 100)::int FROM exchange_trade "
        query += "WHERE listing_id = %s ORDER BY number"
        return self.database.execute(query, [self.first, self.first, self.owner["listing"]]).fetchall()


def _one_commit_each(server: Server, database: psycopg.Connection[Any]) -> float:
    """Takes the lock before the partition exists, so that the server's runners leave it alone."""
    [(following,)] = database.execute("SELECT max(id) + 1 FROM exchange_partition")
    assert session.lock(database, following)
    book = Book(server, database, "SINGLE")
    partition = Partition(database, book.partition)
    partition.step()
    book.send(book.rows(flow.flow()[:ONE_AT_A_TIME]))
    rate = ONE_AT_A_TIME / seconds_of(lambda: [partition.step(most=1) for _command in range(ONE_AT_A_TIME)])
    session.unlock(database, following)
    return rate


def _waits(book: Book) -> tuple[list[float], float]:
    """From before each insert until the command is seen gone from the inbox, which its events' commit does."""
    rows, waits = [book.rows([step], number) for number, step in enumerate(flow.flow()[:PACED], 1)], []
    sent: deque[tuple[int, float]] = deque()
    started = looked = time.perf_counter()
    count = 0
    while count < PACED or sent:
        # A sender that falls behind catches up in one statement, and its delay counts as waiting.
        due = min(PACED, int((time.perf_counter() - started) * PER_SECOND) + 1)
        if due > count:
            sent.extend((book.first + number + 1, started + number / PER_SECOND) for number in range(count, due))
            book.send("[" + ",".join(row[1:-1] for row in rows[count:due]) + "]")
            count = due
        if time.perf_counter() > looked + 0.002:
            oldest, looked = book.oldest_waiting(), time.perf_counter()
            while sent and (oldest is None or sent[0][0] < oldest):
                waits.append(1000 * (looked - sent.popleft()[1]))
        time.sleep(0.0005)
    return waits, PACED / (time.perf_counter() - started)


def _takeover(server: Server, book: Book) -> float:
    """From kill -9, half way through the flow, until the standby commits."""
    eventually(lambda: (book.oldest_waiting() or 0) > book.first + flow.COMMANDS // 2)
    holder = "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) "
    holder += "WHERE locktype = 'advisory' AND objid = %s"
    [(name,)] = book.database.execute(holder, [book.partition])
    [runner] = [child for child in psutil.Process(server.process.pid).children() if name.endswith(f" {child.pid}")]
    started = time.perf_counter()
    runner.kill()
    eventually(lambda: (name,) not in book.database.execute(holder, [book.partition]).fetchall())
    stalled = book.oldest_waiting()
    eventually(lambda: book.oldest_waiting() != stalled)
    return time.perf_counter() - started


def measure(server: Server) -> Iterator[Line]:
    steps = flow.flow()
    with session.connect(server.database_url) as database:
        database.execute("UNLISTEN *; RESET idle_session_timeout")
        single = _one_commit_each(server, database)
        paced = Book(server, database, "PACED")
        paced.drain()
        waits, pace = _waits(paced)
        book = Book(server, database, "BATCHED")
        book.drain()
        # As autovacuum leaves it: the runner's plans are then those for an empty inbox.
        database.execute("VACUUM ANALYZE exchange_inbox")
        time.sleep(2)
        book.send(book.rows(steps))
        rate = len(steps) / seconds_of(book.drain)
        killed = Book(server, database, "KILLED")
        killed.send(killed.rows(steps))
        takeover = _takeover(server, killed)
        killed.drain()
        expected = flow.trades_of(flow.play(flow.new_engine(), steps))
        is_same, is_whole = book.trades() == expected, killed.trades() == expected
    p99 = statistics.quantiles(waits, n=100)[98]
    yield Line("Exchange, one commit per command", f"{single:,.0f}/s")
    is_met = rate >= max(10_000, 10 * single) and is_same
    yield Line("Exchange, batched commits", f"{rate:,.0f}/s, {rate / single:.0f} x that", ">= 10,000/s, 10 x", is_met)
    measured = f"p99 {p99:.0f} ms, median {statistics.median(waits):.0f}"
    yield Line(f"Inbox to event at {pace:,.0f}/s", measured, "p99 < 50 ms", p99 < 50)
    measured = f"{takeover:.1f} s, {'the same' if is_whole else 'other'} trades"
    yield Line("Standby trading after kill -9", measured, "< 5 s", takeover < 5 and is_whole)
