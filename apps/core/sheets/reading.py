"""Finds the one table in a file, by its header row."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import text
from apps.core.sheets.cells import MOST_COLUMNS, SPARE_ROWS, Limits, Row, Table, too_many_rows

HEADER_WITHIN = 100
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Found:
    name: str
    header: Row
    header_number: int
    rows: list[Row]
    above: Sequence[Row] = ()

    def numbered(self) -> Iterator[tuple[int, Row]]:
        return enumerate(self.rows, self.header_number + 1)


def fold(label: str) -> str:
    """A heading without case, accents or punctuation."""
    plain = unicodedata.normalize("NFKD", label[:200].replace("%", " pct ").replace("#", " no "))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain.encode("ascii", "ignore").decode())
    return " ".join(re.findall(r"[a-z0-9]+", plain.lower()))


def find_table(data: bytes, *, is_header: Callable[[Row], bool], limits: Limits) -> Found | None:
    if len(data) > limits.size:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), limit=limits.megabytes)
    if data.startswith(_OLD_EXCEL):
        raise Refusal("old_excel", _("This is an old .xls file, or it has a password. Save it as XLSX or CSV."))
    if not data.startswith(b"PK\x03\x04"):
        readings = (_under_header(table, is_header, limits) for table in text.tables(text.decode(data)))
        return max(filter(None, readings), key=lambda found: len(found.header), default=None)

    from apps.core.sheets import workbook  # openpyxl takes longer to import than a CSV takes to read.

    sheets = [found for table in workbook.tables(data, limits) if (found := _under_header(table, is_header, limits))]
    sheets = [found for found in sheets if any(map(any, found.rows))] or sheets[:1]
    if len(sheets) > 1:
        message = _("More than one worksheet could be meant: %(names)s. Keep only one.")
        raise Refusal("several_sheets", message, names=", ".join(found.name for found in sheets))
    return sheets[0] if sheets else None


def _under_header(table: Table, is_header: Callable[[Row], bool], limits: Limits) -> Found | None:
    rows, above = iter(table.rows), list[Row]()
    for number, row in enumerate(islice(rows, HEADER_WITHIN), 1):
        if is_header(row[:MOST_COLUMNS]):
            body = list(islice(rows, limits.rows + SPARE_ROWS))
            if any(map(any, rows)):
                raise too_many_rows(limits)
            return Found(table.name, row[:MOST_COLUMNS], number, body, above)
        above.append(row[:MOST_COLUMNS])
    return None
