"""Holds what clients were told against what is stored. It imports nothing of the product's: the checks are SQL."""

import re
import time
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

_FOLDER = Path(__file__).with_name("sql")


class Verdict(NamedTuple):
    faults: dict[str, list[str]]
    figures: dict[str, int]


def check(database_url: str, *, told: Path, mail: Path, patience: float) -> Verdict:
    """Waits for the work that may lag, and then judges one snapshot. Work still undone by then is a fault."""
    with psycopg.connect(database_url) as database:
        database.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        _wait_for_work(database, patience)
        # Read after the snapshot, so the mailbox has all that the snapshot says was sent.
        _load(database, "told_lines", told)
        _load(database, "mail_lines", mail)
        database.execute((_FOLDER / "told.sql").read_text())
        _preface, *parts = re.split(r"^-- PROMISE: (.*)$", (_FOLDER / "promises.sql").read_text(), flags=re.M)
        promises = dict(zip(parts[::2], parts[1::2], strict=True))
        promises["No work is left undone"] = (_FOLDER / "unfinished.sql").read_text()
        faults = {promise: _rows(database, queries) for promise, queries in promises.items()}
        figures: dict[str, int] = dict(database.execute((_FOLDER / "figures.sql").read_text()).fetchall())
        database.rollback()
    return Verdict(faults, figures)


def _wait_for_work(database: psycopg.Connection[Any], patience: float) -> None:
    """For as long as it moves, since PDFs are slow. The last snapshot stays open."""
    before: list[str] = []
    moved = began = time.monotonic()
    while left := _rows(database, (_FOLDER / "unfinished.sql").read_text()):
        if left != before:
            before, moved = left, time.monotonic()
        if time.monotonic() >= min(moved + patience, began + 5 * patience):
            return
        database.rollback()
        time.sleep(0.5)


def _load(database: psycopg.Connection[Any], table: str, log: Path) -> None:
    database.execute(f"CREATE TEMPORARY TABLE {table} (line jsonb)")
    with database.cursor().copy(f"COPY {table} FROM STDIN") as copy:
        # What follows the last newline is still being written.
        for line in log.read_text().split("\n")[:-1]:
            copy.write_row([line])


def _rows(database: psycopg.Connection[Any], queries: str) -> list[str]:
    cursor = database.execute(queries)
    found = cursor.fetchall()
    while cursor.nextset():
        found += cursor.fetchall()
    return [fault for (fault,) in found]
