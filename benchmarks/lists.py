"""Every list, as a page and by API and for each role, before and after a million bids and a million trades."""

import gc
import json
import re
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import history
from benchmarks.report import Line, seconds_of
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import Server, own_environment

ROLES = [
    "postor1",
    "emisor",
    "coordinador",
    "mesa",
    "bolsa1",
    "piso",
    "cliente1",
    "cumplimiento",
    "auditor",
    "operador",
]
VARIANTS = [
    "/market/orders/?show=fills",
    "/settlements/?status=open",
    "/audit/?text=ACME",
    "/settlements/?before=500000",
]
_NO_LIST = re.compile(r"live/|schema|docs|metrics|pdf|health|setup|record|sign-|/(new|edit)/")


def _addresses(patterns: Any, values: dict[str, int], prefix: str = "/") -> Iterator[str]:
    for entry in patterns:
        route = prefix + re.sub(r"<int:(\w+)>", lambda found: str(values.get(found[1], "<")), str(entry.pattern))
        if hasattr(entry, "url_patterns"):
            yield from _addresses(entry.url_patterns, values, route)
        elif "<" not in route and not _NO_LIST.search(route):
            yield route


def _look(values: dict[str, int], *, turns: int) -> dict[str, tuple[float, int]]:
    """The median milliseconds and the queries of each, by role and route."""
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext
    from django.urls import get_resolver

    from apps.participants.models import User
    from apps.participants.services import tokens
    from apps.participants.sessions import BACKEND

    found = {}
    for user in User.objects.filter(username__in=ROLES):
        secret = tokens.create_token(by=user, name="bench")[1]
        client = Client(headers={"Authorization": f"Bearer {secret}", "Host": "localhost"})
        client.force_login(user, BACKEND)
        for path in [*_addresses(get_resolver().url_patterns, values), *VARIANTS]:
            connection.queries_log.clear()
            with CaptureQueriesContext(connection) as queries:
                status, count = client.get(path).status_code, len(queries)
            if status == 200:
                times = [seconds_of(lambda: client.get(path)) for _turn in range(turns)]  # noqa: B023
                name = f"{user.username} {re.sub(r'/[0-9]+/', '/N/', path)}"
                found[name] = (1000 * statistics.median(times or [0]), count)
    return found


def _compare(demo: dict[str, Any]) -> dict[str, Any]:
    """In a process of its own, with no worker to act on the copies."""
    import django

    django.setup()
    from django.db import connection

    def sql(statement: str, *values: object) -> list[tuple[Any, ...]]:
        with connection.cursor() as cursor:
            cursor.execute(statement, values)  # type: ignore[arg-type]
            return cursor.fetchall() if cursor.description else []

    [(listing,)] = sql("SELECT min(id) FROM exchange_listing WHERE symbol = %s", demo["symbol"])
    [(firm, account)] = sql(
        "SELECT organisation_id, a.id FROM participants_user JOIN custody_account a USING (organisation_id) "
        "WHERE username = 'bolsa1' AND kind = 'own'"
    )
    values = {"auction_id": demo["decided_auction"], "listing_id": listing, "account_id": account}
    values |= {"organisation_id": firm, "venue_id": 1, "contract_id": 1, "placement_id": 1, "review_id": 1}
    before = _look(values, turns=0)
    sql("SET session_replication_role = replica")
    values["auction_id"] = history.add_auctions(sql, demo["decided_auction"])
    history.add_trades(sql, listing)
    sql("RESET session_replication_role")
    sql("VACUUM ANALYZE")
    # As a web process does.
    gc.freeze()
    gc.set_threshold(10_000)
    return {name: (ms, count - before.get(name, (0, count))[1]) for name, (ms, count) in _look(values, turns=3).items()}


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "lists") as server:
        pass
    with services.running(Supervisor(), DataDir(server.data), {}) as urls:
        environment = own_environment() | urls | {"DJANGO_SETTINGS_MODULE": "config.settings"}
        command = [sys.executable, "-m", __name__, str(server.data / "demo.json")]
        found = json.loads(subprocess.check_output(command, env=environment))
    slowest, median = max(found, key=lambda name: found[name][0]), statistics.median(ms for ms, _more in found.values())
    measured = f"median {median:.0f} ms, slowest {found[slowest][0]:.0f} ({slowest.split()[1]})"
    yield Line(f"{len(found)} lists on a million bids and trades", measured, "< 300 ms", found[slowest][0] < 300)
    for name, (ms, _more) in found.items():
        if ms >= 300:
            yield Line(f"  {name}", f"{ms:.0f} ms")
    # A list that was empty skipped the one query for its rows.
    grown = [f"{name} (+{more})" for name, (_ms, more) in found.items() if more > 1]
    yield Line("Those whose queries grew with the rows", ", ".join(grown) or "none", "none", not grown)


if __name__ == "__main__":
    print(json.dumps(_compare(json.loads(Path(sys.argv[1]).read_text()))))
