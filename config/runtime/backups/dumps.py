"""The database to and from gzipped SQL."""

import gzip
import os
import shutil
import subprocess
import zlib
from collections.abc import Iterator
from typing import IO, Any

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from apps.core import failover
from apps.core.refusals import Refusal
from config.runtime import builds

# psql's own commands, and a setting that servers before 17 refuse.
_LEFT_OUT = (b"\\restrict ", b"\\unrestrict ", b"SET transaction_timeout ")
# A restore must not revive a session that has since been ended.
_SESSIONS = "django_session"


def tables(database: psycopg.Connection[Any]) -> list[str]:
    return [name for (name,) in database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]


def count_rows(database: psycopg.Connection[Any]) -> dict[str, int]:
    count = sql.SQL("SELECT count(*) FROM public.{}")
    return {
        name: database.execute(count.format(sql.Identifier(name))).fetchall()[0][0] for name in sorted(tables(database))
    }


def dump(url: str, target: IO[bytes]) -> dict[str, Any]:
    """Everything as of one instant, with no writer held up. Returns that instant and each table's rows."""
    url = failover.find_primary(url)
    with psycopg.connect(url, connect_timeout=5) as database:
        database.isolation_level, database.read_only = psycopg.IsolationLevel.REPEATABLE_READ, True
        database.execute("SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0")
        [(snapshot, taken_at)] = database.execute("SELECT pg_export_snapshot(), now()")
        if "core_auditentry" not in tables(database):
            raise Refusal("not_prepared", "That database holds nothing of cebur's.")
        options = conninfo_to_dict(url)
        # Not on the command line, which every user of the machine can read.
        password = {"PGPASSWORD": str(options.pop("password"))} if "password" in options else {}
        pg_dump = builds.choose_pg_dump(database.info.server_version // 10_000)
        command = [str(pg_dump), f"--dbname={make_conninfo('', **options)}"]
        command += [f"--snapshot={snapshot}", "--no-owner", "--no-privileges", "--no-comments", "--no-password"]
        command += ["--no-tablespaces", "--encoding=UTF8", f"--exclude-table-data={_SESSIONS}"]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=os.environ | password) as process:
            assert process.stdout and process.stderr
            with gzip.GzipFile(filename="", fileobj=target, mode="wb", compresslevel=3) as packed:
                shutil.copyfileobj(process.stdout, packed)
            cause = process.stderr.read().decode(errors="replace").strip()
        if process.returncode:
            raise Refusal("dump_failed", "The database could not be saved: %(cause)s", cause=cause)
        return {"taken_at": taken_at.isoformat(timespec="seconds"), "rows": count_rows(database) | {_SESSIONS: 0}}


def load(url: str, source: IO[bytes], rows: dict[str, int]) -> None:
    """All or nothing, into an empty database. Not through psql, which would run a file's shell commands."""
    try:
        url = failover.find_primary(url)
        with psycopg.connect(url, client_encoding="UTF8") as database, gzip.GzipFile(fileobj=source) as text:
            if tables(database):
                raise Refusal("not_empty", "The database at DATABASE_URL is not empty. Restore into a new one.")
            _run(database, iter(text))
            found = count_rows(database)
            if differing := sorted(name for name in rows | found if rows.get(name) != found.get(name)):
                message = "The backup does not hold the rows that it lists for %(tables)s."
                raise Refusal("rows_differ", message, tables=", ".join(differing))
            # The first release's backups hold them.
            database.execute(f"DELETE FROM public.{_SESSIONS}")
    except (psycopg.Error, OSError, EOFError, zlib.error) as error:
        # Only the first line: the rest could quote a sealed bid.
        cause = str(error).partition("\n")[0]
        raise Refusal("load_failed", "The database could not be restored: %(cause)s", cause=cause) from None


def _run(database: psycopg.Connection[Any], lines: Iterator[bytes]) -> None:
    statements: list[bytes] = []
    for line in lines:
        if line.startswith(b"COPY ") and line.endswith(b" FROM stdin;\n"):
            database.execute(b"".join(statements), prepare=False)
            statements.clear()
            with database.cursor().copy(line) as copy:
                for row in lines:
                    if row == b"\\.\n":
                        break
                    copy.write(row)
        elif not line.startswith(_LEFT_OUT):
            statements.append(line)
    database.execute(b"".join(statements), prepare=False)
