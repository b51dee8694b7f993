"""The headings of the depository's sheets, in Spanish and English."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from apps.core.refusals import Refusal
from apps.core.sheets import records
from apps.core.sheets.cells import Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.depository.rules.messages import LIMITS

T = TypeVar("T")
_HEADINGS = {
    "reference": "reference, ref, referencia, referencia de la instruccion, instruction reference",
    "titles": "titles, titulos, quantity, cantidad, numero de titulos, no de titulos, saldo, posicion, balance",
    "cash": "cash, cash mxn, efectivo, efectivo mxn, importe, importe mxn, monto, monto mxn, amount, amount mxn",
    "settled_on": "settled on, liquidada el, effective date, fecha efectiva",
    "status": "status, state, estado, estatus",
    "isin": "isin, clave isin, codigo isin",
    "ticker": "ticker, symbol, security, valor, instrumento, clave de pizarra",
    "emisora": "emisora",
    "serie": "serie, series",
    "account": "account, cuenta, depository account, cuenta en el deposito, cuenta indeval",
    "day": "date, day, fecha, dia, fecha de corte, as of",
}
_NAME_OF = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split(", ")}


def find_sheet(data: bytes, is_enough: Callable[[set[str]], bool], lacking: str) -> tuple[Found, Mapping[str, int]]:
    """Returns the table and the place of each known column. `lacking` is what to say if there is no such table."""

    def is_header(row: Row) -> bool:
        return is_enough({_NAME_OF.get(fold(heading), "") for heading in row})

    found = find_table(data, is_header=is_header, limits=LIMITS)
    if found is None:
        raise Refusal("no_header", lacking, attr="sheet")
    return found, records.columns(found.header, _NAME_OF.get)


def read_optional(row: Row, places: Mapping[str, int], name: str, read: Callable[[str], T]) -> T | None:
    return records.cell(row, places[name], read) if name in places else None
