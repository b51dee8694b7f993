"""Whether the file that came with e-mailed bids is about the auction and the participant on the desk's screen."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from apps.bids.rules import names
from apps.bids.rules.columns import is_header, meaning_of
from apps.bids.rules.names import Bidder
from apps.bids.rules.sheet import UPLOAD_LIMITS
from apps.core import pdf_text
from apps.core.refusals import Refusal
from apps.core.sheets.cells import Row
from apps.core.sheets.reading import HEADER_WITHIN, read_tables

_LIMITS = replace(UPLOAD_LIMITS, megabytes=5)
# Enough for a mail's text and a form's lines.
_MOST_ROWS = 2 * HEADER_WITHIN
_MOST_TABLES = 4


def check_attachment(content: bytes, *, ticker: str, bidder: Bidder, number: int | None = None) -> None:
    """Refuses a file that names only other auctions, or only other participants. A picture names nobody."""
    tickers: list[str] = []
    numbers: list[str] = []
    bidders: list[str] = []
    for rows in _read_rows(content):
        header, bids = _find_bids(rows)
        meanings = list(map(meaning_of, header))
        tickers += names.find_tickers(rows, ticker) + _read_columns(bids, _find_places(meanings, "ticker"))
        for text in _read_columns(bids, names.find_loose_columns(header)):
            tickers += names.find_in_cell(text, ticker)
        numbers += names.find_numbers(rows)
        bidders += names.find_bidders(rows) + _read_columns(bids, _find_places(meanings, "bidder"))
    try:
        names.check_any(tickers, lambda text: names.check_ticker(text, ticker))
        names.check_any(numbers, lambda text: names.check_number(text, number))
        names.check_any(bidders, lambda text: names.check_bidder(text, bidder))
    except Refusal as refusal:
        raise Refusal.of(replace(problem, attr="evidence") for problem in refusal.problems) from None


def _read_rows(content: bytes) -> list[list[Row]]:
    if content.startswith(b"%PDF"):
        return [[re.split(r" {2,}", line.strip()) for line in pdf_text.read_lines(content)[:_MOST_ROWS]]]
    found = []
    with suppress(Refusal):
        for table in islice(read_tables(content, _LIMITS), _MOST_TABLES):
            found.append(list(islice(table.rows, _MOST_ROWS)))
    return found


def _find_bids(rows: list[Row]) -> tuple[Row, list[Row]]:
    """Returns the header and the rows of the file's table of bids, if it has one."""
    for number, header in enumerate(rows, 1):
        if is_header(header):
            return header, [row for row in rows[number:] if sum(map(bool, row)) > 2]
    return [], []


def _find_places(meanings: list[str | None], wanted: str) -> list[int]:
    return [index for index, meaning in enumerate(meanings) if meaning == wanted]


def _read_columns(rows: list[Row], places: list[int]) -> list[str]:
    return [row[index] for row in rows for index in places if index < len(row) and row[index]]
