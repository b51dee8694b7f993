"""What a series' value may be, and which days should have one."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal

from apps.core import numbers
from apps.core.calendar import BankCalendar
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.rates.rules.catalogue import RATE_PLACES, Definition


def check_rate(rate: Decimal) -> Decimal:
    if not (0 <= rate < 100 and has_places(rate, RATE_PLACES)):
        raise Refusal("rate_invalid", _("A reference rate is from 0 to below 100, with up to 4 decimals."), attr="rate")
    return round(rate, RATE_PLACES)


def check_value(series: Definition, value: Decimal) -> Decimal:
    """Returns the value with all of its series' decimals."""
    if series.is_rate:
        return check_rate(value)
    if not (0 < value < 10**6 and has_places(value, series.places)):
        message = _("A value of %(name)s is above 0 and below 1,000,000, with up to %(places)s decimals.")
        raise Refusal("rate_invalid", message, attr="rate", name=series.name, places=series.places)
    return round(value, series.places)


def read_value(series: Definition, text: str) -> Decimal:
    """Reads a value as it is typed. Only a rate may carry a % sign."""
    return check_value(series, numbers.read_rate(text) if series.is_rate else numbers.read_price(text))


def check_day(series: Definition, day: date, today: date) -> None:
    if day <= today + timedelta(days=series.days_ahead):
        return
    if not series.days_ahead:
        raise Refusal("day_in_future", _("A rate cannot be published for a future day."), attr="day")
    message = _("%(name)s is published at most %(days)s days ahead.")
    raise Refusal("day_in_future", message, attr="day", name=series.name, days=series.days_ahead)


def find_missing_days(
    series: Definition, known: Collection[date], first: date, last: date, calendar: BankCalendar
) -> Iterator[date]:
    """Yields the days from `first` to `last` that should have a value and have none.

    A day of a weekly series lacks one only once the value before it is too old.
    """
    latest = max((day for day in known if day < first), default=None)
    for step in range((last - first).days + 1):
        day = first + timedelta(days=step)
        if day in known:
            latest = day
            continue
        is_covered = series.is_weekly and latest is not None and (day - latest).days <= series.longest_wait
        if not is_covered and series.is_published_on(day, calendar):
            yield day
