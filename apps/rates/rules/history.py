"""A series over a span of days: its values, and the gaps in them."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.market import Value
from apps.rates.rules.values import find_missing_days


class Stretch(NamedTuple):
    """Days that lack a value, with no value between them."""

    first: date
    last: date
    days: int


@dataclass(frozen=True)
class History:
    series: Definition
    first: date
    last: date
    values: list[Value]
    gaps: list[Stretch]
    # The latest value up to today, even if it is older than the span.
    latest: Value | None

    @property
    def missing_count(self) -> int:
        return sum(gap.days for gap in self.gaps)


def build_history(
    series: Definition, values: Mapping[date, Decimal], since: date, today: date, calendar: BankCalendar
) -> History:
    """No day before the series' first value is a gap, nor today, unless the series is published ahead."""
    days = sorted(values)
    if not days:
        return History(series, since, today, [], [], None)
    first = max(since, days[0])
    due_until = today if series.days_ahead else today - timedelta(days=1)
    missing = find_missing_days(series, values, first, max(due_until, days[-1]), calendar)
    runs = [list(run) for _place, run in groupby(missing, lambda day: bisect_left(days, day))]
    latest_day = max((day for day in days if day <= today), default=None)
    return History(
        series,
        first,
        max(today, days[-1]),
        [Value(day, values[day]) for day in days if day >= first],
        [Stretch(run[0], run[-1], len(run)) for run in runs],
        Value(latest_day, values[latest_day]) if latest_day else None,
    )
