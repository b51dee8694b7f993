"""PostgreSQL and Redis for one run: the outside ones where the environment names them, embedded ones otherwise."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict

from apps.core.refusals import Refusal
from config.datadir import DataDir, write_private
from config.runtime import postgres, valkey
from config.runtime.supervisor import Supervisor

_PREFIX = "cebur-run-"


@contextmanager
def running(supervisor: Supervisor, data: DataDir, environment: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Yields DATABASE_URL and REDIS_URL. On the way out it stops every child of the supervisor."""
    check_outside(environment)
    if (stale := Path(data.services().get("run", "."))).name.startswith(_PREFIX):
        shutil.rmtree(stale, ignore_errors=True)
    # Not in the data folder, whose path may be too long for a socket.
    run = Path(tempfile.mkdtemp(prefix=_PREFIX, dir="/tmp"))
    embedded = {"run": str(run)}
    try:
        write_private(data.services_file, json.dumps(embedded))
        for name, start in (("DATABASE_URL", postgres.start), ("REDIS_URL", valkey.start)):
            if not environment.get(name):
                embedded[name] = start(supervisor, data=data.path, run=run)
        write_private(data.services_file, json.dumps(embedded))
        yield {name: environment.get(name) or embedded[name] for name in ("DATABASE_URL", "REDIS_URL")}
    finally:
        supervisor.stop()
        shutil.rmtree(run, ignore_errors=True)
        data.services_file.unlink(missing_ok=True)


@contextmanager
def database_alone(data: DataDir) -> Iterator[str]:
    """For a command that has claimed the folder, and needs no Redis. Yields the database's URL."""
    if url := os.environ.get("DATABASE_URL"):
        check_outside({"DATABASE_URL": url})
        yield url
        return
    with running(Supervisor(), data, {}) as urls:
        yield urls["DATABASE_URL"]


def check_outside(environment: Mapping[str, str]) -> None:
    if url := environment.get("DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://")):
            raise Refusal("bad_url", "DATABASE_URL must start with postgresql://.")
        try:
            psycopg.connect(url, connect_timeout=5).close()
        except psycopg.Error as error:
            raise Refusal("no_database", "Cannot use DATABASE_URL: %(cause)s", cause=error) from None
    if (url := environment.get("REDIS_URL")) and not valkey.answers(url):
        raise Refusal("no_redis", "Nothing answers at REDIS_URL. It looks like redis://host:6379/0.")
    check_spelling(environment)


def check_spelling(environment: Mapping[str, str]) -> None:
    """For a role, which outlives a service that is down, and so cannot ask it."""
    try:
        conninfo_to_dict(environment.get("DATABASE_URL", ""))
    except psycopg.Error:
        raise Refusal("bad_url", "DATABASE_URL must look like postgresql://user:password@host/database.") from None
    if (url := environment.get("REDIS_URL")) and not url.startswith(("redis://", "rediss://", "unix://")):
        raise Refusal("bad_url", "REDIS_URL must start with redis://, rediss:// or unix://.")
    if (url := environment.get("EMAIL_URL")) and not url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")):
        raise Refusal("bad_url", "EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://.")
