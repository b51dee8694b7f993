"""Reads dates as people type them in Mexico: the day first, or else year-month-day."""

import re
from contextlib import suppress
from datetime import date

from apps.core.calendar import FIRST_DAY, LAST_DAY
from apps.core.numbers import tidy
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

_SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {
    name: number
    for names in (_SPANISH, _ENGLISH)
    for number, month in enumerate(names.split(), 1)
    for name in (month, month[:3], month[:4])
}
# Excel gives a date with the time at which its day begins.
_MIDNIGHT = r"(?:[ t]0?0:00(?::00)?)?"
_ISO = re.compile(rf"(?P<year>[0-9]{{4}})[-/](?P<month>[0-9]{{1,2}})[-/](?P<day>[0-9]{{1,2}}){_MIDNIGHT}")
_DAY_FIRST = re.compile(
    rf"(?P<day>[0-9]{{1,2}})(?: de |[-/. ])(?P<month>[0-9]{{1,2}}|[a-z]+)\.?(?: del? |[-/. ])"
    rf"(?P<year>[0-9]{{4}}|[0-9]{{2}}){_MIDNIGHT}"
)


def read_day(text: str) -> date:
    bare = tidy(text[:60]).removeprefix("'")
    if match := _ISO.fullmatch(bare) or _DAY_FIRST.fullmatch(bare):
        month = int(match["month"]) if match["month"].isdigit() else _MONTHS.get(match["month"], 0)
        year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
        with suppress(ValueError):
            if FIRST_DAY <= (day := date(year, month, int(match["day"]))) <= LAST_DAY:
                return day
    raise Refusal("not_a_date", _("This is not a date. Write the day first, like 31/12/2026, or 2026-12-31."))
