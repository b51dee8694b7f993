"""What storing a sheet of reference rates would do, and what is doubtful in it."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice, pairwise
from typing import NamedTuple

from apps.convocatorias.rules.reference_sheet import Key, Sheet
from apps.core.calendar import BankCalendar
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS, warn_of_unread

LARGEST_STEP = Decimal("0.2")
# It is auctioned once a week, so most days have no value.
_WEEKLY = "cetes"
_NAMES = {"tiie_fondeo": "TIIE de Fondeo", "tiie_28": "TIIE 28", "cetes": "CETES"}


class Correction(NamedTuple):
    day: date
    stored: Decimal
    rate: Decimal


class Series(NamedTuple):
    reference: str
    first_day: date
    last_day: date
    values: int
    added: int
    corrections: list[Correction]
    # The business days in that period that neither the sheet nor what is stored has.
    missing_days: list[date]


@dataclass(frozen=True)
class Preview:
    sheet: Sheet
    # The sheet's values that are new or differ from the stored ones.
    changes: dict[Key, Decimal]
    series: list[Series]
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
    names = [name for name in _NAMES if any(reference == name for reference, _day in sheet.rates)]
    series = [_summarise(name, sheet, stored, calendar) for name in names]
    doubts = _find_doubts(sheet, changes, {**stored, **changes})
    return Preview(sheet, changes, series, list(islice(doubts, MOST_PROBLEMS)))


def _summarise(name: str, sheet: Sheet, stored: Mapping[Key, Decimal], calendar: BankCalendar) -> Series:
    rates = {day: rate for (reference, day), rate in sorted(sheet.rates.items()) if reference == name}
    first = min(rates)
    last = max(rates)
    corrections = [
        Correction(day, stored[name, day], rate) for day, rate in rates.items() if stored.get((name, day), rate) != rate
    ]
    period = [] if name == _WEEKLY else [first + timedelta(days=step) for step in range((last - first).days)]
    missing = [
        day for day in period if calendar.is_business_day(day) and day not in rates and (name, day) not in stored
    ]
    added = sum((name, day) not in stored for day in rates)
    return Series(name, first, last, len(rates), added, corrections, missing)


def _find_doubts(sheet: Sheet, changes: Mapping[Key, Decimal], afterwards: Mapping[Key, Decimal]) -> Iterator[Problem]:
    for name, day in sorted(sheet.fractions & changes.keys()):
        message = _("%(name)s of %(day)s is %(rate)s, which looks like a fraction. Rates are in percent, like 7.27.")
        params = {"name": _NAMES[name], "day": day, "rate": changes[name, day]}
        yield Problem("rate_is_fraction", message, "sheet", params)
    for (before, earlier), (after, rate) in pairwise(sorted(afterwards.items())):
        is_new = before in changes or after in changes
        if is_new and before[0] == after[0] and abs(rate - earlier) > LARGEST_STEP * earlier:
            message = _("%(name)s goes from %(earlier)s on %(before)s to %(rate)s on %(day)s, by more than a fifth.")
            params = {"name": _NAMES[after[0]], "earlier": earlier, "before": before[1], "rate": rate, "day": after[1]}
            yield Problem("rate_jumps", message, "sheet", params)
