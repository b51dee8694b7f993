"""Trades through clearing and into the ledger, by the tasks that Celery runs."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Line, seconds_of
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import own_environment

TRADES, MEMBERS, SHARES = 100_000, 30, 20

_TRADES = """
    INSERT INTO exchange_trade (
        listing_id, number, at, qty, price, kind, sets_price, short_for,
        buy_order_id, sell_order_id, buyer_id, seller_id
    )
    SELECT 1 + n %% %(shares)s, 1 + n / %(shares)s, cebur_now(), 1 + (random() * 999)::int,
        round((90 + random() * 20)::numeric, 2), 'lit', true, '', n, n,
        1 + floor(random() * %(members)s), 1 + floor(random() * %(members)s)
    FROM generate_series(0, %(count)s - 1) AS n
"""


def _settle(count: int) -> float:
    """In a process and a database of its own. The last member has no cash, so that some settlements fail."""
    import django

    django.setup()
    from decimal import Decimal

    from django.core.management import call_command
    from django.db import connection

    from apps.clearing.services import trades
    from apps.core import clock, sandbox
    from apps.core.calendar import at
    from apps.core.queries import bank_calendar
    from apps.custody.models import Movement, Security, Settlement, Status
    from apps.custody.services import ledger, settlement
    from apps.exchange.rules.session import Hours
    from apps.exchange.services import listings, venues
    from apps.participants.models import Organisation, Role

    call_command("migrate", verbosity=0)
    sandbox.create()
    firms = [Organisation.objects.create(code=f"M{n}", name=f"M{n}", roles=[Role.TRADER]) for n in range(MEMBERS)]
    operator = firms[0].users.create(username="operator", role=Role.OPERATOR)
    venue = venues.save_venue(by=operator, code="BENCH", name="Bench", hours=Hours(), parameters={})
    shares = [Security.objects.create(symbol=f"S{n}", kind="equity") for n in range(SHARES)]
    for share in shares:
        listings.open_listing(venue, share, Decimal(100))
    assets, outside = [None, *(share.id for share in shares)], ledger.outside().id
    given = [(outside, ledger.own_account(firm.id).id, asset, 10**13) for firm in firms for asset in assets]
    ledger.move("opening", Movement.DEPOSIT, "", *given[: -len(assets)], *given[-SHARES:])
    with connection.cursor() as cursor:
        cursor.execute("SELECT setseed(0.5)")
        cursor.execute(_TRADES, {"shares": SHARES, "members": MEMBERS, "count": count})
    seconds = seconds_of(trades.sweep)
    sandbox.travel_to(at(bank_calendar().shift(clock.today(), 1), 9))
    seconds += seconds_of(settlement.settle_due)
    assert Settlement.objects.count() == count and not Settlement.objects.filter(status=Status.PENDING).exists()
    assert Settlement.objects.filter(status=Status.SETTLED).count() > 0.95 * count
    return seconds


def _timed(folder: Path, count: int) -> float:
    (folder := folder / f"settling-{count}").mkdir()
    with services.running(Supervisor(), DataDir(folder), {}) as urls:
        environment = own_environment() | urls | {"DJANGO_SETTINGS_MODULE": "config.settings"}
        return float(subprocess.check_output([sys.executable, "-m", __name__, str(count)], env=environment))


def measure(folder: Path) -> Iterator[Line]:
    small, large = _timed(folder, TRADES // 4), _timed(folder, TRADES)
    yield Line(f"{TRADES:,} trades cleared and settled", f"{large:.1f} s", "< 60 s", large < 60)
    yield Line("A trade's cost, against a quarter as many", f"{large / 4 / small:.2f} x", "< 1.5 x", large < 6 * small)


if __name__ == "__main__":
    print(_settle(int(sys.argv[1])))
