"""What `cebur doctor` looks at. Each check yields a status and a sentence, and never a secret."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.core.mail import get_connection
from django.db import connection
from django.utils.module_loading import import_string

from apps.core import failover
from config.datadir import DataDir, is_signing_key
from config.runtime import builds, fonts, keyfiles, listeners, valkey
from config.runtime.builds import OLDEST_POSTGRES

Verdicts = Iterator[tuple[str, str]]
# Seconds. FIX refuses a message whose time is two minutes from this machine's.
SKEW_WARNS, SKEW_FAILS = 1, 60
LEAST_FREE_BYTES = 2**30
# One that is enabled only for a replica does not fire either.
_DISABLED = """
    SELECT string_agg(tgname || ' on ' || tgrelid::regclass, ', ') FROM pg_trigger WHERE tgenabled IN ('D', 'R')
"""
_ABSENT = {
    "clock": "No sweep has run in ten seconds. Start `cebur beat` and `cebur worker`.",
    "exchange": "A partition has no runner. Start `cebur runner`.",
    "fix": "No gateway is listening. Start `cebur fix`.",
}


class Finding(NamedTuple):
    name: str
    status: str
    detail: str


def run() -> list[Finding]:
    found = attempt("keys", _keys) + (database := attempt("database", _database))
    can_ask = all(one.status != "failed" for one in database)
    asked = {"durability": _durability, "logging": _logging, "clock": _clock, "processes": _processes, "desk": _desk}
    for name, check in asked.items():
        found += attempt(name, check) if can_ask else [Finding(name, "warning", "Not checked, as the database fails.")]
    rest = {"redis": _redis, "mail": _mail, "fonts": _fonts, "tls": _tls, "builds": _builds, "disk": _disk}
    for name, check in rest.items():
        found += attempt(name, check)
    return found


def attempt(name: str, check: Callable[[], Iterable[tuple[str, str]]]) -> list[Finding]:
    found = []
    try:
        for verdict in check():
            found.append(Finding(name, *verdict))
    except Exception as error:  # Whatever breaks one check is one more finding, and the rest still run.
        found.append(Finding(name, "failed", str(error).partition("\n")[0] or type(error).__name__))
    return found


def _row(query: str) -> tuple[Any, ...]:
    with connection.cursor() as cursor:
        return cursor.execute(query).fetchone()


def _keys() -> Verdicts:
    from apps.core import keys

    if not settings.KEYS_ARE_KEPT:
        yield from (("failed", problem.detail()) for problem in keyfiles.problems(DataDir(Path(settings.DATA_FOLDER))))
    elif faults := list(_key_faults()):
        yield from (("failed", fault) for fault in faults)
    else:
        mark = hashlib.sha256(f"cebur doctor {settings.SECRET_KEY}".encode()).hexdigest()[:8]
        public = f"Public key {keys.public_key()}, after {len(keys.earlier_keys())} earlier"
        yield "ok", f"{public}; secret key's mark {mark}. Every machine must show the same."
    for path in sorted(Path(settings.DATA_FOLDER).glob("*.key")):
        if path.stat().st_mode & 0o077:
            yield "failed", f"Other users can reach {path}. Run chmod 600 on it."


def _key_faults() -> Iterator[str]:
    if not is_signing_key(settings.SIGNING_KEY):
        yield "The signing key is not 64 hex digits."
    if len(settings.SECRET_KEY) < 32:
        yield "The secret key is under 32 characters, and operation codes are made from it."
    try:
        history = json.loads(settings.KEY_HISTORY or "[]")
    except ValueError:
        history = None
    if not isinstance(history, list):
        yield "The key history is not as `cebur rotate-key` gave it."


def _is_named(service: str) -> bool:
    return bool(os.environ.get(service) or DataDir(Path(settings.DATA_FOLDER)).services().get(service))


def _database() -> Verdicts:
    from config.runtime import schema

    if not _is_named("DATABASE_URL"):
        yield "failed", f"No server is running on {settings.DATA_FOLDER}, and DATABASE_URL is not set."
        return
    # Outside the pool, which would hide the cause behind its own timeout.
    with failover.Connection.connect(**connection.get_connection_params()) as database:
        version = database.info.server_version // 10_000
    if version < OLDEST_POSTGRES:
        yield "failed", f"PostgreSQL {version} is too old. Use {OLDEST_POSTGRES} or later."
    elif schema.unknown():
        yield "failed", "A later release has migrated it. Upgrade this machine."
    elif pending := schema.pending():
        yield "failed", f"{len(pending)} migrations are not applied. Run `cebur prepare`."
    else:
        yield "ok", f"PostgreSQL {version}, with this release's schema."


def _durability() -> Verdicts:
    names = ("fsync", "synchronous_commit", "full_page_writes")
    if off := [name for name in names if _row(f"SHOW {name}") == ("off",)]:
        yield "failed", f"With {' and '.join(off)} off, a crash can lose what was acknowledged."
    if disabled := _row(_DISABLED)[0]:
        yield "failed", f"These triggers are disabled: {disabled}."
    if is_replica := _row("SHOW session_replication_role") == ("replica",):
        yield "failed", "With session_replication_role set to replica, no trigger fires."
    if not (off or disabled or is_replica):
        yield "ok", "Commits reach the disk, and no trigger is disabled."
    yield from _standby()
    if _row("SHOW idle_in_transaction_session_timeout") == ("0",):
        yield "warning", "With idle_in_transaction_session_timeout off, a process that hangs keeps its locks."


def _standby() -> Verdicts:
    from apps.operations.queries import standby

    if standby.is_neglected():
        advice = "Set synchronous_standby_names, and leave synchronous_commit on."
        yield "failed", f"Commits wait for no standby, so a promotion can lose what was acknowledged. {advice}"
    elif standby.is_awaited():
        yield "ok", "A synchronous standby confirms each commit."


def _logging() -> Verdicts:
    from apps.operations.queries import database_log

    if changes := database_log.needed_changes():
        yield "failed", database_log.describe(changes)
    else:
        yield "ok", "PostgreSQL's log quotes no statement or row, and so no bid."


def _clock() -> Verdicts:
    _row("SELECT 1")
    before = time.time()
    theirs, is_sandbox = _row("SELECT clock_timestamp(), EXISTS (SELECT FROM core_sandbox)")
    # The database read its clock somewhere within the round trip.
    skew = max(0, before - theirs.timestamp(), theirs.timestamp() - time.time())
    status = "failed" if skew > SKEW_FAILS else "warning" if skew > SKEW_WARNS else "ok"
    yield status, f"This machine is {skew:.3f} s from the database's clock.{' Keep both on NTP.' * (status != 'ok')}"
    if is_sandbox:
        yield "warning", "This database is a demo's, and its clock can be moved."


def _processes() -> Verdicts:
    from apps.fix.queries.health import is_listening

    checks = dict(settings.HEALTH_CHECKS)
    if not (hears_sweeps := _redis_answers()):
        del checks["clock"]
        yield "warning", "Sweeps were not checked, as Redis fails."
    absent = [name for name, check in checks.items() if not import_string(check)()]
    yield from (("failed", _ABSENT.get(name, f"The health check {name!r} fails.")) for name in absent)
    if hears_sweeps and not absent:
        gateway = "a FIX gateway listens" if is_listening() else "no FIX session needs a gateway"
        yield "ok", f"Sweeps run, every partition has a runner, and {gateway}."


def _redis_answers() -> bool:
    """With none named, whatever listens at the default address is not this installation's."""
    return _is_named("REDIS_URL") and valkey.answers(settings.REDIS_URL)


def _redis() -> Verdicts:
    if not _is_named("REDIS_URL"):
        yield "failed", f"No server is running on {settings.DATA_FOLDER}, and REDIS_URL is not set."
    elif cause := valkey.fault(settings.REDIS_URL):
        yield "failed", f"Nothing answers at REDIS_URL: {cause}"
    else:
        yield "ok", "It answers."


def _mail() -> Verdicts:
    if not settings.MAIL_IS_SET_UP:
        yield "warning", "EMAIL_URL is not set, so notices are only shown on the site."
        return
    with get_connection():
        yield "ok", "The mail server takes a connection. Nothing was sent."


def _desk() -> Verdicts:
    from apps.convocatorias.queries import desk

    if desk.contact().strip():
        yield "ok", "Bidders are told how to reach the control desk."
    else:
        yield "warning", "A bidder who loses the connection has no number to call. Save one under Mesa de control."


def _fonts() -> Verdicts:
    # In a process of its own, as Pango crashes where there is no font at all.
    command = [sys.executable, "-P", str(Path(__file__).with_name("fonts.py")), str(settings.ASSETS / "static/pdf.css")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    if done.returncode == 0:
        yield "ok", f"A PDF renders, in {done.stdout.strip()}."
    elif done.returncode == fonts.NO_PANGO:
        yield "failed", "PDFs need the system's Pango library. `make install` installs or names it."
    elif done.returncode in (fonts.NO_FONT, -signal.SIGSEGV, -signal.SIGABRT, -signal.SIGTRAP):
        yield "failed", "No font has Spanish letters. Install one, such as DejaVu Sans Mono."
    else:
        cause = done.stderr.strip().rpartition("\n")[2] or f"it ended with status {done.returncode}"
        yield "failed", f"A PDF does not render: {cause}"


def _tls() -> Verdicts:
    if not settings.SITE_URL.startswith("https://"):
        yield "warning", "CEBUR_URL is not https, so passwords and bids are safe only on this machine."
    if listeners.fix_tls(os.environ):
        yield "ok", "The FIX gateway's certificate and key load."


def _builds() -> Verdicts:
    data = Path(settings.DATA_FOLDER)
    if (data / "postgres").is_dir():
        used = [builds.choose_postgres(data), *([] if os.environ.get("REDIS_URL") else [builds.choose_redis()])]
        yield "ok", f"This folder opens with {' and '.join(one.describe() for one in used)}."


def _disk() -> Verdicts:
    if (Path(settings.DATA_FOLDER) / "postgres").is_dir():
        free = shutil.disk_usage(settings.DATA_FOLDER).free
        yield "ok" if free > LEAST_FREE_BYTES else "warning", f"{free / 2**30:.1f} GB are free for the database."
