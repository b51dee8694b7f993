"""All that a note's price in an auction rests on, as it stood, so that it can be worked out again for ever."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from apps.core.calendar import FIRST_DAY, BankCalendar, bank_holidays
from apps.notes.rules.fixings import list_wanted_days
from apps.notes.rules.note import Note
from apps.notes.rules.periods import Paid
from apps.notes.rules.terms import Terms
from apps.rates.rules.market import Gap, Market, Series, Value

# More than any look-back before the issue, or any run of holidays after maturity.
_MARGIN = timedelta(days=30)


class ListedCalendar(BankCalendar):
    """Knows only weekends and its overrides, so no later holiday table can move a date."""

    def is_business_day(self, day: date) -> bool:
        return self.overrides.get(day, day.weekday() < 5)


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """`values` are those that the note wants up to `known_until`. Any other is taken to be the auction's reference."""

    terms: Terms
    settles_on: date
    is_reopening: bool = False
    holidays: tuple[date, ...] = ()
    open_weekend_days: tuple[date, ...] = ()
    # The periods that a reopened note has paid, from the first on.
    paid: tuple[Paid, ...] = ()
    known_until: date = FIRST_DAY
    values: tuple[Value, ...] = ()
    is_weekly: bool = False
    term_days: int = 28

    def build_note(self, reference_rate: Decimal) -> Note:
        calendar = ListedCalendar(dict.fromkeys(self.holidays, False) | dict.fromkeys(self.open_weekend_days, True))
        paid = dict(enumerate(self.paid, 1))
        wanted = _list_wanted(Note(self.terms, Market(calendar), paid), self.settles_on, self.known_until)
        values = dict.fromkeys(wanted, reference_rate) | dict(self.values)
        series = Series(self.terms.reference, values, is_weekly=self.is_weekly, term_days=self.term_days)
        return Note(self.terms, Market(calendar, {series.code: series}), paid)


def capture_conditions(note: Note, *, settles_on: date, known_until: date, is_reopening: bool) -> Conditions:
    """Takes from a note and its market what a price for this settlement date needs."""
    exceptions = _list_exceptions(note.terms, note.market.calendar)
    found = {day: note.series.find_value(day) for day in _list_wanted(note, settles_on, known_until)}
    # A period that waits for a value may be passed by a later one. It is listed with its dates, to keep the numbers.
    paid = [
        note.paid.get(period.number) or Paid(period.starts, period.ends, period.paid_on, Decimal(0))
        for period in note.periods[: max(note.paid, default=0)]
        if period.ends <= settles_on
    ]
    return Conditions(
        terms=note.terms,
        settles_on=settles_on,
        is_reopening=is_reopening,
        holidays=tuple(day for day in exceptions if day.weekday() < 5),
        open_weekend_days=tuple(day for day in exceptions if day.weekday() >= 5),
        paid=tuple(paid),
        known_until=known_until,
        values=tuple(Value(day, value.figure) for day, value in found.items() if value),
        is_weekly=note.series.is_weekly,
        term_days=note.series.term_days,
    )


def _list_exceptions(terms: Terms, calendar: BankCalendar) -> list[date]:
    """Returns the days around a note's life on which banks do not do what the day of the week says."""
    first, last = terms.issue_date - _MARGIN, terms.maturity_date + _MARGIN
    doubtful = set(calendar.overrides).union(*map(bank_holidays, range(first.year, last.year + 1)))
    within = (day for day in doubtful if first <= day <= last)
    return sorted(day for day in within if calendar.is_business_day(day) != (day.weekday() < 5))


def _list_wanted(note: Note, settles_on: date, until: date) -> Iterator[date]:
    """Yields the days up to `until` whose values the payments after the settlement date rest on."""
    if not note.terms.is_floating:
        return
    for period in note.periods:
        if period.ends <= settles_on:
            continue
        for day, _days in list_wanted_days(note.terms, note.market.calendar, period.starts, period.ends):
            if day > until:
                return
            yield day


def find_gap_in_accrued(note: Note, *, settles_on: date, today: date) -> Gap | None:
    """Returns the past values that the interest accrued by a settlement date needs, and that nobody has entered."""
    period = note.find_period(settles_on)
    if period is None or period.starts == settles_on:
        return None
    gap = note.fix(period, until=settles_on).gap
    past = tuple(day for day in gap.days if day < today) if gap else ()
    return Gap(note.series, past) if past else None
