"""The ways to read bids that were pasted without headings."""

import re

from apps.bids.rules import entry, shorthand, udis
from apps.bids.rules.columns import is_blank, split_both
from apps.core import numbers
from apps.core.refusals import Refusal
from apps.core.sheets import pasted
from apps.core.sheets.cells import Row
from apps.core.sheets.pasted import Line, Order, can_read

GRID: Order = ("amount", "percent", "rate", "client", "reference")
_FORM: Order = ("amount", "percent", "both", "rate", "client")
_UNNUMBERED: list[Order] = [
    ("amount", "rate", "client", "reference"),
    GRID,
    _FORM,
    ("client", "amount", "rate", "reference"),
    ("client", "amount", "percent", "rate"),
    ("client", "rate", "amount"),
    ("amount", "client", "rate"),
    ("rate", "amount", "client"),
]
_ORDERS = _UNNUMBERED + [("number", *order) for order in _UNNUMBERED] + [("client", "percent", "rate")]


def list_readings(rows: list[Row], *, first_column: int) -> list[list[Line]]:
    """Returns each reading that fits, as lines for the grid. `first_column` is the grid's column under the cursor."""
    from_cursor = GRID[first_column:]
    lines = pasted.name_cells(rows, from_cursor)
    # The rest of each row is typed, before the paste or after it.
    is_part_of_grid = len(rows[0]) <= len(from_cursor) and not any(int(_count_wrong(line)) for line in lines)
    if len(rows[0]) == 1 or (is_part_of_grid and first_column):
        return [lines]
    # Margins and merged cells are copied as empty columns.
    if not _has_fit(rows):
        packed = pasted.drop_empty_columns(rows)
        if _has_fit(packed):
            return list_readings(packed, first_column=0)
    orders = pasted.choose_orders(rows, _list_orders(rows), _count_misfits)
    readings = [_fill_grid(rows, order) for order in orders]
    if is_part_of_grid and len(rows[0]) == 2:
        is_rival = not any(int(_count_misfits(line)) for line in pasted.name_cells(rows, orders[0]))
        readings = [*readings, lines] if is_rival else [lines]
    return pasted.drop_repeats(readings)


def _list_orders(rows: list[Row]) -> list[Order]:
    """Leaves the reference out of an order whose clients are all empty. The text after that gap is then the client."""

    def has_clients(order: Order) -> bool:
        return any(not is_blank(line.get("client", "")) for line in pasted.name_cells(rows, order))

    return [order[:-1] if order[-1] == "reference" and not has_clients(order) else order for order in _ORDERS]


def _has_fit(rows: list[Row]) -> bool:
    orders = [order for order in _list_orders(rows) if len(order) >= len(rows[0])]
    return any(all(_count_misfits(line) < 1 for line in pasted.name_cells(rows, order)) for order in orders)


def _count_misfits(line: Line) -> float:
    if _is_unused(line):
        return 0
    has_size = any(not is_blank(line.get(name, "")) for name in ("amount", "percent", "both"))
    lacks_rate = is_blank(line.get("rate", ""))
    # With no column of amounts, a bare 20 could be millions, and a client like 10,00 could be an amount's slip.
    is_doubtful = "amount" not in line and (
        "%" not in line.get("percent", "") or line.get("client", "")[:1] in "$0123456789"
    )
    return _count_wrong(line) + [not has_size, lacks_rate, is_doubtful].count(True)


def _count_wrong(line: Line) -> float:
    """Counts the cells that cannot be what their column would make them."""
    wrong = 0.0
    for name, text in line.items():
        if is_blank(text):
            continue
        if name == "reference":
            # A figure there could be the bid's own, and must not be set aside unnoticed.
            wrong += _is_rate(text) or _is_amount(text)
        elif name != "client":
            wrong += not _FITS[name](text)
        elif can_read(numbers.read_rate, text) or can_read(numbers.read_amount, text):
            wrong += pasted.SLIGHT_MISFIT
    return wrong


def _is_amount(text: str) -> bool:
    if shorthand.is_short_amount(text):
        return True
    # The grid checks the unit.
    figure = udis.drop_udis(text)
    return can_read(numbers.read_amount, figure) and numbers.read_amount(figure) >= 1000


def _is_percent(text: str) -> bool:
    return bool(re.fullmatch(r"(?:100|[1-9][0-9]?)(?: ?%|[.,]0+ ?%)?", text))


def _is_rate(text: str) -> bool:
    """Says whether a cell can only be meant as a rate. 10,000 would read as a rate of ten."""
    if shorthand.is_over_reference(text) or entry.says_noncompetitive(text):
        return True
    return can_read(numbers.read_rate, text) and abs(numbers.read_rate(text)) < 100 and not _is_amount(text)


def _is_both(text: str) -> bool:
    return "%" in text and can_read(split_both, text) and any(split_both(text)) and not _is_rate(text)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,3}\.?", text)) and int(text.rstrip(".")) <= entry.MOST_IN_A_SET


_FITS = {"amount": _is_amount, "percent": _is_percent, "rate": _is_rate, "both": _is_both, "number": _is_number}


def _is_unused(line: Line) -> bool:
    """Says whether a line holds no bid. The form numbers ten rows, however many are filled in."""
    return all(is_blank(text) or (name == "number" and _is_number(text)) for name, text in line.items())


def _fill_grid(rows: list[Row], order: Order) -> list[Line]:
    return [_fill_row(line) for line in pasted.name_cells(rows, order) if not _is_unused(line)]


def _fill_row(line: Line) -> Line:
    cells = {name: "" if is_blank(line.get(name, "")) else line[name] for name in GRID}
    try:
        amount, percent = split_both(line.get("both", ""))
    except Refusal:
        amount = line["both"]
        percent = ""
    # A row that uses two of the form's options gets both in one cell, where they show as a mistake.
    for name, text in (("amount", amount), ("percent", percent)):
        if not is_blank(text):
            cells[name] = f"{cells[name]} / {text}".removeprefix(" / ")
    return cells
