"""Where the market stood on some days. It is for comparing: no price or payment may rest on it."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core import sql
from apps.rates.queries.series import find_series
from apps.rates.rules.catalogue import Definition

# One look into the index for each series and day, however many values there are. A correction is the later row.
_RECENT = """
SELECT wanted.day, series.code, latest.day, latest.rate
FROM unnest(%s::date[]) AS wanted (day)
CROSS JOIN unnest(%s::text[], %s::int[]) WITH ORDINALITY AS series (code, longest_wait, place)
CROSS JOIN LATERAL (
    SELECT day, rate FROM core_referencerate
    WHERE reference = series.code AND day BETWEEN wanted.day - series.longest_wait AND wanted.day
    ORDER BY day DESC, id DESC LIMIT 1
) AS latest
ORDER BY series.place
"""
# Beside the other CETES, the one that is named without a term needs it.
_NAMES = {"cetes": "CETES 28"}


class Reading(NamedTuple):
    code: str
    name: str
    day: date
    rate: Decimal


def read_recent(codes: Sequence[str], days: Collection[date]) -> dict[date, dict[str, Reading]]:
    """Returns for each day the latest value of each series by then. One that has fallen behind is left out."""
    series = {code: find_series(code) or Definition(code, code) for code in codes}
    waits = [one.longest_wait for one in series.values()]
    found: dict[date, dict[str, Reading]] = {day: {} for day in days}
    for day, code, dated, rate in sql.fetch(_RECENT, [list(days), list(series), waits]):
        found[day][code] = Reading(code, _NAMES.get(code, series[code].name), dated, rate)
    return found
