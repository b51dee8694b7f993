"""Delimited text as people save it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row, Table

DELIMITERS = "\t;,|"
_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
# General detectors need more text than a sheet of bids has. These sheets are Spanish or English,
# so the right code page is the one that puts Spanish letters in words and marks between digits.
_PLAUSIBLE = re.compile(
    r"(?<=[A-Za-z])[áéíóúñü]|(?<![a-z0-9])[ÁÉÍÓÚÑÜ](?=[A-Za-z])|(?<=[A-Z]{2})[ÁÉÍÓÚ]|(?<![0-9A-Za-z])[áéíóú](?=[a-z])"
    r"|(?<=[0-9])[’‘´](?=[0-9])|(?<=[0-9$])\xa0|(?<=[Nn])[º°]|(?<= )[–—](?= )|(?<![A-Za-z])–(?=[0-9])|’(?=s\b)"
)


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BOMS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise _not_text() from None
        readings = [data.decode(page, "replace") for page in _CODE_PAGES]
        text = max(readings, key=lambda one: len(_PLAUSIBLE.findall(one)) - one.count("\ufffd"))
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise _not_text()
    return text


def tables(text: str) -> Iterator[Table]:
    for delimiter in DELIMITERS:
        if delimiter in text:
            yield Table(delimiter, _rows(text, delimiter))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    lines = text.count("\n") or text.count("\r")
    start = 1
    try:
        for row in reader:
            # A quote that never closes swallows the rows below it without a word.
            if reader.line_num > start and reader.line_num >= lines and text.count('"') % 2:
                raise csv.Error
            start = reader.line_num + 1
            yield [cell.strip() for cell in row]
    except csv.Error:
        message = _("Row %(row)s has a quotation mark that never closes, or a cell that is far too long.")
        raise Refusal("broken_quotes", message, row=start) from None


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:400]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if zeros.count(0) > len(sample) / 4:
            return encoding
    return None


def _not_text() -> Refusal:
    return Refusal("not_a_sheet", _("This file is not a CSV or XLSX sheet, or it is damaged."))
