"""What was published: the bank calendar, and each series' values."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.core.refusals import Conflict, Problem
from apps.core.refusals import translatable as _

UDI = "udi"
OLDEST_VALUE = timedelta(days=7)


class Value(NamedTuple):
    day: date
    figure: Decimal


@dataclass(frozen=True)
class Series:
    """One published rate or unit. `term_days` is the term that its rate is quoted for."""

    code: str
    values: Mapping[date, Decimal] = field(default_factory=dict)
    label: str = ""
    is_weekly: bool = False
    term_days: int = 28
    # From this day on a value may yet be published, so an older one of a weekly series cannot stand for it.
    open_from: date = date.max

    def __str__(self) -> str:
        return self.label or self.code

    @cached_property
    def _days(self) -> list[date]:
        return sorted(self.values)

    def find_latest(self, until: date) -> Value | None:
        """Returns the last value dated `until` or before, however old. No payment may rest on it."""
        place = bisect_right(self._days, until)
        if place == 0:
            return None
        day = self._days[place - 1]
        return Value(day, self.values[day])

    def find_value(self, day: date) -> Value | None:
        """Returns the value that a payment may use: the day's own, or one up to a week old of a weekly series."""
        if day in self.values:
            return Value(day, self.values[day])
        if not self.is_weekly or day >= self.open_from:
            return None
        latest = self.find_latest(day)
        return latest if latest and day - latest.day <= OLDEST_VALUE else None


@dataclass(frozen=True)
class Market:
    calendar: BankCalendar = field(default_factory=BankCalendar)
    series: Mapping[str, Series] = field(default_factory=dict)

    def get_series(self, code: str) -> Series:
        return self.series.get(code) or Series(code)


class Gap(NamedTuple):
    """The days of one series that a figure needs, and that have no value."""

    series: Series
    days: tuple[date, ...]

    def name_days(self) -> str:
        named = ", ".join(map(str, self.days[:5]))
        return f"{named}…" if len(self.days) > 5 else named


class MissingValue(Conflict):
    """A figure depends on a value that nobody has entered. None is ever guessed."""

    def __init__(self, gap: Gap, problem: Problem | None = None) -> None:
        """`problem` says it in other words than the usual."""
        message = _("This needs the value of %(series)s for %(days)s, which is missing.")
        super().__init__("no_fixing", message, series=str(gap.series), days=gap.name_days())
        self.gap = gap
        if problem:
            self.problems = [problem]
