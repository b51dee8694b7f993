"""XLSX worksheets, read as Excel shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import repeat
from typing import Any

import openpyxl

from apps.core.numbers import BASIS_POINTS
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import MOST_COLUMNS, SPARE_ROWS, Limits, Number, Row, Table, too_many_rows

MOST_PARTS = 500
_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\[[^\]]*\]')
_UNCALCULATED = re.compile(rb"</(?:\w+:)?f>(?!<(?:\w+:)?v>[^<])")


def tables(data: bytes, limits: Limits) -> list[Table]:
    with _readable():
        uncalculated = _inspect(data, limits)
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if uncalculated else None
        return [
            Table(sheet.title, _rows(sheet, formulas[sheet.title] if formulas else None))
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        ]


def _inspect(data: bytes, limits: Limits) -> bool:
    """Refuses what is too large before it is parsed. Says whether some formula has no saved value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks past the declared size, so a false declaration gains nothing.
        if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > limits.unpacked_megabytes * 2**20:
            message = _("The workbook unpacks to more than %(limit)s MB.")
            raise Refusal("file_too_large", message, limit=limits.unpacked_megabytes)
        uncalculated = False
        for part in parts:
            if "worksheets/" in part.filename and part.filename.endswith(".xml"):
                xml = archive.read(part)
                if xml.count(b"</row>") > limits.rows + SPARE_ROWS:
                    raise too_many_rows(limits)
                uncalculated = uncalculated or bool(_UNCALCULATED.search(xml))
        return uncalculated


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    with _readable():
        # Some programs declare a wrong size, which would cut rows off.
        for one in filter(None, (sheet, formulas)):
            one.reset_dimensions()
        for row, written in zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False):
            cells = [_shown(cell) for cell in row[:MOST_COLUMNS]]
            for index, cell in enumerate(written[:MOST_COLUMNS]):
                if cell.data_type == "f" and row[index].value is None and row[index].data_type != "str":
                    cells[index] = str(cell.value)
            yield cells


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    number = Decimal(f"{value:.15g}")
    layout = (cell.number_format or "").lower()
    if "%" in _LITERALS.sub("", layout):
        return f"{number.scaleb(2):f}%"
    if BASIS_POINTS.search(re.sub(r'["\\]', "", layout)):
        return f"{number:f} pb"
    return Number(f"{number:f}")


@contextmanager
def _readable() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Refusal:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise Refusal("not_a_sheet", _("This file is not a CSV or XLSX sheet, or it is damaged.")) from None
