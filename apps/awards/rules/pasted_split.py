"""The ways to read a client split that was pasted, with or without its headings."""

from collections.abc import Collection
from decimal import Decimal
from functools import partial

from apps.awards.rules.clients import MOST_LINES
from apps.bids.rules.columns import check_pesos, meaning_of
from apps.core import numbers
from apps.core.sheets import pasted, records, units
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.pasted import Line, Order, can_read
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.values import Figures, as_name

LIMITS = Limits(megabytes=1, unpacked_megabytes=1, rows=MOST_LINES)
GRID: Order = ("client", "amount", "price")
_ORDERS: list[Order] = [
    GRID,
    ("amount", "client", "price"),
    ("amount", "price", "client"),
    ("number", *GRID),
    # The page's own table of what was assigned.
    ("client", "titles", "amount", "price", "cash"),
]


def list_readings(text: str, *, first_column: int, prices: Collection[Decimal]) -> list[list[Line]]:
    """Returns each reading that fits, as lines for the grid. `first_column` is the grid's column under the cursor."""
    if found := find_table(text, is_header=_is_header, limits=LIMITS):
        return [_read_under_headings(found)]
    rows = pasted.split_paste(text, LIMITS)
    if not rows:
        return [[]]
    count_misfits = partial(_count_misfits, prices=prices)
    lines = pasted.name_cells(rows, GRID[first_column:])
    fits_at_cursor = first_column + len(rows[0]) <= len(GRID) and not any(
        count_misfits(line) for line in lines if any(line.values())
    )
    if len(rows[0]) == 1 or (first_column and fits_at_cursor):
        return [lines]
    orders = pasted.choose_orders(rows, _ORDERS, count_misfits)
    readings = [pasted.name_cells(rows, order) for order in orders]
    return pasted.drop_repeats([[{name: line.get(name, "") for name in GRID} for line in one] for one in readings])


def _count_misfits(line: Line, *, prices: Collection[Decimal]) -> float:
    amount = line.get("amount", "")
    price = line.get("price", "")
    misfits = [
        not can_read(numbers.read_amount, amount) or numbers.read_amount(amount) % 100 != 0,
        bool(price) and not (can_read(numbers.read_price, price) and numbers.read_price(price) in prices),
        "number" in line and not (line["number"].isdecimal() and len(line["number"]) <= 3),
        "titles" in line and not ("cash" in line and can_read(numbers.read_quantity, line["titles"])),
    ]
    return sum(misfits) + pasted.SLIGHT_MISFIT * can_read(numbers.read_amount, line.get("client", ""))


def _name_column(heading: str) -> str | None:
    if heading in ("precio", "price", "precio mxn", "price mxn"):
        return "price"
    if heading in ("nombre", "name", "contrato", "contract", "cuenta", "account"):
        return "client"
    meaning = "amount" if heading in ("asignado", "monto asignado", "allocated") else meaning_of(heading)
    return meaning if meaning in GRID else None


def _is_header(row: Row) -> bool:
    return {"client", "amount"} <= {_name_column(fold(heading)) for heading in row}


def _read_under_headings(found: Found) -> list[Line]:
    places = records.columns(found.header, _name_column)
    units.check_notes(found.above)
    check_pesos(found.header[places["amount"]])
    unit_checks = units.find_checks(found.header)
    figures = Figures(found, sizes=[places["amount"]], rates=[places["price"]] if "price" in places else [])
    lines: list[Line] = []

    def take(row: Row, _number: int) -> None:
        if records.is_total(row):
            return
        records.check_units(row, unit_checks)
        amount = records.cell(row, places["amount"], figures.read_amount)
        price = row[places["price"]] if "price" in places else ""
        lines.append(
            {"client": as_name(row[places["client"]]), "amount": f"{amount:,}".removesuffix(".00"), "price": price}
        )

    records.each_row(found, LIMITS, take)
    return lines
