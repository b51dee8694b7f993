"""What a holding has earned, and the ISR that it bears, when its titles change from day to day."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from apps.core.money import centavos
from apps.notes.rules.arithmetic import simple_interest
from apps.notes.rules.note import Note
from apps.notes.rules.tax import Withholding
from apps.rates.rules.market import MissingValue


class Stretch(NamedTuple):
    """Titles that were held from the end of one day until another, which is not counted."""

    since: date
    until: date
    titles: int


class Assessment(NamedTuple):
    """In centavos, each rounded once. The tax is not yet limited to what was earned."""

    tax: int
    earned: int


class NoTaxRate(Exception):
    def __init__(self, year: int) -> None:
        super().__init__(year)
        self.year = year


def list_stretches(titles_now: int, changes: Mapping[date, int], since: date, until: date) -> list[Stretch]:
    """Works back from the titles held now. `changes` gives each day's net change, from `since` on at least."""
    stretches = []
    titles = titles_now
    for day in sorted((day for day in changes if day > since), reverse=True):
        if day < until:
            stretches.append(Stretch(day, until, titles))
            until = day
        titles -= changes[day]
    stretches.append(Stretch(since, until, titles))
    return [one for one in reversed(stretches) if one.titles and one.since < one.until]


class Assessor:
    """Assesses the holdings of one note up to a day, and converts them at one `unit`.

    A discount note earns evenly over its life, from its `issue_price` to its face.
    """

    def __init__(
        self, note: Note, years: Mapping[int, Withholding], until: date, unit: Decimal, issue_price: Decimal
    ) -> None:
        self.note = note
        self.years = years
        self.until = until
        self.unit = Fraction(unit)
        self.issue_price = issue_price
        # Most holders held over the same days.
        self._per_title: dict[tuple[date, date], tuple[Fraction, Fraction]] = {}

    def assess(self, stretches: Sequence[Stretch]) -> Assessment:
        """It raises `NoTaxRate` or `MissingValue` rather than guess."""
        tax = earned = Fraction(0)
        for since, until, titles in stretches:
            if (since, until) not in self._per_title:
                self._per_title[since, until] = self._assess_title(since, until)
            title_tax, title_earned = self._per_title[since, until]
            tax += titles * title_tax
            earned += titles * title_earned
        return Assessment(centavos(tax), centavos(earned))

    def find_gain(self, titles: int, cash: int, day: date) -> int:
        """Returns the centavos that a trade of a discount note gained over its even accrual.

        `titles` and `cash` are what the account got, so one of them is negative.
        """
        share = Fraction(self.note.outstanding(day) / self.note.terms.face_value)
        unit = Fraction(self.note.find_unit(day) or self.unit)
        return centavos(titles * self._accrete(day) * share * unit) + cash

    def _accrete(self, day: date) -> Fraction:
        """Returns a discounted title's issue price with what it has earned by a day, in the note's currency."""
        terms = self.note.terms
        life = (self.note.as_of(terms.issue_date).periods[-1].ends - terms.issue_date).days
        elapsed = min(life, max(0, (day - terms.issue_date).days))
        return Fraction(self.issue_price) + Fraction(terms.face_value - self.issue_price) * elapsed / life

    def _assess_title(self, since: date, until: date) -> tuple[Fraction, Fraction]:
        tax = earned = Fraction(0)
        for first, last in self._split(since, until):
            note = self.note.as_of(first)
            period = note.find_period(first)
            if period is None:
                continue
            if first.year not in self.years:
                raise NoTaxRate(first.year)
            days = (last - first).days
            tax += self.years[first.year].on(period.face, days)
            if note.terms.is_discounted:
                earned += (self._accrete(last) - self._accrete(first)) * Fraction(period.face / note.terms.face_value)
                continue
            fixing = note.fix(period, until=min(self.until, period.ends))
            if fixing.gap:
                raise MissingValue(fixing.gap)
            assert fixing.rate is not None
            earned += simple_interest(period.face, fixing.rate, days)
        return tax * self.unit, earned * self.unit

    def _split(self, since: date, until: date) -> Iterator[tuple[date, date]]:
        """Yields the spans within which the face, the rate and the year stay the same."""
        turns = {day for period in self.note.periods for day in (period.starts, period.ends)}
        turns |= {self.note.terms.issue_date, *(call.day for call in self.note.calls)}
        turns |= {date(year, 1, 1) for year in range(since.year + 1, until.year + 1)}
        return pairwise([since, *sorted(day for day in turns if since < day < until), until])
