"""Reads clients, their contracts and opening positions. A contract takes one row for each security that it holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from apps.core import numbers
from apps.core.dates import read_day
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import find_table, fold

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


def _one_of(words: dict[str, Any], refusal: Refusal) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if fold(text) not in words:
            raise refusal
        return words[fold(text)]

    return read


def _text(text: str) -> str:
    if len(text) > 150 or not (text := " ".join(text.split())).isprintable():
        raise Refusal("text_invalid", _("Write up to 150 printable characters."))
    return text


def _titles(text: str) -> int:
    try:
        count = numbers.read_amount(text)
    except Refusal:
        count = Decimal("0.5")
    return int(count) if count == int(count) else numbers.read_quantity(text)


_READERS: dict[str, Callable[[str], Any]] = {
    "name": _text,
    "tax_id": lambda text: _text(text).upper(),
    "adviser": lambda text: _text(text).lower(),
    "kind": _one_of(
        _KINDS, Refusal("kind_invalid", _("Write a kind of client, like persona física or persona moral."))
    ),
    "is_discretionary": _one_of(_ANSWERS, Refusal("not_yes_or_no", _("Write yes or no."))),
    "commission_pct": numbers.read_rate,
    "starts_on": read_day,
    "ends_on": read_day,
    "people": lambda text: [_text(name) for name in text.replace("|", ";").split(";") if name.strip()],
    "cash": numbers.read_amount,
}


def read_openings(data: bytes) -> dict[str, Opening]:
    """By contract number."""

    def is_header(row: Row) -> bool:
        return {"number", "name"} <= {_COLUMNS.get(fold(cell)) for cell in row}

    if (found := find_table(data, is_header=is_header, limits=LIMITS)) is None:
        raise Refusal("no_header", _("No header row names a Contrato and a Cliente column."), attr="sheet")
    place, openings = records.columns(found.header, _COLUMNS.get), dict[str, Opening]()
    if unknown := [heading for heading in found.header if heading and fold(heading) not in _COLUMNS]:
        message = _("These columns are not known: %(names)s. Rename or remove them.")
        raise Refusal("unknown_column", message, attr="sheet", names=", ".join(name[:40] for name in unknown[:10]))

    def take(row: Row, number: int) -> None:
        def filled(name: str) -> bool:
            return name in place and row[place[name]].strip() not in ("", "-")

        def bad(name: str, message: str) -> records.BadCell:
            return records.BadCell(place.get(name, place["number"]), Refusal("row_invalid", message))

        if not filled("number"):
            raise bad("number", _("Each row needs its contract's number."))
        opening = openings.setdefault(records.cell(row, place["number"], _text).upper(), Opening(number))
        for name in filter(filled, _READERS):
            value = records.cell(row, place[name], _READERS[name])
            if name == "cash" and name in opening.terms:
                raise bad(name, _("Give a contract's cash on one row only."))
            if opening.terms.setdefault(name, value) != value:
                raise bad(name, _("An earlier row of this contract says otherwise."))
        if "name" not in opening.terms:
            raise bad("name", _("A contract's first row needs the client's name."))
        if filled("symbol") != filled("titles"):
            raise bad("titles", _("A position needs both its security and its titles."))
        if filled("symbol"):
            if (symbol := records.cell(row, place["symbol"], _text).upper()) in opening.positions:
                raise bad("symbol", _("An earlier row of this contract has this security."))
            opening.positions[symbol] = records.cell(row, place["titles"], _titles)

    records.each_numbered_row(found, LIMITS, take)
    return openings
