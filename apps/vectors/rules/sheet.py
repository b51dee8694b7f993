"""Reads a price vendor's vector. It lists every instrument in the country, and only our notes' rows are read."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.records import BadCell
from apps.core.sheets.values import Days, Figures, as_name, as_size
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.note import PRICE_PLACES

LIMITS = Limits(megabytes=20, unpacked_megabytes=150, rows=100_000)
# The tipos de valor of certificados bursátiles, from a state's to a development bank's.
NOTE_TYPES = ("90", "91", "93", "94", "95", "97", "CD")
_HIGHEST_PRICE = 10**9
# Three figures that were each rounded to the centavo.
_ROUNDING = Decimal("0.015")
_HEADINGS = {
    "day": "fecha, fecha de valuacion, fecha valuacion, fecha del vector, fecha vector, date, day, valuation date",
    "type": "tipo valor, tipo de valor, tipovalor, tv, t v, security type",
    "issuer": "emisora, clave de emisora, issuer",
    "series": "serie, series",
    "ticker": "instrumento, clave de pizarra, ticker, symbol",
    "isin": "isin, clave isin, codigo isin",
    "clean": "precio limpio, preciolimpio, precio limpio md, p limpio, clean price, clean",
    "dirty": "precio sucio, preciosucio, precio sucio md, p sucio, dirty price, dirty",
    "accrued": "intereses acumulados, interesesacumulados, intereses devengados, accrued interest, accrued",
}
_COLUMNS = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split(", ")}
# Programs write a small figure as 2.5E-4.
_EXPONENT = re.compile(r"[0-9](\.[0-9]{1,20})?[Ee][-+]?[0-9]{1,2}")
_COMPACT_DAY = re.compile(r"(20[0-9]{2})([0-9]{2})([0-9]{2})")


class Wanted(NamedTuple):
    """A note that is looked for. It may be listed under any of its `types`."""

    ticker: str
    types: tuple[str, ...]
    isin: str


class Listed(NamedTuple):
    """A note's row. Its figures are pesos a title."""

    row: int
    ticker: str
    clean: Decimal
    accrued: Decimal | None


@dataclass
class Sheet:
    day: date | None = None
    listed: dict[str, Listed] = field(default_factory=dict)
    other_rows: int = 0
    # By ticker, why a row that has a note's emisora and serie was not taken for it.
    near_misses: dict[str, Problem] = field(default_factory=dict)


def read_vector(data: bytes, wanted: Iterable[Wanted], *, today: date, day: date | None = None) -> Sheet:
    """Refuses the whole file if one of our notes' rows is wrong. `day` serves a file that has no column for it."""
    found = find_table(data, is_header=_is_header, limits=LIMITS)
    if found is None:
        message = _("No header row has Precio limpio beside Emisora and Serie, or beside ISIN.")
        raise Refusal("no_header", message, attr="sheet")
    reader = _Reader(found, wanted, Sheet(day), today)
    if day is None and "day" not in reader.places:
        raise Refusal("day_required", _("The file has no Fecha column. Give the day of its prices."), attr="day")
    if day and day > today:
        raise Refusal("day_to_come", _("This day is still to come."), attr="day")
    records.each_row(found, LIMITS, reader.take)
    return reader.sheet


def _name_column(folded: str) -> str | None:
    return _COLUMNS.get(folded)


def _is_header(row: Row) -> bool:
    names = {_name_column(fold(cell)) for cell in row}
    return "clean" in names and bool({"issuer", "series"} <= names or names & {"isin", "ticker"})


def _tidy(text: str) -> str:
    """Vendors put an apostrophe before a code, so that Excel keeps its zeros."""
    return " ".join(unicodedata.normalize("NFKC", text).upper().split()).strip("'.")


def _name_note(issuer: str, series: str) -> str:
    """Puts back the zeros that Excel takes from a serie, which has two digits or at least five."""
    if series.isdigit():
        series = series.zfill(2 if len(series) <= 2 else 5)
    return f"{issuer} {series}"


class _Reader:
    def __init__(self, found: Found, wanted: Iterable[Wanted], sheet: Sheet, today: date) -> None:
        self.sheet = sheet
        self.today = today
        self.places = records.columns(found.header, _name_column)
        self.by_ticker = {one.ticker: one for one in wanted}
        self.by_isin = {one.isin: one for one in self.by_ticker.values() if one.isin}
        prices = [self.places[name] for name in ("clean", "dirty", "accrued") if name in self.places]
        self.figures = Figures(found, sizes=prices)
        # A vector has one day, so it is its other dates that show whether the month comes first.
        dated = [place for place, heading in enumerate(found.header) if {"fecha", "date"} & set(fold(heading).split())]
        self.days = Days(found, dated)

    def take(self, row: Row, number: int) -> None:
        note = self._identify(row)
        if note is None:
            self.sheet.other_rows += 1
            return
        if "day" in self.places:
            self.sheet.day = records.cell(row, self.places["day"], self._read_day)
        listed = Listed(number, note.ticker, *self._read_figures(row))
        earlier = self.sheet.listed.setdefault(note.ticker, listed)
        if earlier.clean != listed.clean:
            message = _("Row %(row)s gives %(ticker)s another price.")
            raise BadCell(self.places["clean"], Refusal("two_prices", message, row=earlier.row, ticker=note.ticker))

    def _get(self, row: Row, name: str) -> str:
        return _tidy(row[self.places[name]]) if name in self.places else ""

    def _read_key(self, row: Row) -> tuple[str, str]:
        """Returns the tipo de valor and the ticker. One cell may hold them all, like 91_ACME_27."""
        if issuer := self._get(row, "issuer"):
            return self._get(row, "type"), _name_note(issuer, self._get(row, "series"))
        *kind, issuer, series = ["", "", *self._get(row, "ticker").replace("_", " ").split()]
        return kind[-1] if kind and kind[-1] else self._get(row, "type"), _name_note(issuer, series)

    def _identify(self, row: Row) -> Wanted | None:
        kind, ticker = self._read_key(row)
        isin = self._get(row, "isin")
        by_isin = self.by_isin.get(isin)
        by_key = self.by_ticker.get(ticker)
        if by_key and by_key != by_isin and kind and kind not in by_key.types:
            message = _("The file has it under the tipo de valor %(given)s, and its own is %(own)s.")
            params = {"given": kind[:10], "own": by_key.types[0]}
            self.sheet.near_misses[ticker] = Problem("other_type", message, params=params)
            by_key = None
        has_other_isin = by_key and by_key.isin and len(isin) == len(by_key.isin)
        if by_key and by_key != by_isin and (by_isin or has_other_isin):
            message = _("This is not the ISIN of %(ticker)s, which the row names.")
            raise BadCell(self.places["isin"], Refusal("other_isin", message, ticker=by_key.ticker))
        return by_isin or by_key

    def _read_day(self, text: str) -> date:
        compact = _COMPACT_DAY.fullmatch(as_name(text))
        day = self.days.read("-".join(compact.groups()) if compact else text)
        if day > self.today:
            raise Refusal("day_to_come", _("This day is still to come."))
        if self.sheet.day not in (None, day):
            raise Refusal("two_days", _("A vector is of one day, and this one is of %(day)s."), day=self.sheet.day)
        return day

    def _read_figures(self, row: Row) -> tuple[Decimal, Decimal | None]:
        clean = records.cell(row, self.places["clean"], self._read_price)
        dirty, accrued = (
            records.cell(row, self.places[name], self._read_price) if self._get(row, name).strip("-") else None
            for name in ("dirty", "accrued")
        )
        if dirty is None or not clean:
            return clean, accrued
        if dirty < clean or (accrued is not None and abs(dirty - clean - accrued) > _ROUNDING):
            message = _("The dirty price is not the clean price plus the accrued interest.")
            raise BadCell(self.places["dirty"], Refusal("prices_disagree", message))
        return clean, dirty - clean if accrued is None else accrued

    def _read_price(self, text: str) -> Decimal:
        text = as_size(text)
        price = Decimal(text) if _EXPONENT.fullmatch(text) else self.figures.read_measure(text)
        if price is None or price >= _HIGHEST_PRICE:
            raise Refusal("not_a_price", _("This is not a price in pesos. Write it like 99.875431."))
        return round_half_up(price, PRICE_PLACES)
