"""What storing a sheet of reference rates would do, and what is doubtful in it."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS, warn_of_unread
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.sheet import Key, Sheet
from apps.rates.rules.values import find_missing_days

LARGEST_STEP = Decimal("0.2")


class Correction(NamedTuple):
    day: date
    stored: Decimal
    rate: Decimal


class Doubt(NamedTuple):
    problem: Problem
    # The new values that it is about.
    keys: list[Key]


class Summary(NamedTuple):
    """What a sheet holds for one series."""

    reference: str
    name: str
    first_day: date
    last_day: date
    values: int
    added: int
    corrections: list[Correction]
    # The days in that period that should have a value, and have none in the sheet or in what is stored.
    missing_days: list[date]


@dataclass(frozen=True)
class Preview:
    sheet: Sheet
    # The sheet's values that are new or differ from the stored ones.
    changes: dict[Key, Decimal]
    series: list[Summary]
    doubts: list[Problem]

    @property
    def version(self) -> str:
        """Changes if other values would now be added or corrected."""
        return hashlib.sha256(repr((self.changes, self.series)).encode()).hexdigest()

    def list_unconfirmed(self) -> list[Problem]:
        """Returns what stops an upload that nobody has confirmed. An API's caller would not see what was left out."""
        return self.doubts + warn_of_unread(self.sheet.unread_figures)


def build_preview(sheet: Sheet, stored: Mapping[Key, Decimal], calendar: BankCalendar) -> Preview:
    changes = {key: rate for key, rate in sheet.rates.items() if stored.get(key) != rate}
    codes = {code for code, _day in sheet.rates}
    series = [_summarise(one, sheet, stored, calendar) for code, one in sheet.catalogue.items() if code in codes]
    doubts = (doubt.problem for doubt in find_doubts(sheet, changes, stored))
    return Preview(sheet, changes, series, list(islice(doubts, MOST_PROBLEMS)))


def _summarise(series: Definition, sheet: Sheet, stored: Mapping[Key, Decimal], calendar: BankCalendar) -> Summary:
    name = series.code
    rates = {day: rate for (reference, day), rate in sorted(sheet.rates.items()) if reference == name}
    first = min(rates)
    last = max(rates)
    corrections = [
        Correction(day, stored[name, day], rate) for day, rate in rates.items() if stored.get((name, day), rate) != rate
    ]
    known = rates.keys() | {day for code, day in stored if code == name}
    missing = list(find_missing_days(series, known, first, last, calendar))
    added = sum((name, day) not in stored for day in rates)
    return Summary(name, series.name, first, last, len(rates), added, corrections, missing)


def find_doubts(sheet: Sheet, changes: Mapping[Key, Decimal], stored: Mapping[Key, Decimal]) -> Iterator[Doubt]:
    """Yields the changes that look like fractions, and those that would be over a fifth away from a neighbour."""
    for code, day in sorted(sheet.fractions & changes.keys()):
        message = _("%(name)s of %(day)s is %(rate)s, which looks like a fraction. Rates are in percent, like 7.27.")
        params = {"name": sheet.catalogue[code].name, "day": day, "rate": changes[code, day]}
        yield Doubt(Problem("rate_is_fraction", message, "sheet", params), [(code, day)])
    for (before, earlier), (after, rate) in pairwise(sorted({**stored, **changes}.items())):
        new = [key for key in (before, after) if key in changes]
        if new and before[0] == after[0] and abs(rate - earlier) > LARGEST_STEP * earlier:
            message = _("%(name)s goes from %(earlier)s on %(before)s to %(rate)s on %(day)s, by more than a fifth.")
            name = sheet.catalogue[after[0]].name
            params = {"name": name, "earlier": earlier, "before": before[1], "rate": rate, "day": after[1]}
            yield Doubt(Problem("rate_jumps", message, "sheet", params), new)
