"""Reads published Anexo 5 statistics."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from apps.core import numbers
from apps.core.money import has_places
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import records, units
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import find_table, fold
from apps.core.sheets.values import Days, Figures, as_name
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


class Sheet(NamedTuple):
    days: list[Day]
    warnings: list[Problem]


def _name_of(heading: str) -> str | None:
    """By the ideas in it, so that the letter's long names and a desk's short ones both do."""
    words = [word for word in heading.split() if word not in _FILLER]
    if not all(word in _IDEAS for word in words):
        return None
    ideas = frozenset(_IDEAS[word] for word in words)
    return _NAMES.get(ideas) or _NAMES.get(ideas - {"date"})


def _read_figure(text: str, *, figures: Figures, is_count: bool) -> Decimal:
    if text.strip("$ ") in ("-", "–"):
        return Decimal(0)
    figure = figures.read_measure(text)
    if figure is None or (is_count and not has_places(figure, 0)):
        raise Refusal("not_a_statistic", _("Write a number from zero up, and a whole one where it is a count."))
    return figure


def _code(text: str) -> str:
    if not (0 < len(code := numbers.tidy(as_name(text)[:100]).upper().rstrip(".")) <= 20 and code.isprintable()):
        raise Refusal("not_a_code", _("Write a code of up to 20 characters."))
    return code


def read_sheet(data: bytes, check_venue: Callable[[str], str] = str) -> Sheet:
    def is_header(row: Row) -> bool:
        return len({_name_of(fold(cell)) for cell in row} - {None}) >= 4

    found = find_table(data, is_header=is_header, limits=LIMITS)
    place = records.columns(found.header, _name_of) if found else {}
    if missing := [name for name in COLUMNS if name not in place]:
        raise Refusal(
            "columns_missing", _("These columns are missing: %(names)s."), attr="sheet", names=", ".join(missing)
        )
    assert found is not None
    units.check_notes(found.above)
    unit_checks = units.find_checks(found.header)
    figures = Figures(found, sizes=[place[name] for name in STATISTICS])
    readers = {place[name]: partial(_read_figure, figures=figures, is_count=name in COUNTS) for name in STATISTICS}
    dates = Days(found, [place["date"]])
    days: dict[tuple[object, ...], Day] = {}

    def take(row: Row, _number: int) -> None:
        if records.is_total(row) and not (row[place["venue"]] and row[place["symbol"]]):
            return
        venue = records.cell(row, place["venue"], lambda text: check_venue(_code(text)))
        day = records.cell(row, place["date"], dates.read)
        symbol = records.cell(row, place["symbol"], _code)
        records.check_units(row, unit_checks)
        if (day, venue, symbol) in days:
            again = Refusal("repeated_row", _("An earlier row has the same date, venue and symbol."))
            raise records.BadCell(place["date"], again)
        statistics = [records.cell(row, index, read) for index, read in readers.items()]
        days[day, venue, symbol] = Day(day, venue, symbol, statistics)

    records.each_row(found, LIMITS, take)
    unread = records.name_unread(found, {*place.values(), *unit_checks})
    return Sheet(list(days.values()), records.warn_of_unread(unread.values()))
