"""Which series or column a sheet's heading means."""

import re
from functools import cache

from apps.core.sheets.reading import fold
from apps.rates.rules.catalogue import Catalogue, Definition

SIE_ID = re.compile(r"s[a-z][0-9]+")
_COLUMNS = {
    "day": "fecha|dia|date|day",
    "reference": "(?:tasa de )?referencia|reference",
    "rate": "tasa|rate|valor|value",
}
_DAYS = r"(?: ?d| dias| days)?"
# What a built-in series is called besides its code, its name and its id.
_OTHER_NAMES = {
    "tiie_fondeo": r"(?:tasa )?tiie (?:de )?fondeo(?: a (?:un|1) dia(?: habil)?(?: bancario)?)?",
    "cetes": rf"(?:tasa )?cetes(?: ?(?:a )?28{_DAYS})?",
    "udi": r"(?:valor (?:de )?(?:las? )?)?(?:udis?|unidad(?:es)? de inversion(?: udis?)?)",
    "fix": r"tipo de cambio (?:fix|.*fecha de determinacion fix)",
}
# What the SIE's titles say around a series' name. Other words, such as "volumen operado", make it another series.
_TITLE_WORDS = re.compile(
    r"\b(?:mediana ponderada por volumen|valores gubernamentales|resultados de la subasta semanal"
    r"|tasas? de (?:interes(?: interbancari[ao]s?(?: de equilibrio)?)?|rendimiento)"
    r"|(?:en )?(?:por ciento|porciento|pct)|anual|annual)\b"
)


def find_column(folded: str) -> str | None:
    """Returns "day", "reference" or "rate" for the folded heading of such a column."""
    bare = _strip_title(folded)
    return next((name for name, pattern in _COLUMNS.items() if re.fullmatch(pattern, bare)), None)


def find_series(folded: str, catalogue: Catalogue) -> Definition | None:
    """Returns the series that a folded heading names, by its code, its name, its id at the SIE or its title there."""
    for text in (folded, _strip_title(folded)):
        for series in catalogue.values():
            if _compile_names(series).fullmatch(text):
                return series
    return None


def _strip_title(folded: str) -> str:
    return " ".join(_TITLE_WORDS.sub("", folded).split())


@cache
def _compile_names(series: Definition) -> re.Pattern[str]:
    # Folded text has only letters, digits and spaces, so it needs no escaping.
    names = [name for name in map(fold, (series.code, series.name, series.sie_id)) if name]
    if with_term := re.fullmatch(r"([a-z ]+?) ?(?:a )?([0-9]+)(?: dias)?", fold(series.name)):
        names.append(rf"(?:tasa )?{with_term[1]} ?(?:a )?{with_term[2]}{_DAYS}")
    if series.code in _OTHER_NAMES:
        names.append(_OTHER_NAMES[series.code])
    return re.compile("|".join(names) or "(?!)")
