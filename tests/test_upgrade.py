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


@pytest.mark.parametrize("dump", sorted((ROOT / "tests/formats").glob("database-*.sql.gz")), ids=lambda path: path.name)
def test_a_released_database_opens_whole_and_goes_on(db, dump):
    """Each holds a decided auction that settles on Wednesday, a trade, and 200 still bid at 99.50."""
    given = {name: connection.settings_dict[name.upper()] for name in ("host", "port", "user", "password")}
    server, name = make_conninfo(**{k: v for k, v in given.items() if v}), dump.name.split(".")[0].replace("-", "_")
    with psycopg.connect(server, dbname="postgres", autocommit=True) as database:
        database.execute(f"CREATE DATABASE {name}")
    with psycopg.connect(url := make_conninfo(server, dbname=name)) as database:
        database.execute(gzip.decompress(dump.read_bytes()))
        database.execute("UPDATE public.core_sandbox SET clock_offset = %s - clock_timestamp()", [at(TUESDAY, 16)])
    environment = {"DATABASE_URL": url, "REDIS_URL": settings.REDIS_URL, "DJANGO_SETTINGS_MODULE": "config.settings"}
    command = [sys.executable, "-m", "tests.formats.opened"]
    run = subprocess.run(command, env=own_environment() | environment, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    found = json.loads(run.stdout)
    assert found["record holds"] and found["trades"] == ["100 @ 99.5000", "200 @ 99.5000"]
    assert found["hit rates"] == [["60000000.00", "60000000.00"], ["70000000.00", "40000000.00"]]
    # The trade from before there was custody is not settled again.
    placed = [["assignment", 600_000], ["placement", 400_000], ["placement", 600_000]]
    assert found["settlements"] == [*placed, ["trade", 200]]
