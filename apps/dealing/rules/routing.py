"""Reads orders for several auctions from one sheet or paste. Each row's ticker says which auction it is for."""

from collections.abc import Sequence

from apps.bids.rules import names, pasted, udis
from apps.bids.rules.columns import SIZES, check_udis, meaning_of
from apps.bids.rules.sheet import UPLOAD_LIMITS, Reader, Screen, Sheet, find_bids
from apps.bids.rules.tickers import refuse_others, split_tickers
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import units
from apps.core.sheets.cells import Row
from apps.core.sheets.pasted import Line
from apps.core.sheets.reading import Found, fold
from apps.core.sheets.records import BadCell, cell


def read_orders(data: bytes | str, screens: Sequence[Screen]) -> Sheet:
    """Reads a sheet with headings. With no column of tickers, it is one auction's form, which its title names."""
    if not screens:
        raise Refusal("no_auction", _("No auction is open or upcoming."))
    found = find_bids(data, UPLOAD_LIMITS)
    if columns := _find_ticker_columns(found, screens):
        return _RoutingReader(found, screens, columns).read(UPLOAD_LIMITS)
    titled = [
        screen for screen in screens if screen.terms.ticker in names.find_tickers(found.above, screen.terms.ticker)
    ]
    if len(titled) != 1:
        raise _needs_tickers()
    return _read_one_auction(found, titled[0], [screen.terms.ticker for screen in screens])


def read_own_orders(data: bytes | str, screen: Screen, tickers: Sequence[str]) -> Sheet:
    """Reads a sheet with headings on one auction's grid. `tickers` are those of the firm's live auctions."""
    return _read_one_auction(find_bids(data, UPLOAD_LIMITS), screen, tickers)


def list_readings(rows: list[Row], tickers: Sequence[str]) -> list[list[Line]]:
    """Returns each way to read whole orders that were pasted without headings."""
    named, others = split_tickers(list(filter(any, rows)), tickers)
    if not named:
        raise _needs_tickers()
    readings = pasted.list_readings(others, first_column=0)
    if any(len(lines) != len(named) for lines in readings):
        raise Refusal("order_missing", _("A pasted row has a ticker and no order. Leave that row out."))
    return [[{**line, "ticker": ticker} for line, ticker in zip(lines, named, strict=True)] for lines in readings]


def _read_one_auction(found: Found, screen: Screen, tickers: Sequence[str]) -> Sheet:
    sheet = Reader(found, screen, screen.terms.unit).read(UPLOAD_LIMITS)
    refuse_others([*found.above, *found.rows], screen.terms.ticker, tickers)
    return sheet


def _find_ticker_columns(found: Found, screens: Sequence[Screen]) -> list[int]:
    """Returns the column of tickers, and after it that of their series if they have one apart."""
    places = {meaning_of(heading): index for index, heading in enumerate(found.header)}
    series = [places["series"]] if "series" in places else []
    if "ticker" in places:
        return [places["ticker"], *series]
    tickers = [screen.terms.ticker for screen in screens]
    for index in names.find_loose_columns(found.header):
        if any(names.find_named_auctions(text, tickers) for text in found.column(index)):
            return [index, *series]
    return []


class _RoutingReader(Reader):
    """Reads each row on the screen of its own auction."""

    def __init__(self, found: Found, screens: Sequence[Screen], ticker_columns: list[int]) -> None:
        self.screens = screens
        self.known_tickers = [screen.terms.ticker for screen in screens]
        super().__init__(found, screens[0], "MXN")
        self.ticker_columns = ticker_columns
        # These choose the screen, so they are not checked against it.
        self.tickers = []
        headings = [fold(found.header[index]) for index in ticker_columns]
        self.sheet.ignored_columns = [name for name in self.sheet.ignored_columns if fold(name) not in headings]

    def take_row(self, row: Row) -> None:
        self._choose_screen(row)
        super().take_row(row)

    def _choose_screen(self, row: Row) -> None:
        named = " ".join(cell(row, index, str) for index in self.ticker_columns).strip()
        try:
            screen = self.screens[names.choose_auction(named, self.known_tickers)]
            if screen.terms.unit == "UDI":
                self._check_fit_for_udis()
        except Refusal as refusal:
            raise BadCell(self.ticker_columns[0], refusal) from None
        self.use_screen(screen)

    def _check_fit_for_udis(self) -> None:
        """Refuses a row in UDIs under a heading or a title that says pesos."""
        udis.check_notes(self.found.above)
        for name in self.places.keys() & SIZES:
            check_udis(self.found.header[self.places[name]])

    def check_notes(self, rows: Sequence[Row]) -> None:
        """Refuses a title that names an auction that is not live, since a row may give only its issuer."""
        units.check_notes(rows)
        for ticker in self.known_tickers:
            for named in names.find_tickers(rows, ticker):
                if not names.find_named_auctions(named, self.known_tickers):
                    message = _("This sheet names %(other)s, which is none of your live auctions.")
                    raise Refusal("form_of_another_auction", message, other=named)
        if self.screen and self.screen.bidder:
            for named in names.find_bidders(rows):
                names.check_bidder(named, self.screen.bidder)


def _needs_tickers() -> Refusal:
    message = _("No column names one of your live auctions. Add a column of tickers, or use that auction's own grid.")
    return Refusal("no_tickers", message)
