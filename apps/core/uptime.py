"""When the platform could really have taken a decision, so that its own faults are never blamed on an issuer."""

from datetime import datetime, timedelta

from django.db import connection, transaction

from apps.core import clock
from apps.core.models import Uptime

BETWEEN_PULSES = timedelta(seconds=2)
LONGEST_GAP = timedelta(seconds=10)
_LOCK = 0x43454255_50554C53
# A small write can fit in a page that is already on a full disk. This spills to a new file, which is then removed.
_NEED_DISK = """
    SET LOCAL work_mem = '64kB';
    WITH filler AS MATERIALIZED (SELECT repeat('x', 16384) FROM generate_series(1, 32)) SELECT count(*) FROM filler
"""


@transaction.atomic
def check_writable() -> None:
    """Raises a DatabaseError if PostgreSQL is read-only, or its disk is full."""
    with connection.cursor() as cursor:
        cursor.execute(_NEED_DISK)
    Uptime.objects.filter(id=0).update(last_pulse=clock.Now())


@transaction.atomic
def take_pulse(*, is_unbroken: bool = True) -> None:
    """Extends the latest spell of uptime to now. After a gap, or a step of the clock, it begins a new one."""
    check_writable()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
    now = clock.now()
    wall = clock.wall()
    latest = Uptime.objects.order_by("id").last()
    if latest and is_unbroken and abs(wall - latest.last_pulse) <= LONGEST_GAP:
        Uptime.objects.filter(id=latest.id).update(began=min(latest.began, now), ended=now, last_pulse=wall)
    else:
        Uptime.objects.create(began=now, ended=now, last_pulse=wall)


def was_up(since: datetime, until: datetime) -> bool | None:
    """Whether one spell covers that time. None while the next pulse could still show that it does."""
    spells = Uptime.objects.filter(began__lte=since)
    # Read in this order, a pulse in between can only turn a wait into a yes.
    is_going_on = spells.filter(last_pulse__gte=clock.wall() - LONGEST_GAP).exists()
    if spells.filter(ended__gte=until).exists():
        return True
    return None if is_going_on else False
