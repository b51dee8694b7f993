"""Reads reference rates: a desk's own sheet, or what Banco de México's SIE gives as a download or by its API.

A sheet has a column for each reference, or one that names the reference beside the rate.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import msgspec

from apps.convocatorias.rules.references import check_day, check_rate
from apps.core import numbers
from apps.core.calendar import FIRST_DAY, BankCalendar
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.text import decode
from apps.core.sheets.values import Days, as_figure

LIMITS = Limits(megabytes=2, unpacked_megabytes=20, rows=20_000)
# The SIE's histories begin long before the first day that cebur keeps.
_EARLIEST = date(1950, 1, 1)
_TERM = r" ?(?:a )?28(?: ?d| dias| days)?"
_REFERENCES = {
    "tiie_fondeo": r"sf331451|(?:tasa )?tiie (?:de )?fondeo(?: a (?:un|1) dia(?: habil)?(?: bancario)?)?",
    "tiie_28": rf"sf43783|(?:tasa )?tiie{_TERM}",
    "cetes": rf"sf43936|(?:tasa )?cetes(?:{_TERM})?",
}
# What the SIE's titles say around a series' name. Other words, such as "volumen operado", make it another series.
_TITLE_WORDS = re.compile(
    r"\b(?:mediana ponderada por volumen|valores gubernamentales|resultados de la subasta semanal"
    r"|tasas? de (?:interes(?: interbancari[ao]s?(?: de equilibrio)?)?|rendimiento)"
    r"|(?:en )?(?:por ciento|porciento|pct)|anual|annual)\b"
)
_COLUMNS = {
    "day": "fecha|dia|date|day",
    "reference": "(?:tasa de )?referencia|reference",
    "rate": "tasa|rate|valor|value",
}
_SERIES_ID = re.compile(r"s[a-z][0-9]+")
_NOT_PUBLISHED = ("", "n e", "n d", "n a", "ne", "nd", "na")

Key = tuple[str, date]


@dataclass
class Sheet:
    rates: dict[Key, Decimal] = field(default_factory=dict)
    # Those below 1 with no % sign, which may be 0.0727 for 7.27%.
    fractions: set[Key] = field(default_factory=set)
    unread_columns: list[str] = field(default_factory=list)
    # Those of them that hold figures.
    unread_figures: list[str] = field(default_factory=list)
    early_rows: int = 0


class _Datum(msgspec.Struct):
    fecha: str
    dato: str


class _Series(msgspec.Struct):
    id: str = msgspec.field(name="idSerie")
    titulo: str = ""
    datos: list[_Datum] = []


class _Body(msgspec.Struct):
    series: list[_Series]


class _Answer(msgspec.Struct):
    bmx: _Body


def read_sheet(data: bytes, *, today: date, calendar: BankCalendar) -> Sheet:
    # Windows saves text behind a byte-order mark.
    is_json = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and len(data) <= LIMITS.size
    found = _tabulate_answer(data) if is_json else find_table(data, is_header=_is_header, limits=LIMITS)
    if found is None:
        message = _(
            "No header row was found. It needs a date, and either a column for each reference or one that names it."
        )
        raise Refusal("no_header", message, attr="sheet")
    reader = _Reader(found, today, calendar)
    records.each_row(found, LIMITS, reader.take)
    if not reader.sheet.rates:
        raise _no_values()
    return reader.sheet


def _tabulate_answer(data: bytes) -> Found:
    """Lays the API's JSON out as the SIE's download would be."""
    try:
        series = msgspec.json.decode(decode(data), type=_Answer).bmx.series[:20]
    except (msgspec.DecodeError, RecursionError):
        raise Refusal("not_a_sheet", _("This JSON is not an answer of the SIE's API."), attr="sheet") from None
    rows: dict[str, Row] = {}
    for place, one in enumerate(series, 1):
        for datum in one.datos:
            rows.setdefault(datum.fecha, [datum.fecha] + [""] * len(series))[place] = datum.dato
    if not rows:
        raise _no_values()
    titles = ["Título", *(one.titulo for one in series)]
    return Found("", ["Fecha", *(one.id for one in series)], 1, list(rows.values()), above=[titles])


def _match(folded: str, patterns: dict[str, str]) -> str | None:
    bare = " ".join(_TITLE_WORDS.sub("", folded).split())
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, bare)), None)


def _name_column(folded: str) -> str | None:
    return _match(folded, _COLUMNS | _REFERENCES)


def _is_header(row: Row) -> bool:
    headings = list(map(fold, row))
    names = set(map(_name_column, headings))
    has_series = not names.isdisjoint(_REFERENCES) or any(map(_SERIES_ID.fullmatch, headings))
    return "day" in names and (has_series or {"reference", "rate"} <= names)


def _read_reference(text: str) -> str:
    if (name := _match(fold(text), _REFERENCES)) is None:
        raise Refusal("unknown_reference", _("The reference is TIIE de Fondeo, TIIE 28 or CETES."))
    return name


def _read_rate(text: str) -> Decimal:
    return check_rate(numbers.read_rate(as_figure(text)))


def _no_values() -> Refusal:
    return Refusal("no_rows", _("The file has no values. Download a period that has some."), attr="sheet")


class _Reader:
    def __init__(self, found: Found, today: date, calendar: BankCalendar) -> None:
        self.today = today
        self.calendar = calendar
        places = records.columns(found.header, _name_column)
        self.day_place = places["day"]
        self.series = {name: places[name] for name in _REFERENCES if name in places}
        # The places of a reference's name and of its rate, if the sheet has a row for each.
        self.named = (places["reference"], places["rate"]) if {"reference", "rate"} <= places.keys() else None
        self.days = Days(found, [self.day_place], earliest=_EARLIEST)
        self.sheet = Sheet()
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
            message = _("The file has none of TIIE de Fondeo, TIIE 28 and CETES. It has %(names)s.")
            raise Refusal("unknown_reference", message, attr="sheet", names=", ".join(self.sheet.unread_columns))

    def take(self, row: Row, _number: int) -> None:
        day = records.cell(row, self.day_place, self.days.read)
        if day < FIRST_DAY:
            self.sheet.early_rows += 1
            return
        places = list(self.series.items())
        if self.named:
            places.append((records.cell(row, self.named[0], _read_reference), self.named[1]))
        for name, index in places:
            if fold(row[index]) in _NOT_PUBLISHED and row[index].isascii():
                continue
            records.cell(row, self.day_place, lambda text: self._check_day(text, day))
            rate = records.cell(row, index, _read_rate)
            if self.sheet.rates.setdefault((name, day), rate) != rate:
                raise records.BadCell(index, Refusal("two_rates", _("An earlier row gives another rate for this day.")))
            if rate < 1 and "%" not in row[index]:
                self.sheet.fractions.add((name, day))

    def _check_day(self, text: str, day: date) -> None:
        if self.days.is_guess(text) and not self.calendar.is_business_day(day):
            message = _(
                "Read day first, this is %(day)s, when no rate is published. "
                "The dates may have the month first, so write them like 2026-12-31."
            )
            raise Refusal("ambiguous_date", message, day=day)
        check_day(day, self.today)
