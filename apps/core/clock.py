"""The one clock: the database's."""

from datetime import date, datetime

from django.db.models import DateTimeField, Func

from apps.core import sql
from apps.core.calendar import day_of


class Now(Func):
    """The same clock, inside a query."""

    function = "cebur_now"
    output_field = DateTimeField()


def now() -> datetime:
    return sql.fetch("SELECT cebur_now()")[0][0]


def wall() -> datetime:
    """Without a sandbox's offset, for comparing with a clock outside the product."""
    return sql.fetch("SELECT clock_timestamp()")[0][0]


def today() -> date:
    return day_of(now())
