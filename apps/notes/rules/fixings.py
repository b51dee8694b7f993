"""How a floating note's reference is worked out for a span of days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, localcontext
from typing import NamedTuple

from apps.core.calendar import BankCalendar
from apps.notes.rules.arithmetic import PRECISE, YEAR, round_half_up
from apps.notes.rules.terms import Terms
from apps.rates.rules.market import Gap, Series, Value


class Observation(NamedTuple):
    """The value wanted for one business day, and how many days it stands for. None if it is missing."""

    day: date
    days: int
    value: Value | None
    is_projected: bool = False


@dataclass(frozen=True)
class Fixing:
    """A rate with every value behind it. `reference` and `rate` are None if any is missing."""

    observations: tuple[Observation, ...]
    reference: Decimal | None
    rate: Decimal | None
    gap: Gap | None = None


class Projection(NamedTuple):
    """For a price: every value after `latest` is taken to equal it."""

    latest: Value
    settles_on: date


def list_wanted_days(terms: Terms, calendar: BankCalendar, starts: date, ends: date) -> list[tuple[date, int]]:
    """Returns each business day whose value is needed, with the number of days that it stands for."""
    first = calendar.shift(starts, -terms.lookback)
    if terms.fixing != "compounded":
        return [(calendar.preceding(first), (ends - starts).days)]
    last = calendar.shift(ends, -terms.lookback)
    wanted: list[tuple[date, int]] = []
    day = first
    while day < last:
        following = min(calendar.shift(day, 1), last)
        # Only the first can be a holiday.
        wanted.append((day if wanted else calendar.preceding(day), (following - day).days))
        day = following
    # An empty window takes the value of its first day.
    return wanted or [(calendar.preceding(first), 1)]


def fix(
    terms: Terms, calendar: BankCalendar, series: Series, starts: date, ends: date, projection: Projection | None = None
) -> Fixing:
    """Works out the rate from `starts` to `ends`. A reference that rests on a projected value is not rounded."""
    wanted = list_wanted_days(terms, calendar, starts, ends)
    observations = tuple(_observe(series, day, days, projection) for day, days in wanted)
    if missing := tuple(one.day for one in observations if one.value is None):
        return Fixing(observations, None, None, Gap(series, missing))
    reference = combine(terms, series, [(one.value.figure, one.days) for one in observations if one.value])
    if not any(one.is_projected for one in observations):
        reference = round_half_up(reference, terms.rate_decimals)
    return Fixing(observations, reference, add_spread(terms, reference))


def _observe(series: Series, day: date, days: int, projection: Projection | None) -> Observation:
    if projection is None or day <= projection.latest.day:
        return Observation(day, days, series.find_value(day))
    # Until the settlement date, a weekly series' latest value is the day's own.
    is_known = series.is_weekly and day < projection.settles_on
    return Observation(day, days, projection.latest, is_projected=not is_known)


def add_spread(terms: Terms, reference: Decimal) -> Decimal:
    return max(Decimal(0), PRECISE.add(reference, terms.rate))


def combine(terms: Terms, series: Series, runs: Iterable[tuple[Decimal, int]]) -> Decimal:
    """Returns the unrounded reference that these values give. Each comes with the days that it stands for."""
    total_days = 0
    with localcontext(PRECISE):
        growth = Decimal(1)
        for value, days in runs:
            if terms.fixing == "advance":
                return value
            total_days += days
            if terms.fixing == "equivalent":
                growth *= (1 + value * series.term_days / YEAR) ** (Decimal(days) / series.term_days)
            elif terms.compounding == "calendar":
                growth *= (1 + value / YEAR) ** days
            else:
                growth *= 1 + value * days / YEAR
        return (growth - 1) * YEAR / total_days


def measure_window(terms: Terms, calendar: BankCalendar, starts: date, ends: date) -> tuple[int, ...]:
    """Returns the runs of days that a span's fixing is made of when every value is the same."""
    if terms.fixing != "compounded":
        return ((ends - starts).days,)
    if terms.compounding == "business":
        return tuple(days for _day, days in list_wanted_days(terms, calendar, starts, ends))
    window = calendar.shift(ends, -terms.lookback) - calendar.shift(starts, -terms.lookback)
    return (max(window, timedelta(days=1)).days,)
