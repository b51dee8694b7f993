"""One coupon paid to 100,000 holders, of whom nine in ten bear ISR, by the sweep that Celery runs."""

import resource
import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from benchmarks.report import Line, seconds_of
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import own_environment

HOLDERS, BROKERAGES = 100_000, 20
ISSUED, MOVED, PAID = date(2026, 3, 4), date(2026, 3, 18), date(2026, 4, 1)

_ACCOUNTS = """
    INSERT INTO custody_account (organisation_id, kind, client, taxable_since)
    SELECT 1 + n %% %(firms)s, 'contract', n::text, CASE WHEN n %% 10 > 0 THEN %(day)s::date END
    FROM generate_series(1, %(count)s) AS n
"""
# Every holder gets titles on the issue date, and with `every` at 4 a quarter of them get more.
_TITLES = """
    WITH transfer AS (INSERT INTO custody_transfer (key, kind, memo) VALUES (%(key)s, 'issue', '') RETURNING id),
    given AS (
        SELECT id, 1 + (random() * 9999)::int AS titles FROM custody_account
        WHERE kind = 'contract' AND id %% %(every)s = 0
    )
    INSERT INTO custody_entry (transfer_id, account_id, security_id, amount, at)
    SELECT transfer.id, leg.*, cebur_now() FROM transfer, (
        SELECT id, %(note)s, titles FROM given UNION ALL SELECT %(outside)s, %(note)s, -sum(titles) FROM given
    ) AS leg
"""


def _pay(count: int) -> tuple[float, float]:
    """Returns the seconds and the process's peak of megabytes. It runs in a process and a database of its own."""
    import django

    django.setup()
    from decimal import Decimal

    from django.core.management import call_command
    from django.db import connection

    from apps.core import sandbox
    from apps.core.calendar import at
    from apps.custody.models import Movement, Settlement, Status
    from apps.custody.services import ledger, securities
    from apps.notes.rules.terms import Terms
    from apps.participants.models import Organisation, Role
    from apps.servicing.models import TaxLine
    from apps.servicing.services import notes

    call_command("migrate", verbosity=0)
    sandbox.create()
    for number in range(BROKERAGES):
        Organisation.objects.create(code=f"B{number}", name=f"B{number}", roles=[Role.BACK_OFFICE])
    issuer = Organisation.objects.create(code="BENCH", name="Bench", roles=[Role.ISSUER])
    terms = Terms.with_defaults(issue_date=ISSUED, days=364, rate=Decimal("7.25"))
    note = securities.register_note(symbol="BENCH 00126", issuer=issuer, terms=terms)
    outside = ledger.outside().id
    ledger.move("opening", Movement.DEPOSIT, "", (outside, ledger.own_account(issuer.id).id, None, 10**15))
    with connection.cursor() as cursor:
        cursor.execute("SELECT setseed(0.5)")
        cursor.execute(_ACCOUNTS, {"firms": BROKERAGES, "day": ISSUED, "count": count})
        for day, every in ((ISSUED, 1), (MOVED, 4)):
            sandbox.travel_to(at(day, 9))
            cursor.execute(_TITLES, {"key": str(day), "every": every, "note": note.pk, "outside": outside})
        cursor.execute("ANALYZE")
    sandbox.travel_to(at(PAID, 9))
    seconds = seconds_of(notes.sweep)
    assert Settlement.objects.filter(status=Status.SETTLED).count() == count
    assert TaxLine.objects.filter(withheld__gt=0, source="").count() == count - count // 10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # macOS counts bytes, and Linux kilobytes.
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def _timed(folder: Path, count: int) -> list[float]:
    (folder := folder / f"paying-{count}").mkdir()
    with services.running(Supervisor(), DataDir(folder), {}) as urls:
        environment = own_environment() | urls | {"DJANGO_SETTINGS_MODULE": "config.settings"}
        printed = subprocess.check_output([sys.executable, "-m", __name__, str(count)], env=environment)
    return [float(figure) for figure in printed.split()]


def measure(folder: Path) -> Iterator[Line]:
    small, _megabytes = _timed(folder, HOLDERS // 4)
    large, megabytes = _timed(folder, HOLDERS)
    yield Line(f"A coupon paid to {HOLDERS:,} holders, with ISR", f"{large:.1f} s", "< 60 s", large < 60)
    yield Line("Its process's peak of memory", f"{megabytes:.0f} MB", "< 500 MB", megabytes < 500)
    yield Line("A holder's cost, against a quarter as many", f"{large / 4 / small:.2f} x", "< 1.5 x", large < 6 * small)


if __name__ == "__main__":
    print(*_pay(int(sys.argv[1])))
