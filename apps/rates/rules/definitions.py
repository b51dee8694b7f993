"""What a series that the operator adds may be."""

import re
from collections.abc import Iterator

from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold
from apps.rates.rules import headings
from apps.rates.rules.catalogue import Catalogue, Definition

# Each is one request of a fetch, and the SIE allows 200 in five minutes.
MOST_SERIES = 50


def find_problems(series: Definition, others: Catalogue) -> Iterator[Problem]:
    if len(others) >= MOST_SERIES:
        yield Problem("too_many_series", _("There can be at most 50 series."))
    if not re.fullmatch("[a-z][a-z0-9_]{1,19}", series.code):
        yield Problem("code_invalid", _("Write 2 to 20 small letters, digits or _, like tiie_91."), "code")
    if not (series.name.isprintable() and re.search("[a-z]", fold(series.name))):
        yield Problem("name_invalid", _("Write a name, like TIIE 91."), "name")
    if series.sie_id and not re.fullmatch("S[A-Z][0-9]{1,10}", series.sie_id):
        yield Problem("sie_id_invalid", _("An id at the SIE is two letters and a number, like SF43878."), "sie_id")
    if not 1 <= series.term_days <= 366:
        yield Problem("term_invalid", _("A series' term is from 1 to 366 days."), "term_days")
    for attr in ("code", "name", "sie_id"):
        folded = fold(getattr(series, attr))
        if other := headings.find_series(folded, others):
            yield Problem("series_exists", _("This already stands for %(name)s."), attr, {"name": other.name})
        elif headings.find_column(folded):
            yield Problem("heading_taken", _("A sheet uses this word for another column. Choose another."), attr)
