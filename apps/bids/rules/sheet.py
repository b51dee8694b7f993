"""Reads a sheet of bids. A row that cannot be read for certain stops the whole sheet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from typing import TypeVar

from apps.bids.rules import entry, guards, names, shorthand, udis
from apps.bids.rules.columns import RATES, SIZES, is_blank, is_header, read_header, split_both
from apps.bids.rules.entry import Draft, EntryTerms, Offer
from apps.bids.rules.guards import Market
from apps.bids.rules.names import Bidder
from apps.clients.rules import check_name
from apps.core import numbers
from apps.core.money import has_places
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets import units
from apps.core.sheets.cells import Limits, Row, too_many_rows
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.records import MOST_PROBLEMS, BadCell, cell, check_units, is_note, name_unread
from apps.core.sheets.values import Figures, as_figure, as_name, as_size

UPLOAD_LIMITS = Limits(megabytes=2, unpacked_megabytes=10, rows=entry.MOST_IN_A_SET)
COMMAND_LIMITS = Limits(megabytes=40, unpacked_megabytes=150, rows=250_000)

_IN_BASIS_POINTS = re.compile(rf"\b(?:en|in) {numbers.BASIS_POINTS.pattern}")
_TOTAL = re.compile(r"(?:gran |grand |sub ?|monto )?(?:total(?:es|s)?|sumas?|sum)\b(?P<rest>.*)")
_FIGURE = re.compile(r"[0-9][0-9.,' ]{4,}|[0-9][.,][0-9]|[0-9] ?%")
_ROW_NUMBER = re.compile(r"[0-9]{1,6}\.?0?")
# A cell that says NC, among the rates that cells give. It is no rate's basis points.
_NO_RATE = 10**6
T = TypeVar("T")


@dataclass
class Sheet:
    offers: list[Offer] = field(default_factory=list)
    folios: list[int] = field(default_factory=list)
    bidders: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    # These are read only for a screen.
    references: list[str] = field(default_factory=list)
    callers: list[str] = field(default_factory=list)
    screens: list["Screen"] = field(default_factory=list)

    @property
    def drafts(self) -> list[Draft]:
        return [offer.as_draft(reference) for offer, reference in zip(self.offers, self.references, strict=True)]


@dataclass(frozen=True)
class Screen:
    """The auction that a sheet is read for, and its participant if that is known."""

    terms: EntryTerms
    market: Market | None = None
    bidder: Bidder | None = None
    # A reopening's, whose ticker also names the note's other auctions.
    number: int | None = None


def read_sheet(
    data: bytes | str,
    *,
    limits: Limits,
    screen: Screen | None = None,
    unit: str = "MXN",
    takes_noncompetitive: bool = False,
) -> Sheet:
    """Reads the bids. A screen gives their `unit` and says whether it `takes_noncompetitive` ones."""
    unit = screen.terms.unit if screen else unit
    found = find_bids(data, limits)
    return Reader(found, screen, unit, takes_noncompetitive=takes_noncompetitive).read(limits)


def find_bids(data: bytes | str, limits: Limits) -> Found:
    found = find_table(data, is_header=is_header, limits=limits)
    if found is None:
        message = _("No header row was found. It needs a column for the amount or percent, and one for the rate.")
        raise Refusal("no_header", message)
    return found


class Reader:
    """Reads one table. It has a screen, unless it is read by a command."""

    def __init__(self, found: Found, screen: Screen | None, unit: str, *, takes_noncompetitive: bool = False) -> None:
        self.unit = unit
        self.takes_noncompetitive = takes_noncompetitive
        self.found = found
        self.screen = screen
        self.check_notes(found.above)
        self.columns = read_header(found.header, unit)
        self.places = self.columns.places
        self.terms = screen.terms if screen else None
        self.tickers = [self.places[name] for name in ("ticker", "series") if name in self.places]
        self.unit_checks = units.find_checks(found.header)
        read = {*self.places.values(), *self.unit_checks}
        if screen is None:
            read -= {self.places.get(name) for name in ("ticker", "series", "reference", "caller")}
        self.sheet = Sheet(ignored_columns=list(name_unread(found, read).values()))
        self.loose_tickers = names.find_loose_columns(found.header)
        self.unheaded = [index for index, heading in enumerate(found.header) if not heading]
        self.width = len(found.header)
        self.rates = [name for name in RATES if name in self.places]
        self.figures = [self.places[name] for name in SIZES + RATES if name in self.places]
        sizes = [self.places[name] for name in SIZES if name in self.places]
        self.values = Figures(found, sizes=sizes, rates=[self.places[name] for name in self.rates])
        self.is_form = "both" in self.places
        self.title_says_bps = any(_IN_BASIS_POINTS.search(fold(text)) for row in found.above for text in row)
        self.spread_says_bps = "spread" in self.places and any(
            row[self.places["spread"]].lower() in ("bps", "pb")
            for row in found.rows
            if len(row) > self.places["spread"]
        )
        self.seen_folios: set[int] = set()
        self.titles_so_far = self.titles_at_last_total = 0
        # Books repeat a few rates and percentages many times over.
        self.rate_of = cache(self._rate)
        self.percent_of = cache(self._percent)

    def read(self, limits: Limits) -> Sheet:
        problems: list[Problem] = []
        notes: list[Row] = []
        after_gap = False
        for number, row in self.found.numbered():
            if not any(row):
                after_gap = True
                continue
            if len(row) < self.width:
                row += [""] * (self.width - len(row))
            try:
                self.take_row(row)
                after_gap = False
            except BadCell as bad:
                if self._is_not_a_bid(row, after_gap, bad):
                    if self._adds_up(row):
                        self.titles_at_last_total = self.titles_so_far
                    if row != self.found.header:
                        notes.append(row)
                else:
                    problems.append(bad.located(self.found.header, number, row))
                if len(problems) == MOST_PROBLEMS:
                    break
        self.check_notes(notes)
        refuse_any(problems)
        if len(self.sheet.offers) > limits.rows:
            raise too_many_rows(limits)
        return self.sheet

    def use_screen(self, screen: Screen) -> None:
        """Reads the rows that follow for another auction."""
        self.screen = screen
        self.terms = screen.terms
        self.unit = screen.terms.unit
        self.rate_of.cache_clear()
        self.percent_of.cache_clear()

    def check_notes(self, rows: Sequence[Row]) -> None:
        """Checks what a sheet says above or below its table, which bears on every bid."""
        if self.unit == "UDI":
            udis.check_notes(rows)
        else:
            units.check_notes(rows)
        if screen := self.screen:
            names.check_titles(rows, ticker=screen.terms.ticker, number=screen.number, bidder=screen.bidder)

    def take_row(self, row: Row) -> None:
        places = self.places
        if len(row) > self.width and any(row[self.width :]):
            message = _("This cell has no heading. A number with commas may need quotation marks.")
            raise BadCell(next(i for i in range(self.width, len(row)) if row[i]), Refusal("extra_cell", message))
        if "struck" in places and self._cell(row, "struck", _is_struck):
            return
        titles, percent = self._read_size(row)
        rate_bp = self._read_row_rate(row, has_percent=percent is not None)
        client = self._cell(row, "client", _read_client) if "client" in places else ""
        self._check_units(row)
        self._refuse_if_total(row, titles, rate_bp)
        if self.screen:
            self.check_names(row, self.screen)
        folio = self._cell(row, "folio", self._folio) if "folio" in places else len(self.sheet.offers) + 1
        if self.screen:
            self._take_labels(row, self.screen)
        self.titles_so_far += titles or 0
        self.sheet.offers.append(Offer(titles, percent, rate_bp, client))
        self.sheet.folios.append(folio)
        self.sheet.bidders.append(self._cell(row, "bidder", as_name) if "bidder" in places else "")

    def _take_labels(self, row: Row, screen: Screen) -> None:
        reference = self._cell(row, "reference", _read_reference) if "reference" in self.places else ""
        caller = self._cell(row, "caller", as_name) if "caller" in self.places else ""
        self.sheet.references.append(reference)
        self.sheet.callers.append(caller)
        self.sheet.screens.append(screen)

    def _check_units(self, row: Row) -> None:
        if self.unit == "UDI":
            for index, is_currency in (dict.fromkeys(self.unheaded, False) | self.unit_checks).items():
                cell(row, index, partial(udis.check_unit, is_currency=is_currency))
            return
        check_units(row, self.unit_checks)
        if self.unheaded:
            check_units(row, {index: False for index in self.unheaded if units.names_other_unit(row[index])})

    def _refuse_if_total(self, row: Row, titles: int | None, rate_bp: int | None) -> None:
        """Refuses a row that reads as a bid and also as a total. If it adds up, any label that starts so is enough."""
        if self.width <= len(self.figures):
            return
        offers = self.sheet.offers
        adds_up = titles in (self.titles_so_far, self.titles_so_far - self.titles_at_last_total)
        # The total of a single bid would have its rate too.
        is_sum = adds_up and (len(offers) > 1 or offers[0].rate_bp == rate_bp)
        label = self._find_total_label(row, exact=not is_sum)
        if label is not None:
            raise BadCell(label, Refusal("total_or_bid", _("This row could be a total or a bid. Remove or rename it.")))

    def check_names(self, row: Row, screen: Screen) -> None:
        for index in self.tickers:
            cell(row, index, partial(names.check_ticker, ticker=screen.terms.ticker))
        for index in self.loose_tickers:
            for named in names.find_in_cell(row[index], screen.terms.ticker):
                try:
                    names.check_ticker(named, screen.terms.ticker)
                except Refusal as refusal:
                    raise BadCell(index, refusal) from None
        if screen.bidder and "bidder" in self.places:
            self._cell(row, "bidder", partial(names.check_bidder, bidder=screen.bidder))

    def _cell(self, row: Row, name: str, read: Callable[[str], T]) -> T:
        return cell(row, self.places[name], read)

    def _read_size(self, row: Row) -> tuple[int | None, int | None]:
        places = self.places
        titles = self._cell(row, "amount", self._titles) if "amount" in places else None
        percent = self._cell(row, "percent", self._read_percent) if "percent" in places else None
        if self.is_form and (both := self._cell(row, "both", self._both)) != (None, None):
            if titles or percent:
                raise BadCell(places["both"], Refusal("two_options", _("Fill in only one of the amount options.")))
            return both
        if titles is None and percent is None:
            raise BadCell(self.figures[0], entry.missing_size())
        return titles, percent

    def _read_row_rate(self, row: Row, *, has_percent: bool) -> int | None:
        found: int | None = None
        for name in self.rates:
            index = self.places[name]
            rate_bp = cell(row, index, partial(self._read_rate, column=name))
            if rate_bp is not None and found is not None:
                raise BadCell(index, Refusal("two_rates", _("Fill in the spread or the yield, not both.")))
            if rate_bp == _NO_RATE:
                cell(row, index, lambda _text: self._check_noncompetitive(has_percent=has_percent))
            found = found if rate_bp is None else rate_bp
        if found is None:
            raise BadCell(self.places[self.rates[0]], Refusal("rate_missing", _("The rate is missing.")))
        return None if found == _NO_RATE else found

    def _check_noncompetitive(self, *, has_percent: bool) -> None:
        if self.terms is None and not self.takes_noncompetitive:
            raise Refusal("noncompetitive_not_taken", _("NC marks a non-competitive bid. Give --noncompetitive."))
        is_taken = self.terms is None or bool(self.terms.noncompetitive_percent)
        entry.check_noncompetitive(is_taken=is_taken, has_percent=has_percent)

    def _titles(self, text: str) -> int | None:
        if not text.isdigit() and is_blank(text):
            return None
        if self.screen:
            text = shorthand.expand_amount(text)
        amount = self.values.read_amount(udis.strip_unit(text) if self.unit == "UDI" else text)
        # Excel turns the form's printed ".00" into a zero.
        return None if self.is_form and not amount else entry.check_amount(amount, self.unit)

    def _read_percent(self, text: str) -> int | None:
        return self.percent_of(as_size(text))

    def _read_rate(self, text: str, column: str) -> int | None:
        return self.rate_of(as_figure(text), column)

    def _percent(self, text: str) -> int | None:
        if is_blank(text):
            return None
        return entry.check_percent(numbers.read_percent(text), self.terms)

    def _both(self, text: str) -> tuple[int | None, int | None]:
        amount, percent = split_both(as_size(text))
        return self._titles(amount), self._percent(percent)

    def _rate(self, text: str, column: str) -> int | None:
        bare = numbers.tidy(text)
        if is_blank(bare):
            return None
        if entry.says_noncompetitive(bare):
            return _NO_RATE
        if self.screen and shorthand.is_over_reference(text):
            spread = shorthand.strip_reference(text, self.screen.terms.reference)
            return entry.check_rate(numbers.read_rate(spread), self.terms)
        in_basis_points = column in self.columns.in_basis_points
        rate = numbers.read_rate(text, basis_points=in_basis_points)
        has_unit = in_basis_points or "%" in bare or numbers.BASIS_POINTS.search(bare)
        if self.title_says_bps and not has_unit:
            raise _unit_missing()
        if column == "spread" and self.spread_says_bps and not has_unit and rate and has_places(rate, 0):
            # Typed over the form's "Bps": 120 can only be basis points, but 15 could be either.
            if abs(rate) < 100:
                raise _unit_missing()
            rate /= 100
        if self.screen and (column == "spread") != self.screen.terms.is_spread:
            self._check_other_heading(rate, self.screen)
        return entry.check_rate(rate, self.terms)

    def _check_other_heading(self, rate: Decimal, screen: Screen) -> None:
        """Refuses a rate under the heading of the other kind. Only "tasa" is also used loosely, for a spread."""
        if len(self.rates) == 2:
            raise Refusal("other_rate_column", _("This auction takes its bids in the other rate column."))
        if not screen.terms.is_spread:
            raise Refusal(
                "spread_in_fixed_auction", _("This column holds spreads, and this auction takes whole rates.")
            )
        if guards.doubt_rate(rate, screen.terms, screen.market):
            message = _("This auction takes spreads. If this is one, head its column Sobretasa or Spread.")
            raise Refusal("rate_in_spread_auction", message)

    def _folio(self, text: str) -> int:
        match = re.fullmatch(r"'?([0-9]{1,12})(?:[.,]0{1,2})?", numbers.tidy(text))
        if not match or not int(match[1]):
            raise Refusal("folio_invalid", _("A folio is a whole number from 1 up."))
        if (folio := int(match[1])) in self.seen_folios:
            raise Refusal("folio_repeated", _("An earlier row has the same folio."))
        self.seen_folios.add(folio)
        return folio

    def _find_total_label(self, row: Row, *, exact: bool) -> int | None:
        """Returns the column of a cell that starts like "Total", or with `exact` of one that says nothing else."""
        for index, text in enumerate(row):
            if text[:1].isalpha() and text[0] in "tTsSgGmM" and (match := _TOTAL.fullmatch(fold(text))):
                if not exact or match["rest"] in ("", " general"):
                    return index
        return None

    def _is_not_a_bid(self, row: Row, after_gap: bool, bad: BadCell) -> bool:
        """Says whether a row that failed as a bid is something else that sheets hold, and so can be skipped."""
        filled = self._find_filled_cells(row)
        if self._is_unused_row(filled) or row == self.found.header or is_note(row):
            return True
        label = self._find_total_label(row, exact=False)
        if label is not None:
            return self._is_labelled_total(row, filled, label, bad)
        if len(filled) != 1:
            return False
        return self._is_bare_total(row) or self._is_text_apart(filled, after_gap)

    def _find_filled_cells(self, row: Row) -> dict[int, str]:
        """Returns them by column. An amount that reads as nothing, such as the form's printed ".00", is not filled."""
        filled = {index: text for index, text in enumerate(row) if not is_blank(text)}
        if self._reads_as(row, "amount", self._titles) is None:
            filled.pop(self.places["amount"], None)
        if self._reads_as(row, "both", self._both) == (None, None):
            filled.pop(self.places["both"], None)
        return filled

    def _is_unused_row(self, filled: dict[int, str]) -> bool:
        """Says whether a row holds at most its own number."""
        numbering = {self.places.get("number"), self.places.get("folio")}
        if 0 not in self.places.values():
            numbering.add(0)
        return all(index in numbering and _ROW_NUMBER.fullmatch(text) for index, text in filled.items())

    def _is_labelled_total(self, row: Row, filled: dict[int, str], label: int, bad: BadCell) -> bool:
        """Says whether a row whose `label` column starts like "Total" is one.

        A client may be called "Total…", and a remark may say "Total", so the row may also have to add up.
        """
        is_in_a_name = label in (self.places.get("client"), self.places.get("bidder"))
        says_only_total = self._find_total_label(row, exact=True) is not None
        has_rate = any(self.places[name] in filled for name in self.rates)
        has_size = any(self.places.get(name) in filled.keys() - {label} for name in SIZES)
        if not (has_rate and has_size):
            may_be_a_name = is_in_a_name and not says_only_total
            return self._adds_up(row) or not may_be_a_name
        # It has all the figures of a bid, so any doubt stops the sheet.
        is_remark = not is_in_a_name and label > max(self.figures)
        if is_remark or not self._adds_up(row):
            return False
        return says_only_total or bad.cause.code != "total_or_bid"

    def _is_bare_total(self, row: Row) -> bool:
        """Says whether a row of one cell is the sheet's last, and the sum of two or more bids."""
        is_sum = self._reads_as(row, "amount", self._titles) == self.titles_so_far
        return is_sum and len(self.sheet.offers) > 1 and not any(map(any, self._rows_below(row)))

    def _is_text_apart(self, filled: dict[int, str], after_gap: bool) -> bool:
        """Says whether a row of one cell is a line of prose in the first column, after a gap or on the bid form."""
        [(column, text)] = filled.items()
        is_prose = not _FIGURE.search(text) or len(text.split()) > 4
        return is_prose and (after_gap or self.is_form) and column == self._first_column()

    def _adds_up(self, row: Row) -> bool:
        """Says whether its amount is the sum of the bids above it, or of those since the last subtotal."""
        titles = self._reads_as(row, "amount", self._titles)
        return titles in (self.titles_so_far, self.titles_so_far - self.titles_at_last_total)

    def _first_column(self) -> int:
        return next(index for index, heading in enumerate(self.found.header) if heading)

    def _rows_below(self, row: Row) -> list[Row]:
        rows = self.found.rows
        return rows[next(i for i in reversed(range(len(rows))) if rows[i] is row) + 1 :]

    def _reads_as(self, row: Row, name: str, read: Callable[[str], object]) -> object:
        """Returns what the named cell reads as, or NotImplemented if there is no such column or it is refused."""
        try:
            return read(row[self.places[name]])
        except (KeyError, Refusal):
            return NotImplemented


def _is_struck(text: str) -> bool:
    """Reads the column of struck-out bids.

    An exported book gives the reason there, and a dealer's own sheet may say yes or no.
    """
    return text.lower() not in ("", "-", "0", "n", "no", "false", "falso")


def _read_client(text: str) -> str:
    return check_name(as_name(text))


def _read_reference(text: str) -> str:
    return entry.check_reference(as_name(text))


def _unit_missing() -> Refusal:
    return Refusal("unit_missing", _("This could be a percentage or basis points. Add %% or pb."))
