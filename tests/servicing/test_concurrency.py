"""Nothing is paid twice, by racing sweeps or after a process is killed."""

import subprocess
import sys
from decimal import Decimal
from functools import partial

import psycopg
from django.conf import settings
from django.db import connection
from psycopg.conninfo import make_conninfo

from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Call, Payout
from apps.custody.services import settlement
from apps.servicing.models import PeriodNotice
from apps.servicing.services import notes
from scripts.server import eventually, own_environment
from tests.custody.office import Office, check_ledger
from tests.races import together
from tests.servicing.notes import MAY_5, got, issue
from tests.servicing.test_arrears import pay
from tests.servicing.test_calls import CALLABLE, call
from tests.servicing.test_tax import hold, set_rate

SWEEP = "import django; django.setup(); from apps.servicing.services import notes; notes.sweep()"
BLOCKED = "SELECT FROM pg_locks WHERE relation = 'servicing_taxline'::regclass AND NOT granted"


def test_a_worker_killed_while_paying_leaves_nothing_and_racing_ones_then_pay_once(shared_market):
    office = Office(shared_market)
    set_rate(shared_market)
    note = hold(office, days=28)
    sandbox.travel_to(at(MAY_5, 9))
    given = {name: connection.settings_dict[name.upper()] for name in ("host", "port", "user", "password")}
    url = make_conninfo(dbname=connection.settings_dict["NAME"], **{k: v for k, v in given.items() if v})
    environment = {"DATABASE_URL": url, "REDIS_URL": settings.REDIS_URL, "DJANGO_SETTINGS_MODULE": "config.settings"}
    with psycopg.connect(url) as other:
        # The tax's lines are written last, when the cash has already moved.
        other.execute("LOCK servicing_taxline IN SHARE MODE")
        worker = subprocess.Popen([sys.executable, "-c", SWEEP], env=own_environment() | environment)
        try:
            eventually(lambda: other.execute(BLOCKED).rowcount)
        finally:
            worker.kill()
            worker.wait()
    assert not Payout.objects.exists() and got(office, shared_market.beta, "interest") == []

    look = partial(notes.look_at_note, note.pk)
    assert together(look, look, look, notes.sweep, settlement.settle_due) == ["done"] * 5
    paid = got(office, shared_market.alfa, "interest", "redemption", "tax", client="Fondo")
    assert paid == ["56388.89", "10000000.00", "-6904.11"]
    assert (Payout.objects.count(), PeriodNotice.objects.count()) == (2, 1)
    check_ledger()


def test_of_racing_calls_and_part_payments_only_what_fits_stands(shared_market):
    office = Office(shared_market)
    note = issue(office, is_funded=False, **CALLABLE)
    answers = together(*[partial(call, shared_market, note, MAY_5.replace(day=20))] * 3)
    assert sorted(answers) == ["already_called", "already_called", "done"] and Call.objects.count() == 1

    office.go(MAY_5.replace(day=20))
    office.give(shared_market.issuer, 250_000)
    answers = together(*[partial(pay, shared_market, note, 100_000)] * 4, settlement.settle_due, notes.sweep)
    assert sorted(answers) == ["done"] * 4 + ["not_available"] * 2
    paid = [Decimal(one) for user in (shared_market.alfa, shared_market.beta) for one in got(office, user, "interest")]
    assert sum(paid) == 200_000
    check_ledger()
