"""Reads published Anexo 5 statistics."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from apps.core import numbers
from apps.core.dates import read_day
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Number, Row
from apps.core.sheets.reading import find_table, fold
from apps.routing.rules.weights import COUNTS, STATISTICS, Day

LIMITS = Limits(megabytes=20, unpacked_megabytes=200, rows=200_000)
COLUMNS = ("date", "venue", "symbol", *STATISTICS)
_SYNONYMS = {
    "date": "fecha dia day",
    "venue": "bolsa mercado exchange market",
    "symbol": "emisora clave instrumento simbolo ticker instrument pizarra serie",
    "trade": "trades hecho hechos operacion operaciones",
    "messages": "message mensaje mensajes",
    "buy": "buys compra compras",
    "sell": "sells venta ventas",
    "value": "importe importes monto valor amount",
    "volume": "volumen titulos",
    "avg": "average mean promedio prom medio",
    "cancels": "cancel cancelled canceled cancellations cancelada canceladas cancelados cancelacion cancelaciones",
    "amends": "amend amended amendments modified modificada modificadas modificados modificacion modificaciones",
}
_IDEAS = {word: idea for idea, words in _SYNONYMS.items() for word in (idea, *words.split())}
_SMALL_WORDS = "de del la las los el en por cada y of the per no num numero number n total mxn pesos diario"
_IMPLIED = "orden ordenes order orders postura posturas recibido recibidos recibidas received operado traded valores"
_FILLER = {*_SMALL_WORDS.split(), *_IMPLIED.split()}
_NAMES = {frozenset(_IDEAS[word] for word in name.split("_") if word != "orders"): name for name in COLUMNS}
_NAMES |= {frozenset({"date", "trade"}): "date"}
_GROUPED = {
    ".": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(?:\.[0-9]+)?|\.[0-9]+"),
    ",": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]+)?|,[0-9]+"),
}


def _name_of(heading: str) -> str | None:
    """By the ideas in it, so that the letter's long names and a desk's short ones both do."""
    words = [word for word in heading.split() if word not in _FILLER]
    if not all(word in _IDEAS for word in words):
        return None
    ideas = frozenset(_IDEAS[word] for word in words)
    return _NAMES.get(ideas) or _NAMES.get(ideas - {"date"})


def _bare(text: str) -> str:
    return re.sub(r"^'?(?:mxn|mx)? ?\$? ?| ?(?:\$|mxn)$", "", numbers.tidy(text[: numbers.LONGEST + 1]))


def _readings(text: str) -> dict[str, Decimal]:
    """By the decimal mark that each assumes."""
    bare = _bare(text)
    marks = [mark for mark, shape in _GROUPED.items() if len(bare) < 30 and shape.fullmatch(bare)]
    return {mark: Decimal(re.sub(f"[^0-9{mark}]", "", bare).replace(",", ".")) for mark in marks}


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """1,234 can be read in two ways, so the sheet's other cells must say which."""
    return {next(iter(found)) for cell in cells if len(found := _readings(cell)) == 1 and type(cell) is not Number}


def _figure(text: str, is_count: bool, marks: set[str]) -> Decimal:
    if _bare(text) == "-":
        return Decimal(0)
    found = _readings(text)
    if isinstance(text, Number) and "." in found:
        found = {".": found["."]}
    elif is_count and found:
        found = {"": max(found.values())}
    if len(set(found.values())) > 1:
        if len(marks) > 1:
            raise Refusal("ambiguous_amount", _("The separators can be read in two ways. Write it like 30,000,000.00."))
        return found[next(iter(marks), ".")]
    if not found or (is_count and not has_places(max(found.values()), 0)):
        raise Refusal("not_a_statistic", _("Write a number from zero up, and a whole one where it is a count."))
    return max(found.values())


def _code(text: str) -> str:
    if not (0 < len(code := numbers.tidy(text[:100]).upper().rstrip(".")) <= 20 and code.isprintable()):
        raise Refusal("not_a_code", _("Write a code of up to 20 characters."))
    return code


def read_days(data: bytes, check_venue: Callable[[str], str] = str) -> list[Day]:
    def is_header(row: Row) -> bool:
        return len({_name_of(fold(cell)) for cell in row} - {None}) >= 4

    found = find_table(data, is_header=is_header, limits=LIMITS)
    place = records.columns(found.header, _name_of) if found else {}
    if missing := [name for name in COLUMNS if name not in place]:
        raise Refusal(
            "columns_missing", _("These columns are missing: %(names)s."), attr="sheet", names=", ".join(missing)
        )
    assert found is not None
    marks = _marks_shown(row[place[name]] for row in found.rows for name in STATISTICS if place[name] < len(row))
    days: dict[tuple[object, ...], Day] = {}

    def take(row: Row) -> None:
        if records.is_total(row) and not (row[place["venue"]] and row[place["symbol"]]):
            return

        def figure(name: str) -> Decimal:
            return records.cell(row, place[name], lambda text: _figure(text, name in COUNTS, marks))

        venue = records.cell(row, place["venue"], lambda text: check_venue(_code(text)))
        day, symbol = records.cell(row, place["date"], read_day), records.cell(row, place["symbol"], _code)
        if (day, venue, symbol) in days:
            again = Refusal("repeated_row", _("An earlier row has the same date, venue and symbol."))
            raise records.BadCell(place["date"], again)
        days[day, venue, symbol] = Day(day, venue, symbol, [figure(name) for name in STATISTICS])

    records.each_row(found, LIMITS, take)
    return list(days.values())
