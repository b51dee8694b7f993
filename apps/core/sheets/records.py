"""Reads a sheet row by row. A cell that cannot be read stops the whole sheet, and is named."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Limits, Row, column_letter, too_many_rows
from apps.core.sheets.reading import Found, fold

MOST_PROBLEMS = 20
T = TypeVar("T")


class BadCell(Exception):
    def __init__(self, index: int, cause: Refusal) -> None:
        self.index, self.cause = index, cause.problems[0]

    def located(self, header: Row, number: int, row: Row) -> Problem:
        heading = header[self.index] if self.index < len(header) else ""
        column = column_letter(self.index) + (f" ({heading[:60]})" if heading else "")
        message = _("Row %(row)s, column %(column)s, “%(value)s”: %(cause)s")
        params = {"row": number, "column": column, "value": row[self.index][:80], "cause": self.cause}
        return Problem(self.cause.code, message, "sheet", params)


def cell(row: Row, index: int, read: Callable[[str], T]) -> T:
    try:
        return read(row[index])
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


def each_row(found: Found, limits: Limits, take: Callable[[Row], object]) -> None:
    each_numbered_row(found, limits, lambda row, _number: take(row))


def each_numbered_row(found: Found, limits: Limits, take: Callable[[Row, int], object]) -> None:
    """Empty rows are skipped. Each of the others is as wide as the header."""
    problems: list[Problem] = []
    rows = [(number, row) for number, row in found.numbered() if any(row)]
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
