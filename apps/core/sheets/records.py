"""Reads a sheet row by row. A cell that cannot be read stops the whole sheet, and is named."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import TypeVar

from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets import units
from apps.core.sheets.cells import Cell, Limits, Row, column_letter, too_many_rows
from apps.core.sheets.reading import Found, fold

MOST_PROBLEMS = 20
_NOTE = re.compile(
    r"(?:fuente|source|notas?|notes?|fecha|date|firma|signature|nombre|name|tel|telefono|phone|correo|e ?mail"
    r"|contacto|contact|elaboro|autorizo|reviso|prepared|approved|postor|participante|bidder|participant)\b"
)
T = TypeVar("T")


class BadCell(Exception):
    def __init__(self, index: int, cause: Refusal) -> None:
        self.index, self.cause = index, cause.problems[0]

    def located(self, header: Row, number: int, row: Row) -> Problem:
        heading = header[self.index] if self.index < len(header) else ""
        column = column_letter(self.index) + (f" ({' '.join(heading.split())[:60]})" if heading else "")
        message = _("Row %(row)s, column %(column)s, “%(value)s”: %(cause)s")
        params = {"row": number, "column": column, "value": row[self.index][:80], "cause": self.cause}
        return Problem(self.cause.code, message, "sheet", params)


def cell(row: Row, index: int, read: Callable[[str], T]) -> T:
    """Reads one cell, unless its author cannot see it as it is stored."""
    text = row[index]
    try:
        if isinstance(text, Cell) and text.flaw:
            raise Refusal.of([text.flaw])
        return read(text)
    except Refusal as refusal:
        raise BadCell(index, refusal) from None


def columns(header: Row, name_of: Callable[[str], str | None]) -> Mapping[str, int]:
    """Where each known column is. `name_of` is given a folded heading."""
    found: dict[str, int] = {}
    for index, heading in enumerate(header):
        if (name := name_of(fold(heading))) and found.setdefault(name, index) != index:
            message = _("Columns %(one)s and %(other)s mean the same. Keep only one.")
            raise Refusal(
                "repeated_column", message, attr="sheet", one=column_letter(found[name]), other=column_letter(index)
            )
    return found


def is_total(row: Row) -> bool:
    return fold(next(filter(None, row), "")) in ("total", "totales", "totals", "suma", "sum", "gran total")


def is_note(row: Row) -> bool:
    """Says whether it is a line such as "Fuente: Banxico", in one cell or in two."""
    cells = list(filter(None, row))
    label, colon, rest = cells[0].partition(":")
    return bool(colon) and len(cells) <= (1 if rest else 2) and bool(_NOTE.match(fold(label)))


def name_unread(found: Found, read: Collection[int]) -> dict[int, str]:
    """Returns by place the names of the other columns that hold anything."""
    return {
        index: " ".join(heading.split())[:200] or column_letter(index)
        for index, heading in enumerate(found.header)
        if index not in read and (heading or any(found.column(index)))
    }


def warn_of_unread(names: Collection[str]) -> list[Problem]:
    message = _("These columns were not read: %(names)s.")
    return [Problem("columns_not_read", message, "sheet", {"names": ", ".join(names)})] if names else []


def check_units(row: Row, checks: Mapping[int, bool]) -> None:
    """`checks` is what `units.find_checks` found in the header."""
    for index, is_currency in checks.items():
        cell(row, index, partial(units.check_unit, is_currency=is_currency))


def each_row(found: Found, limits: Limits, take: Callable[[Row, int], object]) -> None:
    """Gives `take` each row that holds more than a note, as wide as the header, and its number."""
    problems: list[Problem] = []
    units.check_notes(row for row in found.rows if any(row) and is_note(row))
    rows = [(number, row) for number, row in found.numbered() if any(row) and not is_note(row)]
    if len(rows) > limits.rows:
        raise too_many_rows(limits)
    if not rows:
        raise Refusal("no_rows", _("The sheet has no rows under its header."), attr="sheet")
    width = max(index for index, heading in enumerate(found.header, 1) if heading)
    for number, row in rows:
        row = row + [""] * (width - len(row))
        try:
            # Most often a decimal comma that was taken for a separator.
            if stray := next((index for index in range(width, len(row)) if row[index]), None):
                raise BadCell(stray, Refusal("stray_cell", _("This cell has no heading above it.")))
            take(row, number)
        except BadCell as bad:
            problems.append(bad.located(found.header, number, row))
            if len(problems) == MOST_PROBLEMS:
                break
    refuse_any(problems)
