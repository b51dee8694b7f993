"""The stored series, as the pure model of a note reads them."""

from collections.abc import Iterable
from datetime import date

from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.rates.queries.series import find_series
from apps.rates.queries.values import load_values
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.market import Market


def load_market(codes: Iterable[str], calendar: BankCalendar, *, since: date) -> Market:
    """Returns these series with their values from a day on. A correction replaces the value that it corrects."""
    series = {}
    for code in codes:
        definition = find_series(code) or Definition(code, code)
        series[code] = definition.with_values(load_values(code, since=since), open_from=clock.today())
    return Market(calendar, series)
