"""Each series with its gaps. Every user may read them."""

from collections.abc import Iterable
from datetime import date

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.rates.queries.values import latest_reference, load_values
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.history import History, build_history


def list_histories(definitions: Iterable[Definition], since: date) -> list[History]:
    today = clock.today()
    calendar = bank_calendar()
    histories = []
    for series in definitions:
        # The value before the span tells a gap at its start from a series that had not begun.
        before = latest_reference(series.code, on=since)
        values = load_values(series.code, since=before.day if before else since)
        histories.append(build_history(series, values, since, today, calendar))
    return histories
