"""Finds the tickers in rows that have no headings, and in what a sheet says around its table."""

import re
from collections.abc import Sequence

from apps.bids.rules import names
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row
from apps.core.sheets.reading import fold

_SERIES = re.compile(r"0[0-9]{4}|sim[0-9]{3,}", re.I)


def drop_own_ticker(rows: list[Row], ticker: str, tickers: Sequence[str]) -> list[Row]:
    """Takes any column of tickers out of what was pasted on one auction's grid, where it would pass for clients."""
    refuse_others(rows, ticker, tickers)
    known = [ticker, *tickers]
    named, others = split_tickers(rows, known)
    found = [text for text in named if text and names.find_named_auctions(text, known)]
    # A client here and there may be called as an issuer is.
    if len(found) < sum(map(any, rows)) and all(_is_issuer(text, known) for text in found):
        return rows
    for text in named:
        if text and not names.find_named_auctions(text, [ticker]):
            raise names.another_auction(text[:80], ticker)
    return others


def refuse_others(rows: Sequence[Row], ticker: str, tickers: Sequence[str]) -> None:
    """Refuses rows that name another live auction anywhere, as a subtitle or an unread column may."""
    text = " | ".join(fold(one) for row in rows for one in row if one)
    for other in tickers:
        issuer, series = (re.escape(fold(part)) for part in other.split())
        if other != ticker and re.search(rf"\b{issuer} ?0*{series.lstrip('0')}\b", text):
            message = _("These orders name %(other)s too. Put them on the pad, with each one's ticker in a column.")
            raise Refusal("form_of_another_auction", message, other=other)


def split_tickers(rows: list[Row], tickers: Sequence[str]) -> tuple[list[str], list[Row]]:
    """Returns each row's ticker, if a column holds them, and the rows without it.

    A client may be called as an issuer is, so whole tickers decide first.
    """
    scores = []
    for column in zip(*rows, strict=True):
        known = [text for text in column if text and names.find_named_auctions(text, tickers)]
        scores.append((sum(not _is_issuer(text, tickers) for text in known), len(known)))
    if max(scores) == (0, 0):
        return [], rows
    if scores.count(max(scores)) > 1:
        raise Refusal("ticker_unclear", _("Two columns could hold the tickers. Paste the rows with their headings."))
    start = scores.index(max(scores))
    has_series = start + 1 < len(scores) and any(_is_series(row[start], row[start + 1], tickers) for row in rows)
    end = start + (2 if has_series and not scores[start][0] else 1)
    return [" ".join(row[start:end]).strip() for row in rows], [row[:start] + row[end:] for row in rows]


def _is_issuer(text: str, tickers: Sequence[str]) -> bool:
    return fold(text) in (fold(ticker.split()[0]) for ticker in tickers)


def _is_series(issuer: str, text: str, tickers: Sequence[str]) -> bool:
    return bool(text and (_SERIES.fullmatch(text) or names.find_named_auctions(f"{issuer} {text}", tickers)))
