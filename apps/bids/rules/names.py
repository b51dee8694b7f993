"""Whether a sheet is for the auction and the participant on the screen.

Last week's form, or a sister firm's, would read well and bind its sender to the wrong thing.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from apps.bids.rules.columns import RATES, SIZES, meaning_of
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row
from apps.core.sheets.pasted import can_read
from apps.core.sheets.reading import fold

_SERIES = r"[ _-]?(?P<series>[0-9]{5}|sim[0-9]{3,})\b"
_LABELLED_TICKER = re.compile(
    r"\b(?:ticker|clave de pizarra|pizarra|emisora|emisi[oó]n|subasta|auction|bid form|posturas|cebur)(?: de| para)?\W+"
    rf"(?P<issuer>[a-z][a-z0-9&]{{1,6}})(?<![0-9]{{3}}){_SERIES}",
    re.I,
)
# ACME 26, ACME 26-2 or ACME 26U. Two digits could also be a term, a date or an amount, so they need a plainer label.
_LONG_SERIES = (
    r"[ _-]?(?P<series>[0-9]{2}(?:-[0-9]{1,2})?u?)\b"
    r"(?![-/.,:'’][0-9]| ?%| (?:d[ií]as|days|de|a[nñ]os|years|meses|months|mil\w*|mm?dp)\b)"
)
_LABELLED_LONG_TICKER = re.compile(
    rf"\b(?:ticker|pizarra)\W+(?P<issuer>[a-z][a-z0-9&]{{1,6}})(?<![0-9]{{3}}){_LONG_SERIES}", re.I
)
_LABELLED_NUMBER = re.compile(r"\b(?:auction number|n[uú]mero de subasta)[: ]+([0-9]{1,9})\b", re.I)
_NUMBERING = {"no", "num", "numero", "number", "folio", "del", "de", "of"}
_LABELLED_BIDDER = re.compile(r"(?:nombre del )?(?:postor|participante|bidder|participant) ?(?::|$)(?P<name>.*)", re.I)
_OTHER_LABEL = re.compile(r"(?:fecha|date|telefono|phone|firma|signature)\b|(?:cliente?|emisora|ticker|folio)$")
# Such a column may hold tickers, or something else, such as a client's key.
_LOOSE_HEADING = re.compile(r"clave(?: de(?: la)? emision)?|emisor|issuer?|subasta|auction|instrumento?|security|valor")
# Words that many firms' names begin with.
_COMMON = {"banco", "bank", "casa", "bolsa", "grupo", "financiero", "fondo", "fondos", "afore", "seguros", "operadora"}
_COMMON |= {"inversion", "de", "del", "la", "las", "el", "los", "the"}
# The firms of one group share a name, and differ in this.
_KINDS = {"banco": "bank", "bank": "bank", "bolsa": "broker", "cb": "broker", "seguros": "insurer"}
_KINDS |= {"afore": "pensions", "siefore": "pensions", "operadora": "funds"}


class Bidder(NamedTuple):
    code: str
    name: str


def check_titles(rows: Sequence[Row], *, ticker: str, number: int | None, bidder: Bidder | None) -> None:
    """Checks the rows above or below a sheet's table. `number` is given if the ticker names several auctions."""
    for named in find_tickers(rows, ticker):
        check_ticker(named, ticker)
    for named in find_numbers(rows):
        check_number(named, number)
    if bidder:
        for named in find_bidders(rows):
            check_bidder(named, bidder)


def find_tickers(rows: Sequence[Row], ticker: str) -> list[str]:
    """Returns those that follow a label such as "Clave de pizarra", and any of the same issuer as `ticker`."""
    own_issuer = rf"\b(?P<issuer>{re.escape(ticker.split()[0])})"
    patterns = [re.compile(own_issuer + series, re.I) for series in (_SERIES, _LONG_SERIES)]
    patterns += [_LABELLED_TICKER, _LABELLED_LONG_TICKER]
    matches = [match for line in _list_lines(rows) for pattern in patterns for match in pattern.finditer(line)]
    return [f"{one['issuer']} {one['series']}".upper() for one in matches if one["issuer"].lower() not in _NUMBERING]


def find_numbers(rows: Sequence[Row]) -> list[str]:
    """Returns the auction numbers that are labelled as on the bid form."""
    return [number for line in _list_lines(rows) for number in _LABELLED_NUMBER.findall(line)]


def find_loose_columns(header: Row) -> list[int]:
    return [index for index, heading in enumerate(header) if _LOOSE_HEADING.fullmatch(fold(heading))]


def find_in_cell(text: str, ticker: str) -> list[str]:
    """Returns the whole tickers in a cell of a loose column."""
    return find_tickers([["ticker", text]], ticker)


def find_bidders(rows: Sequence[Row]) -> list[str]:
    found = []
    for cells in map(_list_cells, rows):
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            if label := _LABELLED_BIDDER.fullmatch(cell):
                # The name follows its label, or fills the next cell unless that is another label.
                is_label = (
                    ":" in following or meaning_of(following) in SIZES + RATES or _OTHER_LABEL.match(fold(following))
                )
                found.append(label["name"].strip(" _") or ("" if is_label else following))
    return list(filter(fold, found))


def check_any(named: Sequence[str], check: Callable[[str], None]) -> None:
    """Passes if nothing is named, or if one of the names is right. A mail may also quote last week's."""
    if named and not any(can_read(check, text) for text in named):
        check(named[0])


def check_ticker(text: str, ticker: str) -> None:
    """Refuses a cell that names another auction.

    A column may hold the whole ticker, or its issuer or its series alone.
    """
    issuer, series = ticker.split()
    if text and _compact(text).lstrip("0") not in (_compact(ticker), _compact(issuer), _compact(series).lstrip("0")):
        raise another_auction(text[:80], ticker)


def find_named_auctions(text: str, tickers: Sequence[str]) -> list[int]:
    """Returns the places of the tickers that a cell names: whole, without its series' zeros, or by issuer alone."""
    named = _compact(text)
    whole = []
    by_issuer = []
    for place, ticker in enumerate(tickers):
        issuer, series = map(_compact, ticker.split())
        if named in (issuer + series, issuer + series.lstrip("0")):
            whole.append(place)
        elif named == issuer:
            by_issuer.append(place)
    return whole or by_issuer


def choose_auction(text: str, tickers: Sequence[str]) -> int:
    """Returns the place of the one ticker that a cell names."""
    if not text:
        raise Refusal("ticker_missing", _("Give the auction's ticker."), attr="ticker")
    places = find_named_auctions(text, tickers)
    if not places:
        raise Refusal("ticker_unknown", _("None of your live auctions has this ticker."), attr="ticker")
    if len(places) > 1:
        message = _("Several of your auctions match. Write the whole ticker, or use that auction's own grid.")
        raise Refusal("ticker_unclear", message, attr="ticker")
    return places[0]


def check_number(text: str, number: int | None) -> None:
    """Refuses the form of another auction of the same note."""
    if number is not None and int(text) != number:
        message = _("This form is for auction number %(other)s, and this is number %(own)s. Use this auction's form.")
        raise Refusal("form_of_another_auction", message, other=text, own=number)


def check_bidder(text: str, bidder: Bidder) -> None:
    """Refuses a cell that names another firm.

    People shorten a firm's name, so its code or the first word that is its own will do.
    """
    own_words = [word for word in fold(bidder.name).split() if word not in _COMMON] or fold(bidder.name).split()
    words = set(fold(text).split())
    is_stranger = words.isdisjoint([_compact(bidder.code), *own_words[:1]]) and _compact(text) != _compact(bidder.name)
    kinds = _find_kinds(text)
    own_kinds = _find_kinds(bidder.name)
    is_sister = bool(kinds and own_kinds) and kinds.isdisjoint(own_kinds)
    if words and (is_stranger or is_sister):
        message = _("This form is from %(other)s, and these bids would be those of %(name)s.")
        raise Refusal("form_of_another_bidder", message, other=text[:80], name=bidder.name)


def _find_kinds(name: str) -> set[str]:
    return {_KINDS[word] for word in fold(name).split() if word in _KINDS}


def _list_lines(rows: Sequence[Row]) -> list[str]:
    return [" ".join(_list_cells(row))[:1000] for row in rows]


def _list_cells(row: Row) -> list[str]:
    return [" ".join(cell[:1000].split()) for cell in row if cell]


def _compact(text: str) -> str:
    return fold(text).replace(" ", "")


def another_auction(named: str, ticker: str) -> Refusal:
    message = _("This form is for %(other)s, and this auction is %(ticker)s. Use this auction's form.")
    return Refusal("form_of_another_auction", message, other=named, ticker=ticker)
