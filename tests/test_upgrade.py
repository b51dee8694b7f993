import gzip
import json
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
from django.conf import settings
from django.db import connection
from psycopg.conninfo import make_conninfo

from apps.core.calendar import at
from scripts.server import own_environment
from tests.market import TUESDAY

ROOT = Path(__file__).parents[1]


def samples(pattern):
    return pytest.mark.parametrize("dump", sorted((ROOT / "tests/formats").glob(pattern)), ids=lambda path: path.name)


def opened(dump, script, moment=None):
    """What a script of `tests/formats` prints, on a database of its own that holds the dump."""
    given = {name: connection.settings_dict[name.upper()] for name in ("host", "port", "user", "password")}
    server, name = make_conninfo(**{k: v for k, v in given.items() if v}), dump.name.split(".")[0].replace("-", "_")
    with psycopg.connect(server, dbname="postgres", autocommit=True) as database:
        database.execute(f"CREATE DATABASE {name}")
    with psycopg.connect(url := make_conninfo(server, dbname=name)) as database:
        database.execute(gzip.decompress(dump.read_bytes()))
        if moment:
            database.execute("UPDATE public.core_sandbox SET clock_offset = %s - clock_timestamp()", [moment])
    environment = {"DATABASE_URL": url, "REDIS_URL": settings.REDIS_URL, "DJANGO_SETTINGS_MODULE": "config.settings"}
    command = [sys.executable, "-m", f"tests.formats.{script}"]
    run = subprocess.run(command, env=own_environment() | environment, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return json.loads(run.stdout)


@samples("demo-*.sql.gz")
def test_a_released_demo_loses_no_row_and_still_verifies(db, dump):
    found = opened(dump, "counted")
    assert (found["lost"], found["faults"]) == ([], [])
    assert {"awards_award", "custody_loan", "orders_instruction", "allocations_fill", "fix_session"} <= {*found["read"]}


@samples("database-*.sql.gz")
def test_a_released_database_opens_whole_and_goes_on(db, dump):
    """Each holds a decided auction that settles on Wednesday, a trade, and 200 still bid at 99.50."""
    found = opened(dump, "opened", at(TUESDAY, 16))
    assert found["record holds"] and found["trades"] == ["100 @ 99.5000", "200 @ 99.5000"]
    assert found["hit rates"] == [["60000000.00", "60000000.00"], ["70000000.00", "40000000.00"]]
    # The trade from before there was custody is not settled again.
    placed = [["assignment", 600_000], ["placement", 400_000], ["placement", 600_000]]
    assert found["settlements"] == [*placed, ["trade", 200]]
