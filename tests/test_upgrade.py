import gzip
import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import psycopg
import pytest
from django.conf import settings
from django.db import connection
from psycopg.conninfo import make_conninfo

from apps.core.calendar import at
from apps.notes.rules.terms import FIRST_CONVENTIONS
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import Server, eventually, own_environment
from tests.market import TUESDAY
from tests.operations.commands import cebur

ROOT = Path(__file__).parents[1]


def samples(pattern):
    return pytest.mark.parametrize("dump", sorted((ROOT / "tests/formats").glob(pattern)), ids=lambda path: path.name)


def opened(dump, script, moment=None):
    """What a script of `tests/formats` prints, on a database of its own that holds the dump."""
    given = {name: connection.settings_dict[name.upper()] for name in ("host", "port", "user", "password")}
    server = make_conninfo(**{k: v for k, v in given.items() if v})
    name = f"{script}_{dump.name.split('.')[0].replace('-', '_')}"
    with psycopg.connect(server, dbname="postgres", autocommit=True) as database:
        database.execute(f"CREATE DATABASE {name}")
    with psycopg.connect(url := make_conninfo(server, dbname=name)) as database:
        # Servers before 17 refuse this setting.
        database.execute(gzip.decompress(dump.read_bytes()).replace(b"SET transaction_timeout = 0;", b""))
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


@samples("demo-*.sql.gz")
def test_a_released_demos_notes_go_on_to_maturity_and_nothing_is_paid_twice(db, dump):
    found = opened(dump, "serviced")
    assert found["paid before"] and found["part-way"], found
    assert (found["wrong"], found["twice"], found["unpaid"], found["corrections and tax"]) == ([], 0, [], 0)
    assert found["states"] == ["matured"]


@samples("database-*.sql.gz")
def test_a_released_database_opens_whole_and_goes_on(db, dump):
    """Each holds a decided auction that settles on Wednesday, a trade, and 200 still bid at 99.50."""
    found = opened(dump, "opened", at(TUESDAY, 16))
    assert found["record holds"] and found["trades"] == ["100 @ 99.5000", "200 @ 99.5000"]
    assert found["hit rates"] == [["60000000.00", "60000000.00"], ["70000000.00", "40000000.00"]]
    # The trade from before there was custody is not settled again.
    placed = [["assignment", 600_000], ["placement", 400_000], ["placement", 600_000]]
    assert found["settlements"] == [*placed, ["trade", 200]]


@samples("backup-*.tar")
def test_a_released_backup_restores_and_its_open_auction_goes_on_to_a_verified_record(dump, tmp_path):
    """Each was taken with one bid in an open auction, a draft, and a bidder signed in."""
    known, server = json.loads(dump.with_suffix(".json").read_text()), Server(tmp_path, web_processes=1)
    assert cebur("restore", dump, "--data", server.data).stdout.endswith("Everything verifies.\n")
    with (
        services.running(Supervisor(), DataDir(server.data), {}, needs=("DATABASE_URL",)) as urls,
        psycopg.connect(urls["DATABASE_URL"]) as database,
    ):
        assert not database.execute("SELECT FROM django_session").rowcount
        database.execute("UPDATE core_sandbox SET clock_offset = %s - clock_timestamp()", [known["while_open"]])

    with server:
        issuer, (bidder, rival, *_others) = server.demo["issuer"], server.demo["bidders"]
        path = f"auctions/{known['auction']}/"
        assert server.http.get("/notices/", headers={"Cookie": f"sessionid={known['session']}"}).status_code == 302
        assert {"maximum", "settlement_date"} <= {*server.api(issuer, f"auctions/{known['draft']}/")["derived"]}

        # Here and not beside the tax's tests, whose database loses what migrations wrote once a test commits.
        years = server.sql("SELECT year, rate::text, divisor FROM servicing_taxyear WHERE year < 2027 ORDER BY year")
        assert years == [(2023, "0.1500", 365), (2024, "0.5000", 365), (2025, "0.5000", 365), (2026, "0.9000", 365)]
        assert sum(row["orders_unsent"] for row in server.api(bidder, "board/")["results"]) == 12
        assert server.api(bidder, "firm/limits/", {}, "PUT")["per_bid"] is None

        kept = "SELECT conventions, pricing FROM convocatorias_auction WHERE id = %s"
        assert server.sql(kept, known["auction"]) == [(FIRST_CONVENTIONS, "bases")]
        assert server.sql(kept, known["draft"]) == [({}, "")]

        headers = {"Authorization": f"Bearer {bidder['token']}", "Idempotency-Key": "sample"}
        retried = server.http.post(f"/api/v1/{path}bids/", json=known["bid"], headers=headers)
        assert retried.json()["receipt"] == known["receipt"]
        assert server.bid(rival, known["auction"], [{"amount": "70000000", "rate": "7.25"}])["bids"][0]["folio"] == 2

        server.travel_to(datetime.fromisoformat(known["close"]))
        choice = {"amount": "100000000"}
        choice["book_version"] = server.api(issuer, f"{path}preview/", choice)["book_version"]
        server.api(issuer, f"{path}decision/", choice)
        eventually(lambda: server.sql("SELECT FROM awards_record WHERE auction_id = %s", known["auction"]))
        (record := tmp_path / "record.json").write_text(json.dumps(server.api(bidder, f"{path}record/")))
    assert json.loads(record.read_text())["version"] in (1, 2)
    (receipt := tmp_path / "receipt.json").write_text(json.dumps(known["receipt"]))
    verified = cebur("verify", record, "--receipt", receipt)
    assert verified.returncode == 0, verified.stdout
