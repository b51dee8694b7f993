"""Rows that were pasted without headings. Their columns are decided once, for the whole paste."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import MOST_COLUMNS, SPARE_ROWS, Limits, Row, too_many_rows
from apps.core.sheets.reading import Found
from apps.core.sheets.text import split_rows
from apps.core.sheets.values import Figures

# The meaning of each column, from left to right.
Order = tuple[str, ...]
# A pasted row by the meaning of its cells.
Line = dict[str, str]
# A contract's number can stand for a client, so a figure there only counts against an order that has a rival.
SLIGHT_MISFIT = 0.0001


def split_paste(text: str, limits: Limits) -> list[Row]:
    """Returns the rows, all as wide as the widest. An empty one stays, so that a column keeps in step with the grid."""
    rows = list(islice(split_rows(text[: limits.size].rstrip(), "\t"), limits.rows + SPARE_ROWS))
    if len(text) > limits.size or len(rows) == limits.rows + SPARE_ROWS or sum(map(any, rows)) > limits.rows:
        raise too_many_rows(limits)
    width = max((index for row in rows for index, cell in enumerate(row, 1) if cell), default=0)
    if width > MOST_COLUMNS:
        raise _too_wide()
    return [(row + [""] * width)[:width] for row in rows] if width else []


def choose_orders(rows: list[Row], orders: Sequence[Order], count_misfits: Callable[[Line], float]) -> list[Order]:
    """Returns the orders that fit the rows best. A slip in one cell then shows in that cell, and moves no column."""
    wide_enough = [order for order in orders if len(order) >= len(rows[0])]
    if not wide_enough:
        raise _too_wide()
    filled = list(filter(any, rows))
    misfits = {order: sum(map(count_misfits, name_cells(filled, order))) for order in wide_enough}
    return [order for order in wide_enough if misfits[order] == min(misfits.values())]


def drop_empty_columns(rows: list[Row]) -> list[Row]:
    return [list(row) for row in zip(*filter(any, zip(*rows, strict=True)), strict=True)]


def name_cells(rows: list[Row], order: Order) -> list[Line]:
    return [dict(zip(order, row, strict=False)) for row in rows]


def drop_repeats(readings: Sequence[list[Line]]) -> list[list[Line]]:
    """Two orders can differ only in columns that are empty."""
    by_content = {str([_keep_filled(line) for line in lines]): lines for lines in reversed(readings)}
    return list(reversed(by_content.values()))


def check_thousands(lines: Sequence[Line]) -> None:
    """Refuses an amount like 20.000 where a sheet would, because the grid takes any mark there for thousands."""
    rows = [[line.get("amount", ""), line.get("rate") or line.get("price", "")] for line in lines]
    figures = Figures(Found("", [], 0, rows), sizes=[0], rates=[1])
    for number, (amount, _rate) in enumerate(rows, 1):
        try:
            figures.check_thousands(amount)
        except Refusal as refusal:
            message = _("Pasted row %(row)s, “%(value)s”: %(cause)s")
            raise Refusal(refusal.code, message, row=number, value=amount[:80], cause=refusal.problems[0]) from None


def can_read(read: Callable[[str], object], text: str) -> bool:
    try:
        read(text)
    except Refusal:
        return False
    return True


def _keep_filled(line: Mapping[str, str]) -> list[tuple[str, str]]:
    return sorted((name, text) for name, text in line.items() if text)


def _too_wide() -> Refusal:
    return Refusal("paste_too_wide", _("What was pasted has more columns than the grid. Paste it with its headings."))
