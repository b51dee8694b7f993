"""Reads dates as people type them in Mexico: the day first, or else year-month-day. A sheet may show another order."""

import re
from contextlib import suppress
from datetime import date

from apps.core.calendar import FIRST_DAY, LAST_DAY
from apps.core.numbers import tidy
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

DAY_FIRST, MONTH_FIRST, EITHER = "day first", "month first", "either"

_SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {
    name: number
    for names in (_SPANISH, _ENGLISH)
    for number, month in enumerate(names.split(), 1)
    for name in (month, month[:3], month[:4])
}
# Excel gives a date with the time at which its day begins.
_MIDNIGHT = r"(?:[ t]0?0:00(?::00)?| 12:00(?::00)? ?a\.? ?m\.?)?"
_ISO = re.compile(rf"(?P<year>[0-9]{{4}})[-/](?P<month>[0-9]{{1,2}})[-/](?P<day>[0-9]{{1,2}}){_MIDNIGHT}")
_DAY_FIRST = re.compile(
    rf"(?P<day>[0-9]{{1,2}})(?: de |[-/. ])(?P<month>[0-9]{{1,2}}|[a-z]+)\.?(?: del? |[-/. ])"
    rf"(?P<year>[0-9]{{4}}|[0-9]{{2}}){_MIDNIGHT}"
)
_MONTH_NAMED_FIRST = re.compile(rf"(?P<month>[a-z]+)\.? (?P<day>[0-9]{{1,2}}),? (?P<year>[0-9]{{4}}){_MIDNIGHT}")


def find_order(text: str) -> str | None:
    """Returns the order that a date of two numbers and a year must have. None if the order does not matter."""
    match = _DAY_FIRST.fullmatch(_tidy(text))
    if not match or not match["month"].isdigit():
        return None
    first = int(match["day"])
    second = int(match["month"])
    if first == second or min(first, second) > 12:
        return None
    if first > 12:
        return DAY_FIRST
    return MONTH_FIRST if second > 12 else EITHER


def read_day(text: str, *, is_month_first: bool = False, earliest: date = FIRST_DAY) -> date:
    bare = _tidy(text)
    if match := _ISO.fullmatch(bare) or _DAY_FIRST.fullmatch(bare) or _MONTH_NAMED_FIRST.fullmatch(bare):
        day = int(match["day"])
        month = int(match["month"]) if match["month"].isdigit() else _MONTHS.get(match["month"], 0)
        year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
        if is_month_first and find_order(text):
            day, month = month, day
        with suppress(ValueError):
            if earliest <= (found := date(year, month, day)) <= LAST_DAY:
                return found
    raise Refusal("not_a_date", _("This is not a date. Write the day first, like 31/12/2026, or 2026-12-31."))


def _tidy(text: str) -> str:
    return tidy(text[:60]).removeprefix("'")
