"""The ladder of maturities: a bar for each coming week in which principal is repaid, and one for each year after."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from apps.treasury.queries.debt import WEEKS_AHEAD, Outflow, Week, find_monday

MOST_ROWS = 25


class Rung(NamedTuple):
    """A week. The ladder's first repayments are `listed` with a row each, and any others only by their `tickers`."""

    week: Week
    listed: list[Outflow]
    tickers: list[str]


class Year(NamedTuple):
    year: int
    principal: Decimal
    tickers: list[str]


class Ladder(NamedTuple):
    """Weeks and years share one scale, on which `largest` fills a bar."""

    weeks: list[Rung]
    years: list[Year]
    largest: Decimal


def build_ladder(weeks: list[Week], today: date) -> Ladder:
    horizon = find_monday(today) + timedelta(weeks=WEEKS_AHEAD)
    near = [week for week in weeks if week.monday <= horizon]
    later = [outflow for week in weeks if week.monday > horizon for outflow in week.outflows]
    years = []
    for year, group in groupby(later, lambda outflow: outflow.day.year):
        outflows = list(group)
        tickers = list(dict.fromkeys(outflow.debt.ticker for outflow in outflows))
        years.append(Year(year, sum((outflow.principal for outflow in outflows), Decimal(0)), tickers))
    sizes = [*(week.principal for week in near), *(year.principal for year in years)]
    return Ladder(list(_list_rungs(near)), years, max(sizes, default=Decimal(0)))


def _list_rungs(weeks: list[Week]) -> Iterator[Rung]:
    rows_left = MOST_ROWS
    for week in weeks:
        listed, others = week.outflows[:rows_left], week.outflows[rows_left:]
        rows_left -= len(listed)
        yield Rung(week, listed, list(dict.fromkeys(outflow.debt.ticker for outflow in others)))
