"""Reads reference rates: a desk's own sheet, or what Banco de México's SIE gives as a download or by its API.

A sheet has a column for each reference, or one that names the reference beside the rate.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import msgspec

from apps.core.calendar import FIRST_DAY, BankCalendar
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.text import decode
from apps.core.sheets.values import Days, as_figure
from apps.rates.rules import headings
from apps.rates.rules.catalogue import BUILT_IN, Catalogue, Definition
from apps.rates.rules.values import check_day, read_value

LIMITS = Limits(megabytes=2, unpacked_megabytes=20, rows=20_000)
# The SIE's histories begin long before the first day that cebur keeps.
_EARLIEST = date(1950, 1, 1)
_MOST_SERIES = 20
_COMING = timedelta(days=7)
_NOT_PUBLISHED = ("", "n e", "n d", "n a", "ne", "nd", "na")

Key = tuple[str, date]


@dataclass
class Sheet:
    catalogue: Catalogue
    rates: dict[Key, Decimal] = field(default_factory=dict)
    # Those below 1 with no % sign, which may be 0.0727 for 7.27%.
    fractions: set[Key] = field(default_factory=set)
    unread_columns: list[str] = field(default_factory=list)
    # Those of them that hold figures.
    unread_figures: list[str] = field(default_factory=list)
    early_rows: int = 0
    # The SIE dates some rates by the day that they take effect, so a download can hold the coming days'.
    coming_values: int = 0

    def add(self, series: Definition, day: date, value: Decimal, *, has_percent_sign: bool = False) -> None:
        if self.rates.setdefault((series.code, day), value) != value:
            raise Refusal("two_rates", _("An earlier row gives another rate for this day."))
        if series.is_rate and value < 1 and not has_percent_sign:
            self.fractions.add((series.code, day))


class _Datum(msgspec.Struct):
    fecha: str
    dato: str


class _Series(msgspec.Struct):
    id: str = msgspec.field(name="idSerie")
    titulo: str = ""
    datos: list[_Datum] | None = None


class _Body(msgspec.Struct):
    series: list[_Series]


class _Answer(msgspec.Struct):
    bmx: _Body


def read_sheet(data: bytes, *, today: date, calendar: BankCalendar, catalogue: Catalogue = BUILT_IN) -> Sheet:
    # Windows saves text behind a byte-order mark.
    is_json = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and len(data) <= LIMITS.size
    is_header = partial(_is_header, catalogue=catalogue)
    found = _tabulate(_decode_answer(data)) if is_json else find_table(data, is_header=is_header, limits=LIMITS)
    if found is None:
        message = _(
            "No header row was found. It needs a date, and either a column for each reference or one that names it."
        )
        raise Refusal("no_header", message, attr="sheet")
    reader = _Reader(found, today, calendar, catalogue)
    records.each_row(found, LIMITS, reader.take)
    if not reader.sheet.rates:
        raise _no_values()
    return reader.sheet


def read_answer(data: bytes, series: Definition, *, today: date, calendar: BankCalendar) -> Sheet:
    """Reads what the SIE's API gave for one series, as an upload is read. Here having no values is no mistake."""
    catalogue = {series.code: series}
    answered = [one for one in _decode_answer(data) if one.id == series.sie_id]
    if not answered:
        raise Refusal("unknown_reference", _("The answer does not hold the series %(id)s."), id=series.sie_id)
    if not any(one.datos for one in answered):
        return Sheet(catalogue)
    found = _tabulate(answered)
    reader = _Reader(found, today, calendar, catalogue)
    records.each_row(found, LIMITS, reader.take)
    return reader.sheet


def _decode_answer(data: bytes) -> list[_Series]:
    try:
        series = msgspec.json.decode(decode(data), type=_Answer).bmx.series
    except (msgspec.DecodeError, RecursionError, Refusal) as error:
        message = _("This is not an answer of the SIE's API: %(cause)s")
        cause = error.problems[0] if isinstance(error, Refusal) else str(error)
        raise Refusal("not_a_sheet", message, attr="sheet", cause=cause) from None
    if len(series) > _MOST_SERIES:
        raise Refusal("not_a_sheet", _("An answer of the SIE's API has at most 20 series."), attr="sheet")
    return series


def _tabulate(series: list[_Series]) -> Found:
    """Lays the API's JSON out as the SIE's download would be. A day that a series gives twice takes two rows."""
    rows: dict[tuple[str, int], Row] = {}
    for place, one in enumerate(series, 1):
        seen: Counter[str] = Counter()
        for datum in one.datos or []:
            seen[datum.fecha] += 1
            rows.setdefault((datum.fecha, seen[datum.fecha]), [datum.fecha] + [""] * len(series))[place] = datum.dato
    if not rows:
        raise _no_values()
    titles = ["Título", *(one.titulo for one in series)]
    return Found("", ["Fecha", *(one.id for one in series)], 1, list(rows.values()), above=[titles])


def _name_column(folded: str, catalogue: Catalogue) -> str | None:
    """Returns what kind of column a heading is, or its series' code."""
    if column := headings.find_column(folded):
        return column
    series = headings.find_series(folded, catalogue)
    return series.code if series else None


def _is_header(row: Row, catalogue: Catalogue) -> bool:
    folded = list(map(fold, row))
    names = {_name_column(heading, catalogue) for heading in folded}
    has_series = not names.isdisjoint(catalogue) or any(map(headings.SIE_ID.fullmatch, folded))
    return "day" in names and (has_series or {"reference", "rate"} <= names)


def _no_values() -> Refusal:
    return Refusal("no_rows", _("The file has no values. Download a period that has some."), attr="sheet")


class _Reader:
    def __init__(self, found: Found, today: date, calendar: BankCalendar, catalogue: Catalogue) -> None:
        self.today = today
        self.calendar = calendar
        self.catalogue = catalogue
        places = records.columns(found.header, partial(_name_column, catalogue=catalogue))
        self.day_place = places["day"]
        self.series = {series: places[code] for code, series in catalogue.items() if code in places}
        # The places of a reference's name and of its rate, if the sheet has a row for each.
        self.named = (places["reference"], places["rate"]) if {"reference", "rate"} <= places.keys() else None
        self.days = Days(found, [self.day_place], earliest=_EARLIEST)
        self.is_from_sie = any(headings.SIE_ID.fullmatch(fold(heading)) for heading in found.header)
        self.sheet = Sheet(catalogue)
        self._note_unread(found)

    def _note_unread(self, found: Found) -> None:
        titles = next((row for row in found.above if row and fold(row[0]) in ("titulo", "title")), [])
        read = {self.day_place, *self.series.values(), *(self.named or ())}
        for index, heading in records.name_unread(found, read).items():
            name = f"{heading} ({titles[index][:80]})" if index < len(titles) and titles[index] else heading
            self.sheet.unread_columns.append(name)
            if any(re.fullmatch(r"[^A-Za-z]*[0-9][^A-Za-z]*(?:pb)?", text[:50]) for text in found.column(index)):
                self.sheet.unread_figures.append(name)
        if len(read) == 1:
            message = _("The file has none of the known series, which are %(known)s. It has %(names)s.")
            names = ", ".join(self.sheet.unread_columns)
            raise Refusal("unknown_reference", message, attr="sheet", known=self._name_known(), names=names)

    def _name_known(self) -> str:
        return ", ".join(series.name for series in self.catalogue.values())

    def _read_series(self, text: str) -> Definition:
        series = headings.find_series(fold(text), self.catalogue)
        if series is None:
            raise Refusal("unknown_reference", _("The reference is one of: %(known)s."), known=self._name_known())
        return series

    def take(self, row: Row, _number: int) -> None:
        day = records.cell(row, self.day_place, self.days.read)
        if day < FIRST_DAY:
            self.sheet.early_rows += 1
            return
        places = list(self.series.items())
        if self.named:
            places.append((records.cell(row, self.named[0], self._read_series), self.named[1]))
        for series, index in places:
            is_published = fold(row[index]) not in _NOT_PUBLISHED or not row[index].isascii()
            if is_published:
                self._take_value(series, day, row, index)

    def _take_value(self, series: Definition, day: date, row: Row, index: int) -> None:
        if self.is_from_sie and not series.days_ahead and self.today < day <= self.today + _COMING:
            self.sheet.coming_values += 1
            return

        def add(text: str) -> None:
            self.sheet.add(series, day, read_value(series, as_figure(text)), has_percent_sign="%" in text)

        records.cell(row, self.day_place, lambda text: self._check_day(series, text, day))
        records.cell(row, index, add)

    def _check_day(self, series: Definition, text: str, day: date) -> None:
        if self.days.is_guess(text) and not series.is_published_on(day, self.calendar):
            message = _(
                "Read day first, this is %(day)s, when no rate is published. "
                "The dates may have the month first, so write them like 2026-12-31."
            )
            raise Refusal("ambiguous_date", message, day=day)
        check_day(series, day, self.today)
