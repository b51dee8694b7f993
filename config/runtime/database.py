"""Makes the database ready before any other process starts. Demo and real data never mix."""

import json
import sys
import time
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import ProgrammingError, connection
from django.urls import reverse

from apps.core import sandbox
from apps.core.refusals import Refusal
from apps.demo.services import gateway, seed
from apps.operations.queries import database_log
from apps.participants.credentials import setup_token
from apps.participants.models import User
from config.datadir import write_private

_LOCK = 0x43454255_50524550
# A process that hangs, or whose machine vanishes, must not keep an auction's or a brokerage's lock.
_PATIENCE = {
    "idle_in_transaction_session_timeout": "30s",
    "tcp_keepalives_idle": "10s",
    "tcp_keepalives_interval": "5s",
    "tcp_user_timeout": "30s",
}
_UNSET = "SELECT name FROM pg_settings WHERE name = ANY (%s) AND source = 'default'"


def prepare_database(fix_port: int) -> None:
    """Machines that start together take turns, so only the first migrates."""
    with connection.cursor() as cursor:
        # Not waiting inside a statement, whose snapshot would hold up the other's CREATE INDEX CONCURRENTLY.
        while not cursor.execute("SELECT pg_try_advisory_lock(%s)", [_LOCK]).fetchone()[0]:
            time.sleep(0.2)
        unset = [name for (name,) in cursor.execute(_UNSET, [list(_PATIENCE)])]
        # A migration may think for as long as it needs.
        cursor.execute("SET idle_in_transaction_session_timeout = 0")
    try:
        _limit_sessions(unset)
        _keep_bids_out_of_the_log()
        _prepare(fix_port)
    finally:
        # The lock ends with the session.
        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]


def _limit_sessions(names: list[str]) -> None:
    """As this user's defaults in this database, which also hold behind a pooler. An administrator's own stand."""
    with connection.cursor() as cursor:
        database = connection.ops.quote_name(cursor.execute("SELECT current_database()").fetchone()[0])
        for name in names:
            cursor.execute(f"ALTER ROLE SESSION_USER IN DATABASE {database} SET {name} = '{_PATIENCE[name]}'")


def _keep_bids_out_of_the_log() -> None:
    """Changes each setting that this user has the right to, and asks for the rest."""
    refused = {}
    for name, statement in database_log.needed_changes().items():
        try:
            with connection.cursor() as cursor:
                cursor.execute(statement)
        except ProgrammingError:
            refused[name] = statement
    if refused:
        print(f"cebur: {database_log.describe(refused)}", file=sys.stderr, flush=True)


def _prepare(fix_port: int) -> None:
    call_command("migrate", verbosity=0, skip_checks=True)
    is_empty = not User.objects.exists()
    if settings.DEMO:
        _prepare_demo(is_empty, fix_port)
    elif sandbox.is_sandbox():
        raise Refusal("sandbox", "This database is a demo's, and its clock can be moved. Use another one to serve.")
    elif is_empty:
        print(f"Create the first operator at {settings.SITE_URL}{reverse('open-link')}#{setup_token()}", flush=True)


def _prepare_demo(is_empty: bool, fix_port: int) -> None:
    if not sandbox.is_sandbox():
        if not is_empty:
            raise Refusal("not_a_sandbox", "This database holds real data. Use another one for the demo.")
        sandbox.create()
    file = Path(settings.DATA_FOLDER) / "demo.json"
    try:
        known = json.loads(file.read_text())
    except (FileNotFoundError, ValueError):
        known = {}
    if (current := gateway.ensure_sessions(seed.ensure_demo(known), fix_port)) != known:
        write_private(file, json.dumps(current, indent=2, ensure_ascii=False) + "\n")
