"""Reads a sheet of clients: a name on each row, with its contract and RFC if it has them."""

from collections.abc import Callable
from typing import NamedTuple

from apps.clients import identifiers, rules
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.values import as_name

LIMITS = Limits(megabytes=2, unpacked_megabytes=20, rows=2000)
_HEADINGS = {
    "name": "client, clients, cliente, clientes, name, nombre, client name, nombre del cliente, nombre cliente, "
    "razon social, nombre o razon social, denominacion, titular",
    "contract": "contract, contrato, account, cuenta, contract number, contract no, no contrato, no de contrato, "
    "num contrato, num de contrato, numero de contrato",
    "rfc": "rfc, r f c, tax id",
    "is_active": "active, activo",
}
_COLUMNS = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split(", ")}
_YES = ("", "si", "s", "yes", "y", "true", "verdadero", "1", "x")
_NO = ("no", "n", "false", "falso", "0")
# What people write in a cell that has nothing to hold.
_NOTHING = ("", "n a", "na", "n d", "nd", "s n", "sin contrato", "sin rfc")


class ClientRow(NamedTuple):
    number: int
    name: str
    contract: str
    rfc: str
    is_active: bool


class Sheet(NamedTuple):
    rows: list[ClientRow]
    warnings: list[Problem]


def read_sheet(data: bytes) -> Sheet:
    # A lone "Clientes" is more often a title than the heading of a list of names.
    found = find_table(data, is_header=_is_full_header, limits=LIMITS)
    found = found or find_table(data, is_header=_names_clients, limits=LIMITS)
    if found is None:
        raise Refusal("no_header", _("No header row names a Cliente column."), attr="sheet")
    reader = _Reader(found)
    records.each_row(found, LIMITS, reader.take)
    return Sheet(reader.rows, records.warn_of_unread(records.name_unread(found, reader.places.values()).values()))


def _names_clients(row: Row) -> bool:
    return any(_COLUMNS.get(fold(cell)) == "name" for cell in row)


def _is_full_header(row: Row) -> bool:
    return _names_clients(row) and sum(fold(cell) in _COLUMNS for cell in row) > 1


def _read_name(text: str) -> str:
    name = rules.check_name(as_name(text))
    if not _has_letters(name):
        raise Refusal("name_missing", _("Each row needs its client's name."))
    return name


def _read_state(text: str) -> str:
    answer = fold(text)
    if answer not in (*_YES, *_NO):
        raise Refusal("not_yes_or_no", _("Write yes or no."))
    return answer


class _Reader:
    def __init__(self, found: Found) -> None:
        self.header = list(map(fold, filter(None, found.header)))
        self.places = records.columns(found.header, _COLUMNS.get)
        self.rows: list[ClientRow] = []

    def take(self, row: Row, number: int) -> None:
        repeats_header = list(map(fold, filter(None, row))) == self.header
        if repeats_header or records.is_total(row) or not any(map(_has_letters, row)):
            return
        name = records.cell(row, self.places["name"], _read_name)
        contract = self._read_optional(row, "contract", identifiers.check_contract)
        rfc = self._read_optional(row, "rfc", identifiers.check_rfc)
        is_active = self._read_optional(row, "is_active", _read_state) in _YES
        self.rows.append(ClientRow(number, name, contract, rfc, is_active))

    def _read_optional(self, row: Row, column: str, check: Callable[[str], str]) -> str:
        if column not in self.places:
            return ""
        return records.cell(row, self.places[column], lambda text: "" if _is_blank(text) else check(as_name(text)))


def _is_blank(text: str) -> bool:
    return fold(text) in _NOTHING and (text.isascii() or not _has_letters(text))


def _has_letters(text: str) -> bool:
    """Says whether it has a letter or a digit, as a line of dashes does not."""
    return any(map(str.isalnum, text))
