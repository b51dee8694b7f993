"""What each heading of a sheet of bids means."""

import re
from dataclasses import dataclass, field

from apps.core.numbers import BASIS_POINTS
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
        ("other", "^tasa de referencia|^reference|^tipo de|^fecha|^date"),
        ("folio", "folios?"),
        ("both", "y o|and or|menor|lesser|opcion 3|option 3"),
        ("spread", "sobre ?tasas?|spreads?"),
        ("rate", "tasas?|rates?|yield|rendimiento"),
        ("amount", "^(?:monto|importe|amount) nominal"),
        ("percent", "porcentajes?|porciento|por ciento|percent|percentage|pct"),
        ("amount", "montos?|importes?|amounts?|nominal"),
        ("client", "clientes?|clients?|customer"),
        ("bidder", "postor|participante|bidder|participant"),
        ("ticker", "^emisora$|^emision$|^ticker$|^clave$|pizarra$|^emisora (?:y )?serie$"),
        ("series", "^series?$"),
        ("number", "^(?:no|n|num|numero|number|id|postura|bid)$|(?:no|n|num|numero) (?:de )?postura|bid (?:no|number)"),
    ]
]
_OTHER_UNITS = re.compile(r"\b(?:miles|mil|millones|mdp|mm|thousands|millions|000|000s|usd|eur|udis|dolares|titulos)\b")


def meaning_of(heading: str) -> str | None:
    label = fold(heading)
    return next((meaning for meaning, pattern in _MEANINGS if pattern.search(label)), None)


def is_header(row: Row) -> bool:
    meanings = {meaning_of(cell) for cell in row if cell}
    # A line above the table such as "Monto: $100,000,000 | Tasa: fija" is a title.
    has_figures = any(re.search(r"[0-9]{3}|: *\S", cell) for cell in row if meaning_of(cell) in SIZES + RATES)
    has_figures = has_figures or any(re.fullmatch(r"[$0-9.,'% ]*[0-9]{3}[0-9.,'% ]*", cell) for cell in row)
    return not has_figures and not meanings.isdisjoint(SIZES) and not meanings.isdisjoint(RATES)


@dataclass
class Columns:
    header: Row
    places: dict[str, int] = field(default_factory=dict)
    in_basis_points: set[str] = field(default_factory=set)
    ignored: list[str] = field(default_factory=list)


def read_header(header: Row) -> Columns:
    columns = Columns(header)
    for index, heading in enumerate(header):
        meaning = meaning_of(heading)
        if meaning in (None, "other"):
            columns.ignored += [heading] if heading else []
            continue
        assert meaning
        if meaning in columns.places and meaning != "number":
            message = _("The columns “%(first)s” and “%(second)s” mean the same. Keep only one.")
            raise Refusal("repeated_column", message, first=header[columns.places[meaning]], second=heading)
        if meaning in SIZES and _OTHER_UNITS.search(fold(heading)):
            message = _("The column “%(heading)s” is not in pesos. Write amounts in full, in pesos.")
            raise Refusal("other_unit", message, heading=heading)
        columns.places[meaning] = index
        if BASIS_POINTS.search(fold(heading).replace("p b", "pb")):
            columns.in_basis_points.add(meaning)
    return columns
