"""PostgreSQL and Redis for one run: the outside ones where the environment names them, embedded ones otherwise."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import psycopg

from apps.core import failover
from apps.core.refusals import Refusal
from config.addresses import check_spelling
from config.connections import check_encrypted
from config.datadir import DataDir, write_private
from config.runtime import postgres, valkey
from config.runtime.supervisor import Supervisor

_PREFIX = "cebur-run-"
_EMBEDDED: dict[str, Callable[..., str]] = {"DATABASE_URL": postgres.start, "REDIS_URL": valkey.start}


@contextmanager
def running(
    supervisor: Supervisor, data: DataDir, environment: Mapping[str, str], needs: tuple[str, ...] = tuple(_EMBEDDED)
) -> Iterator[dict[str, str]]:
    """Yields the URL of each service that it `needs`. On the way out it stops every child of the supervisor."""
    check_outside(environment)
    if (stale := Path(data.services().get("run", "."))).name.startswith(_PREFIX):
        shutil.rmtree(stale, ignore_errors=True)
    # Not in the data folder, whose path may be too long for a socket.
    run = Path(tempfile.mkdtemp(prefix=_PREFIX, dir="/tmp"))
    embedded = {"run": str(run)}
    try:
        write_private(data.services_file, json.dumps(embedded))
        for name in needs:
            if not environment.get(name):
                embedded[name] = _EMBEDDED[name](supervisor, data=data.path, run=run)
        write_private(data.services_file, json.dumps(embedded))
        yield {name: environment.get(name) or embedded[name] for name in needs}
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
    with running(Supervisor(), data, {}, needs=("DATABASE_URL",)) as urls:
        yield urls["DATABASE_URL"]


def check_outside(environment: Mapping[str, str]) -> None:
    check_spelling(environment)
    check_encrypted(environment)
    if url := environment.get("DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://")):
            raise Refusal("bad_url", "DATABASE_URL must start with postgresql://.")
        try:
            psycopg.connect(failover.find_primary(url), connect_timeout=5).close()
        except psycopg.Error as error:
            raise Refusal("no_database", "Cannot use DATABASE_URL: %(cause)s", cause=error) from None
    if (url := environment.get("REDIS_URL")) and (cause := valkey.fault(url)):
        raise Refusal("no_redis", "Nothing answers at REDIS_URL: %(cause)s", cause=cause)
