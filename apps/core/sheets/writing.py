"""Tables out to CSV and XLSX. Text stays text: it never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from apps.core.sheets.cells import column_letter

if TYPE_CHECKING:
    from openpyxl import Workbook

Value = str | int | Decimal | None
_CONTROLS = re.compile(r"[\x00-\x1f\ufffe\uffff]")
# Excel splits on semicolons in some regions, so a formula could also start after one.
_FORMULA_START = re.compile(r'(^|;)([\s"]*[=+\-@＝＋－＠])')


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(header)
    writer.writerows([_csv_value(value) for value in row] for row in rows)
    # Without the mark Excel reads the file in a legacy code page.
    return out.getvalue().encode("utf-8-sig")


def _csv_value(value: Value) -> Value:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'\2", _CONTROLS.sub(" ", value))
    return f"{value:f}" if isinstance(value, Decimal) else value


def to_xlsx(header: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    # Most processes never need openpyxl, which is slow to import.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    sheet: Any = book.create_sheet("cebur")
    sheet.freeze_panes = "A2"
    headings = [WriteOnlyCell(sheet, title) for title in header]
    for index, heading in enumerate(headings):
        heading.font = Font(bold=True)
        sheet.column_dimensions[column_letter(index)].width = 22
    sheet.append(headings)
    for row in rows:
        sheet.append([put(WriteOnlyCell(sheet), value) for value in row])
    return saved(book)


def put(cell: Any, value: Value) -> Any:
    if isinstance(value, str):
        cell.value = _CONTROLS.sub(" ", value)
        cell.data_type = "s"
    else:
        cell.value = value
    if isinstance(value, Decimal):
        cell.number_format = ("#,##0." + "0" * -int(value.as_tuple().exponent)).rstrip(".")
    return cell


def saved(book: "Workbook") -> bytes:
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
