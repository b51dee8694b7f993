"""Reference rates, and a sheet of them: a column for each reference, or one that names it beside the rate."""

import re
from datetime import date
from decimal import Decimal

from apps.core import numbers
from apps.core.dates import read_day
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import find_table, fold

LIMITS = Limits(megabytes=2, unpacked_megabytes=20, rows=10_000)
_UNIT = r"(?: (?:anual|annual|pct|en pct))*"
_REFERENCES = {
    "tiie_fondeo": r"tiie (?:de )?fondeo(?: a (?:un|1) dia(?: habil)?)?",
    "tiie_28": r"tiie ?(?:a )?28(?: ?d| dias| days)?",
    "cetes": r"cetes(?: ?(?:a )?28(?: ?d| dias| days)?)?",
}
_COLUMNS = {
    "day": "fecha|dia|date|day",
    "reference": "(?:tasa de )?referencia|reference",
    "rate": "tasa|rate|valor|value",
}
_NOT_PUBLISHED = ("", "n e", "n d", "n a", "ne", "nd", "na")


def check_rate(rate: Decimal) -> Decimal:
    if not (0 <= rate < 100 and has_places(rate, 4)):
        raise Refusal("rate_invalid", _("A reference rate is from 0 to below 100, with up to 4 decimals."), attr="rate")
    return round(rate, 4)


def check_day(day: date, today: date) -> date:
    if day > today:
        raise Refusal("day_in_future", _("A rate cannot be published for a future day."), attr="day")
    return day


def _named(folded: str, patterns: dict[str, str]) -> str | None:
    return next((name for name, pattern in patterns.items() if re.fullmatch(f"(?:{pattern}){_UNIT}", folded)), None)


def _column(folded: str) -> str | None:
    return _named(folded, _COLUMNS | _REFERENCES)


def _is_header(row: Row) -> bool:
    names = {_column(fold(heading)) for heading in row}
    return "day" in names and ({"reference", "rate"} <= names or not names.isdisjoint(_REFERENCES))


def _reference(text: str) -> str:
    if (name := _named(fold(text), _REFERENCES)) is None:
        raise Refusal("unknown_reference", _("The reference is TIIE de Fondeo, TIIE 28 or CETES."))
    return name


def read_sheet(data: bytes, *, today: date) -> dict[tuple[str, date], Decimal]:
    if (found := find_table(data, is_header=_is_header, limits=LIMITS)) is None:
        message = _(
            "No header row was found. It needs a date, and either a column for each reference or one that names it."
        )
        raise Refusal("no_header", message, attr="sheet")
    at, rates = records.columns(found.header, _column), dict[tuple[str, date], Decimal]()

    def take(row: Row) -> None:
        day = records.cell(row, at["day"], lambda text: check_day(read_day(text), today))
        places = [(name, at[name]) for name in _REFERENCES if name in at]
        if {"reference", "rate"} <= at.keys():
            places.append((records.cell(row, at["reference"], _reference), at["rate"]))
        for name, index in places:
            if not (fold(row[index]) in _NOT_PUBLISHED and row[index].isascii()):
                rate = records.cell(row, index, lambda text: check_rate(numbers.read_rate(text)))
                if rates.setdefault((name, day), rate) != rate:
                    raise records.BadCell(
                        index, Refusal("two_rates", _("An earlier row gives another rate for this day."))
                    )

    records.each_row(found, LIMITS, take)
    return rates
