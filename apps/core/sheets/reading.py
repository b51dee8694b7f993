"""Finds the one table in a file, by its header row."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import text
from apps.core.sheets.cells import MOST_COLUMNS, SPARE_ROWS, Cell, Limits, Row, Table, too_many_rows

HEADER_WITHIN = 100
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


@dataclass(frozen=True)
class Found:
    name: str
    header: Row
    header_number: int
    rows: list[Row]
    above: Sequence[Row] = ()
    delimiter: str = ""

    def numbered(self) -> Iterator[tuple[int, Row]]:
        return enumerate(self.rows, self.header_number + 1)

    def column(self, index: int) -> Iterator[str]:
        """Yields the cells of that column that hold anything."""
        return (row[index] for row in self._filled_rows if index < len(row) and row[index])

    @cached_property
    def _filled_rows(self) -> list[Row]:
        return list(filter(any, self.rows))


def fold(label: str) -> str:
    """A heading without case, accents or punctuation."""
    plain = unicodedata.normalize("NFKD", label[:200].replace("%", " pct ").replace("#", " no "))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain.encode("ascii", "ignore").decode())
    return " ".join(re.findall(r"[a-z0-9]+", plain.lower()))


def read_tables(data: bytes | str, limits: Limits) -> Iterator[Table]:
    """Yields each way to read a file, or text that was pasted."""
    if len(data) > limits.size:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), limit=limits.megabytes)
    if isinstance(data, str):
        return text.tables(data)
    if data.startswith(_OLD_EXCEL):
        raise Refusal("old_excel", _("This is an old .xls file, or it has a password. Save it as XLSX or CSV."))
    if not data.startswith(_ZIP):
        return text.tables(text.decode(data))
    from apps.core.sheets import workbook  # openpyxl takes longer to import than a CSV takes to read.

    return workbook.tables(data, limits)


def find_table(data: bytes | str, *, is_header: Callable[[Row], bool], limits: Limits) -> Found | None:
    best: Found | None = None
    for table in read_tables(data, limits):
        found = _under_header(table, is_header, limits)
        if found is None:
            continue
        if best is None:
            best = found
        elif found.delimiter:
            best = max(best, found, key=lambda one: len(one.header))
        elif any(map(any, found.rows)):
            if any(map(any, best.rows)):
                message = _("More than one worksheet could be meant: %(names)s. Keep only one.")
                raise Refusal("several_sheets", message, names=f"{best.name}, {found.name}")
            best = found
    return best


def _under_header(table: Table, is_header: Callable[[Row], bool], limits: Limits) -> Found | None:
    rows = iter(table.rows)
    above = list[Row]()
    for number, row in enumerate(islice(rows, HEADER_WITHIN), 1):
        if not is_header(row[:MOST_COLUMNS]):
            above.append(row[:MOST_COLUMNS])
            continue
        if table.is_too_wide:
            raise Refusal("too_many_columns", _("The sheet has more than %(limit)s columns."), limit=MOST_COLUMNS)
        if table.last_row - number > limits.rows + SPARE_ROWS:
            raise too_many_rows(limits)
        body = list(islice(rows, limits.rows + SPARE_ROWS))
        # A table's rows end at the last one that holds anything.
        if next(rows, None) is not None:
            raise too_many_rows(limits)
        _drop_merged_headings(body, number)
        return Found(table.name, row[:MOST_COLUMNS], number, body, above, table.delimiter)
    return None


def _drop_merged_headings(body: list[Row], header_number: int) -> None:
    """A heading that is merged down is no value of the rows that it reaches."""
    for row in body[:HEADER_WITHIN]:
        for index, cell in enumerate(row):
            if isinstance(cell, Cell) and cell.merged_from and cell.merged_from <= header_number:
                row[index] = ""
