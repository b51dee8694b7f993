"""XLSX worksheets, read as Excel shows them."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import MOST_COLUMNS, Limits, Row, Table, column_letter, mark
from apps.core.sheets.formats import show_number
from apps.core.sheets.layout import Layout, Merge, read_layout
from apps.core.sheets.text import unwrap_text

MOST_PARTS = 500
# Each tag costs time and memory to parse, so a workbook may have only so many beyond what its content needs.
SPARE_TAGS, TAGS_PER_VALUE, MOST_STYLE_TAGS = 400_000, 20, 150_000

_VALUE = re.compile(rb"</(?:\w+:)?(?:v|is)>")
# A program that writes formulas without working them out asks Excel to, and stores 0 or a stale value meanwhile.
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")

_UNCALCULATED = Problem(
    "formula_not_calculated", _("This formula was never calculated. Open the workbook in Excel and save it again.")
)
_ERROR = Problem("error_cell", _("This cell holds an error. Correct its formula."))
_STRUCK = Problem("struck_cell", _("This cell is struck through. Delete its row, or remove the line."))
_HIDDEN_ROW = Problem("hidden_row", _("This row is hidden or filtered out. Show it or delete it."))


def tables(data: bytes, limits: Limits) -> Iterator[Table]:
    """Yields the visible worksheets."""
    with _readable():
        _check_cost(data, limits)
        reader: Any = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=True)
        reader.read()
        if not reader.wb.worksheets:
            raise _unreadable()
        is_calculated = not _AWAITS_CALCULATION.search(reader.archive.read(reader.parser.workbook_part_name))
        parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
        visible = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
        layouts = [read_layout(reader.archive.open(parts[sheet.title])) for sheet in visible]
    for sheet, layout in zip(visible, layouts, strict=True):
        if layout.last_row:
            rows = _read_rows(sheet, layout, is_calculated)
            yield Table(sheet.title, rows, is_too_wide=layout.last_column > MOST_COLUMNS, last_row=layout.last_row)


def _check_cost(data: bytes, limits: Limits) -> None:
    """Refuses what is too large before any of it is parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks past the declared size, so a false declaration gains nothing.
        if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > limits.unpacked_megabytes * 2**20:
            message = _("The workbook unpacks to more than %(limit)s MB.")
            raise Refusal("file_too_large", message, limit=limits.unpacked_megabytes)
        tags = values = style_tags = 0
        for part in parts:
            with archive.open(part) as content:
                while piece := content.read(2**20):
                    tags += piece.count(b"<")
                    values += len(_VALUE.findall(piece))
                    style_tags += piece.count(b"<") if part.filename.endswith("styles.xml") else 0
    if tags > SPARE_TAGS + TAGS_PER_VALUE * values or style_tags > MOST_STYLE_TAGS:
        message = _("The workbook has too many styles or formatted empty cells. Copy the table to a new workbook.")
        raise Refusal("too_much_formatting", message)


def _read_rows(sheet: Any, layout: Layout, is_calculated: bool) -> Iterator[Row]:
    with _readable():
        # The size that a worksheet declares can be wrong, and counts cells that are only coloured.
        stored = sheet.iter_rows(1, layout.last_row, 1, min(layout.last_column, MOST_COLUMNS))
        merges: dict[Merge, str] = {}
        for number, cells in enumerate(stored, 1):
            if number not in layout.filled_rows and number not in layout.merges:
                yield []
                continue
            row = [_show(cell) for cell in cells]
            for column, formula in layout.formulas.get(number, {}).items():
                if column <= len(row) and not (is_calculated and _has_result(cells[column - 1])):
                    row[column - 1] = _show_uncalculated(formula)
            merges = {merge: text for merge, text in merges.items() if merge.bottom >= number}
            merges |= {merge: row[merge.left - 1] for merge in layout.merges.get(number, ())}
            _fill_merges(row, number, merges)
            _mark_hidden(row, number, layout)
            yield row


def _show(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        text = show_number(value, cell.number_format or "General")
    else:
        text = unicodedata.normalize("NFC", unescape(str(value))).strip()
    if cell.data_type == "e":
        return mark(text, flaw=_ERROR)
    return mark(text, flaw=_STRUCK) if text and _is_struck(cell) else text


def _is_struck(cell: Any) -> bool:
    runs = cell.value if isinstance(cell.value, CellRichText) else ()
    return bool(cell.font.strike) or any(isinstance(run, TextBlock) and run.font.strike for run in runs)


def _has_result(cell: Any) -> bool:
    """A formula may also give empty text."""
    return cell.value is not None or cell.data_type == "str"


def _show_uncalculated(formula: str) -> str:
    text = unwrap_text(formula)
    return text if text != formula else mark(formula, flaw=_UNCALCULATED)


def _fill_merges(row: Row, number: int, merges: dict[Merge, str]) -> None:
    """Repeats a merged cell down its first column, on each row that has something of its own."""
    for merge, text in merges.items():
        # What a merge covers may keep a value that nobody sees.
        row[merge.left - 1 : merge.right] = [""] * (merge.right - merge.left + 1)
        if merge.top == number:
            row[merge.left - 1] = text
    if any(row):
        for merge, text in merges.items():
            if merge.top < number and text:
                row[merge.left - 1] = mark(text, merged_from=merge.top)


def _mark_hidden(row: Row, number: int, layout: Layout) -> None:
    if number in layout.hidden_rows:
        row[:] = [text and mark(text, flaw=_HIDDEN_ROW) for text in row]
    for index in range(len(row)) if layout.hidden_columns else ():
        if row[index] and index + 1 in layout.hidden_columns:
            message = _("Column %(column)s is hidden. Show it or delete it.")
            row[index] = mark(
                row[index], flaw=Problem("hidden_column", message, None, {"column": column_letter(index)})
            )


@contextmanager
def _readable() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Refusal:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise _unreadable() from None


def _unreadable() -> Refusal:
    return Refusal("not_a_sheet", _("This workbook cannot be read. Open it, and save it again as an Excel workbook."))
