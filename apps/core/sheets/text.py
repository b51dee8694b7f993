"""Delimited text as people save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator

import chardet

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row, Table

DELIMITERS = "\t;,|"
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman")
_WRAPPED = re.compile(r'="((?:[^"]|"")*)"')


def decode(data: bytes) -> str:
    encoding = chardet.detect(data, include_encodings=ENCODINGS, max_bytes=len(data) + 1)["encoding"]
    try:
        return data.decode(encoding or "")
    except (LookupError, UnicodeDecodeError):
        raise Refusal("not_a_sheet", _("This file is not a CSV or XLSX sheet, or it is damaged.")) from None


def tables(text: str) -> Iterator[Table]:
    """Yields the text split by each delimiter that it holds, or as one column."""
    # Excel writes a row of delimiters for each row that was ever formatted.
    text = text.rstrip(DELIMITERS + " \r\n\x1a")
    for delimiter in [one for one in DELIMITERS if one in text] or DELIMITERS[:1]:
        yield Table("", split_rows(text, delimiter), delimiter)


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    text = unicodedata.normalize("NFC", text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    lines = text.count("\n") or text.count("\r")
    has_wrapped_text = '="' in text
    start = 1
    try:
        for row in reader:
            # A quote that never closes swallows the rows below it without a word.
            if reader.line_num > start and reader.line_num >= lines and text.count('"') % 2:
                raise csv.Error
            start = reader.line_num + 1
            cells = [cell.strip() for cell in row]
            yield list(map(unwrap_text, cells)) if has_wrapped_text else cells
    except csv.Error:
        message = _("Row %(row)s has a quotation mark that never closes, or a cell that is far too long.")
        raise Refusal("broken_quotes", message, row=start) from None


def unwrap_text(cell: str) -> str:
    """Programs write ="00417" so that Excel keeps the zeros, and it shows 00417."""
    wrapped = _WRAPPED.fullmatch(cell)
    return wrapped[1].replace('""', '"').strip() if wrapped else cell
