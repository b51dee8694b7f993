"""Reads clients, their contracts and opening positions. A contract takes one row for each security that it holds."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from apps.core import numbers
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records, units
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.values import Days, Figures, as_figure, as_name

LIMITS = Limits(megabytes=5, unpacked_megabytes=50, rows=5000)
_HEADINGS = {
    "number": "contract, contrato, account, cuenta, contract number, no contrato, no de contrato, numero de contrato",
    "name": "client, cliente, name, nombre, client name, nombre del cliente, razon social, titular",
    "tax_id": "rfc, tax id",
    "kind": "kind, type, tipo, client kind, client type, tipo de cliente",
    "adviser": "adviser, advisor, promotor, asesor",
    "is_discretionary": "discretionary, discrecional",
    "commission_pct": "commission, comision, commission pct, comision pct, pct comision",
    "starts_on": "starts, starts on, valid from, inicio, vigente desde, fecha de inicio",
    "ends_on": "ends, ends on, valid until, vencimiento, vigencia, vigente hasta",
    "people": "authorised, authorized, people, autorizados, personas autorizadas, apoderados",
    "cash": "cash, efectivo, saldo, cash mxn, efectivo mxn",
    "symbol": "symbol, security, emisora, valor, instrumento, clave",
    "unread": "notes, remarks, comments, notas, observaciones, comentarios",
    "titles": "titles, shares, qty, quantity, titulos, acciones, cantidad",
}
_COLUMNS = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split(", ")}
_KIND_WORDS = {
    "individual": "individual, person, persona fisica, fisica",
    "company": "company, persona moral, moral, empresa",
    "qualified": "qualified, qualified investor, calificado, inversionista calificado",
    "institutional": "institutional, institutional investor, institucional, inversionista institucional",
    "foreign": "foreign, foreign financial entity, extranjero, entidad financiera del exterior",
    "fund_manager": "fund manager, operadora, operadora de fondos",
    "direct": "direct, direct operator, operador directo",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split(", ")}
_ANSWERS = dict.fromkeys(("si", "s", "yes", "y", "true", "verdadero", "1", "x"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "falso", "0"), False)


@dataclass
class Opening:
    """`terms` holds only the cells that were filled in."""

    row: int
    terms: dict[str, Any] = field(default_factory=dict)
    positions: dict[str, int] = field(default_factory=dict)


class Sheet(NamedTuple):
    # By contract number.
    openings: dict[str, Opening]
    warnings: list[Problem]


def _one_of(words: dict[str, Any], refusal: Refusal) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if fold(text) not in words:
            raise refusal
        return words[fold(text)]

    return read


def _text(text: str) -> str:
    name = as_name(text)
    if len(name) > 150 or not name.isprintable():
        raise Refusal("text_invalid", _("Write up to 150 printable characters."))
    return name


def _read_code(text: str) -> str:
    return unicodedata.normalize("NFKC", _text(text)).upper()


def _read_people(text: str) -> list[str]:
    return [_text(name) for name in re.split(r"[;|\n]", text) if name.strip()]


def _read_commission(text: str) -> Decimal:
    return numbers.read_rate(as_figure(text))


_READERS: dict[str, Callable[[str], Any]] = {
    "name": _text,
    "tax_id": _read_code,
    "adviser": lambda text: _text(text).lower(),
    "kind": _one_of(
        _KINDS, Refusal("kind_invalid", _("Write a kind of client, like persona física or persona moral."))
    ),
    "is_discretionary": _one_of(_ANSWERS, Refusal("not_yes_or_no", _("Write yes or no."))),
    "commission_pct": _read_commission,
    "people": _read_people,
}


def read_sheet(data: bytes) -> Sheet:
    found = find_table(data, is_header=_is_header, limits=LIMITS)
    if found is None:
        raise Refusal("no_header", _("No header row names a Contrato and a Cliente column."), attr="sheet")
    units.check_notes(found.above)
    reader = _Reader(found)
    records.each_row(found, LIMITS, reader.take)
    if "commission_pct" in reader.places:
        return Sheet(reader.openings, [])
    message = _("The sheet has no Comisión column, so these contracts open with a commission of 0%%.")
    return Sheet(reader.openings, [Problem("no_commission", message, "sheet")])


def _is_header(row: Row) -> bool:
    return {"number", "name"} <= {_COLUMNS.get(fold(cell)) for cell in row}


class _Reader:
    def __init__(self, found: Found) -> None:
        self.places = records.columns(found.header, _COLUMNS.get)
        self.unit_checks = units.find_checks(found.header)
        if unknown := records.name_unread(found, {*self.places.values(), *self.unit_checks}).values():
            message = _("These columns are not known: %(names)s. Rename or remove them.")
            names = ", ".join(name[:40] for name in list(unknown)[:10])
            raise Refusal("unknown_column", message, attr="sheet", names=names)
        self.figures = Figures(found, sizes=self._find("cash", "titles"), rates=self._find("commission_pct"))
        days = Days(found, self._find("starts_on", "ends_on"))
        self.readers = _READERS | {"starts_on": days.read, "ends_on": days.read, "cash": self.figures.read_amount}
        self.openings: dict[str, Opening] = {}

    def take(self, row: Row, number: int) -> None:
        if records.is_total(row) and not (self._is_filled(row, "number") and self._is_filled(row, "name")):
            return
        if not self._is_filled(row, "number"):
            raise self._refuse("number", _("Each row needs its contract's number."))
        contract = records.cell(row, self.places["number"], _read_code)
        records.check_units(row, self.unit_checks)
        opening = self.openings.setdefault(contract, Opening(number))
        self._take_terms(row, opening)
        self._take_position(row, opening)

    def _take_terms(self, row: Row, opening: Opening) -> None:
        for name, read in self.readers.items():
            if not self._is_filled(row, name):
                continue
            value = records.cell(row, self.places[name], read)
            if name == "cash" and name in opening.terms:
                raise self._refuse(name, _("Give a contract's cash on one row only."))
            if opening.terms.setdefault(name, value) != value:
                raise self._refuse(name, _("An earlier row of this contract says otherwise."))
        if "name" not in opening.terms:
            raise self._refuse("name", _("A contract's first row needs the client's name."))
        if "commission_pct" in self.places and "commission_pct" not in opening.terms:
            raise self._refuse("commission_pct", _("A contract's first row needs its commission. Write 0 for none."))

    def _take_position(self, row: Row, opening: Opening) -> None:
        if self._is_filled(row, "symbol") != self._is_filled(row, "titles"):
            raise self._refuse("titles", _("A position needs both its security and its titles."))
        if not self._is_filled(row, "symbol"):
            return
        symbol = records.cell(row, self.places["symbol"], _read_code)
        if symbol in opening.positions:
            raise self._refuse("symbol", _("An earlier row of this contract has this security."))
        opening.positions[symbol] = records.cell(row, self.places["titles"], self.figures.read_count)

    def _find(self, *names: str) -> list[int]:
        return [self.places[name] for name in names if name in self.places]

    def _is_filled(self, row: Row, name: str) -> bool:
        """An accounting format writes zero as a dash, with or without its $."""
        return name in self.places and row[self.places[name]].lstrip("$ ") not in ("", "-")

    def _refuse(self, name: str, message: str) -> records.BadCell:
        return records.BadCell(self.places.get(name, self.places["number"]), Refusal("row_invalid", message))
