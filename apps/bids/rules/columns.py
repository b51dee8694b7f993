"""What each heading of a sheet of bids means, and what the blank form prints under them."""

import re
from dataclasses import dataclass, field

from apps.bids.rules import udis
from apps.core.numbers import BASIS_POINTS, tidy
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row
from apps.core.sheets.reading import fold

SIZES = ("amount", "percent", "both")
RATES = ("spread", "rate")

# The first match wins: "Monto en Porcentaje" is a percentage, and "Tasa (%)" a rate.
_MEANINGS = [
    (meaning, re.compile(rf"\b(?:{words})\b"))
    for meaning, words in [
        ("struck", "^eliminada$|^struck out$"),
        ("other", "asignad[oa]s?|allocated|awarded|acumulad[oa]|cumulative|indicativa|indicative|^valor nominal$"),
        ("reference", "^(?:(?:su|mi|nuestra|your|our|own) )?ref(?:erencia|erence)?(?: interna| propia)?$"),
        ("caller", "^(?:quien )?llamo$|^contacto$|^caller$|^who called$"),
        ("other", "^tasa de referencia|^reference|^tipo de|^fecha|^date"),
        ("other", "^(?:(?:pct|porcentaje|percent) (?:de |of )?)?(?:comision|commission|fee)"),
        ("folio", "folios?"),
        ("both", "y o|and or|menor|lesser|opcion 3|option 3"),
        ("spread", "sobre ?tasas?|spreads?"),
        ("rate", "tasas?|rates?|yield|rendimiento"),
        ("amount", "^(?:monto|importe|amount) nominal"),
        ("percent", "porcentajes?|porciento|por ciento|percent|percentage|pct"),
        ("amount", "montos?|importes?|amounts?|nominal"),
        ("client", "clientes?|clients?|customer"),
        ("bidder", "postor|participante|bidder|participant"),
        ("ticker", "^emisora$|^emision$|^ticker$|pizarra$|^emisora (?:y )?serie$"),
        ("series", "^series?$"),
        ("number", "^(?:no|n|num|numero|number|id|postura|bid)$|(?:no|n|num|numero) (?:de )?postura|bid (?:no|number)"),
    ]
]
_OTHER_UNITS = re.compile(
    r"\b(?:miles|mil|millones|mm?dp|mm|k|thousands?|millions?|000s?|usd?|dl?ls|dolares|dollars|eur|euros|udis?|titulos)\b"
)
_SHARE = re.compile(r"\b(?:total|cartera|portafolio|portfolio|fondo|fund)$")
_FIGURE = re.compile(r"[-+$0-9.,'% ]*")
_PLACEHOLDERS = {"", ".00", ",00", "$.00", "$", "%", "bps", "pb", "-", "$ -", "$-"}
_JOINED = re.compile(r"y ?/ ?o|and ?/ ?or|\b(?:y|o|and|or)\b")


def is_blank(text: str) -> bool:
    return tidy(text) in _PLACEHOLDERS


def split_both(text: str) -> tuple[str, str]:
    """Returns the amount and the percentage in a cell of the form's third option. Either may be empty."""
    # A number keeps what is known of its cell.
    parts = [part.strip() for part in _JOINED.split(tidy(text))] if _JOINED.search(tidy(text)) else [text]
    percents = [part for part in parts if "%" in part]
    amounts = [part for part in parts if "%" not in part]
    if len(percents) > 1 or len(amounts) > 1:
        raise Refusal("not_both", _("Write a percentage and an amount, like 25%% y/o 10,000,000."))
    return next(iter(amounts), ""), next(iter(percents), "")


def meaning_of(heading: str) -> str | None:
    """Says what a column with this heading holds. A figure such as 25% is no heading."""
    label = "" if _FIGURE.fullmatch(heading) and re.search("[0-9]", heading) else fold(heading)
    return next((meaning for meaning, pattern in _MEANINGS if pattern.search(label)), None)


def is_header(row: Row) -> bool:
    meanings = {meaning_of(cell) for cell in row if cell}
    # A line above the table such as "Monto: $100,000,000 | Tasa: fija" is a title.
    has_figures = any(re.search(r"[0-9]{3}|: *\S", cell) for cell in row if meaning_of(cell) in SIZES + RATES)
    has_figures = has_figures or any(re.fullmatch(r"[$0-9.,'% ]*[0-9]{3}[0-9.,'% ]*", cell) for cell in row)
    return not has_figures and not meanings.isdisjoint(SIZES) and not meanings.isdisjoint(RATES)


def check_pesos(heading: str) -> None:
    if _OTHER_UNITS.search(fold(heading)) or re.search("[€£¥]", heading):
        message = _("The column “%(heading)s” is not in pesos. Write amounts in full, in pesos.")
        raise Refusal("other_unit", message, heading=heading)


def check_udis(heading: str) -> None:
    if udis.names_pesos(heading) or _OTHER_UNITS.search(udis.drop_udis(fold(heading))) or re.search("[€£¥]", heading):
        message = _("The column “%(heading)s” is not in UDIs. Write amounts in full, in UDIs.")
        raise Refusal("other_unit", message, heading=heading)


@dataclass
class Columns:
    header: Row
    places: dict[str, int] = field(default_factory=dict)
    in_basis_points: set[str] = field(default_factory=set)


def read_header(header: Row, unit: str) -> Columns:
    columns = Columns(header)
    for index, heading in enumerate(header):
        meaning = meaning_of(heading)
        if meaning is None or meaning == "other":
            continue
        if meaning in columns.places and meaning not in ("number", "reference", "caller"):
            message = _("The columns “%(first)s” and “%(second)s” mean the same. Keep only one.")
            raise Refusal("repeated_column", message, first=header[columns.places[meaning]], second=heading)
        if meaning in SIZES and unit == "UDI":
            check_udis(heading)
        elif meaning in SIZES:
            check_pesos(heading)
        columns.places[meaning] = index
        if BASIS_POINTS.search(fold(heading).replace("p b", "pb")):
            columns.in_basis_points.add(meaning)
    if {"amount", "percent"} <= columns.places.keys():
        _check_cap(header[columns.places["percent"]])
    return columns


def _check_cap(heading: str) -> None:
    """Refuses a column of percentages whose meaning is in doubt.

    A percentage beside an amount caps the bid, and "% del total" is more often the row's share of the sheet.
    """
    if _SHARE.search(fold(heading)) and not re.search("emision|issue|opcion|option", fold(heading)):
        message = _(
            "The column “%(heading)s” would cap each bid at a percentage of the issue. "
            "If that is meant, head it Porcentaje or Percent. If not, remove it."
        )
        raise Refusal("doubtful_percent", message, heading=heading)
