"""The stored series, as the pure model of a note reads them."""

from collections.abc import Iterable
from datetime import date

from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.core.models import Reference, ReferenceRate
from apps.rates.rules.market import Market, Series


def load_market(codes: Iterable[str], calendar: BankCalendar, *, since: date) -> Market:
    """Returns these series with their values from a day on. A correction replaces the value that it corrects."""
    series = {}
    for code in codes:
        rows = ReferenceRate.objects.filter(reference=code, day__gte=since).order_by("id")
        series[code] = Series(
            code,
            dict(rows.values_list("day", "rate")),
            label=str(dict(Reference.choices).get(code, code)),
            is_weekly=code == Reference.CETES,
            open_from=clock.today(),
        )
    return Market(calendar, series)
