"""The one clock: the database's."""

from datetime import date, datetime

from django.db import connection

from apps.core.calendar import day_of


def now() -> datetime:
    with connection.cursor() as cursor:
        cursor.execute("SELECT cebur_now()")
        return cursor.fetchone()[0]


def wall() -> datetime:
    """Without a sandbox's offset, for comparing with a clock outside the product."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        return cursor.fetchone()[0]


def today() -> date:
    return day_of(now())
