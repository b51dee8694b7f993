"""Reads a sheet of existing debt: a row for each note, and more rows with the same ticker for its holders."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from apps.clients import identifiers
from apps.clients.rules import check_name
from apps.convocatorias.rules.isins import read_isin
from apps.core import numbers
from apps.core.money import FACE_VALUE
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets import records
from apps.core.sheets.cells import Limits, Row
from apps.core.sheets.reading import Found, find_table, fold
from apps.core.sheets.records import BadCell
from apps.core.sheets.values import Days, Figures, as_figure, as_name
from apps.notes.rules import typed_rows
from apps.notes.rules.terms import Terms, find_problems
from apps.treasury.rules.columns import OF_A_HOLDER, WORDS, name_column
from apps.treasury.rules.listed import Holder, ListedNote

LIMITS = Limits(megabytes=2, unpacked_megabytes=20, rows=2000)
MOST_NOTES = 200
MOST_TITLES = 10**10
_NOTHING = ("-", "--", "—", "–", "n/a", "na", "n/d", "n.a.")
_FIXED = ("fija", "tasa fija", "fixed", "fixed rate", "ninguna", "none")
_NOT_TERMS = ("ticker", "isin", "issue_number", "maturity_date", "titles", "spread", *OF_A_HOLDER)


class Names(NamedTuple):
    """By each folded name that a cell may give, the code of a reference rate and of a firm that keeps accounts."""

    references: Mapping[str, str]
    custodians: Mapping[str, str]


class Sheet(NamedTuple):
    notes: list[ListedNote]
    warnings: list[Problem]


def read_sheet(data: bytes, names: Names) -> Sheet:
    found = find_table(data, is_header=_is_header, limits=LIMITS)
    if found is None:
        message = _("No header row has a ticker, an issue date and the titles outstanding. Start from the template.")
        raise Refusal("no_header", message, attr="sheet")
    reader = _Reader(found, names)
    records.each_row(found, LIMITS, reader.take)
    notes = [note._replace(holders=tuple(reader.holders[ticker])) for ticker, note in reader.notes.items()]
    if not notes:
        raise Refusal("no_rows", _("The sheet has no rows under its header."), attr="sheet")
    if len(notes) > MOST_NOTES:
        raise Refusal("too_many_notes", _("A sheet has at most %(most)s notes."), attr="sheet", most=MOST_NOTES)
    refuse_any(filter(None, map(_check_holders, notes)))
    unread = records.warn_of_unread(records.name_unread(found, reader.places.values()).values())
    return Sheet(notes, [*unread, *reader.warnings.values()])


def _is_header(row: Row) -> bool:
    return {"ticker", "issue_date", "titles"} <= {name_column(fold(cell)) for cell in row}


def _check_holders(note: ListedNote) -> Problem | None:
    held = sum(holder.titles for holder in note.holders)
    if held <= note.titles:
        return None
    message = _("The holders of %(ticker)s have %(held)s titles, and only %(titles)s are outstanding.")
    params = {"ticker": note.ticker, "held": f"{held:,}", "titles": f"{note.titles:,}"}
    return Problem("holders_exceed", message, "sheet", params)


def _read_word(words: Mapping[str, str], text: str) -> str:
    if fold(text) not in words:
        allowed = ", ".join(filter(None, dict.fromkeys(words.values())))
        raise Refusal("invalid_choice", _("This is one of: %(allowed)s."), allowed=allowed)
    return words[fold(text)]


def _read_rate(text: str) -> Decimal:
    return numbers.read_rate(as_figure(text))


def _split_lines(text: str) -> str:
    """In one cell, a bar parts the lines as well as a line break does."""
    return text.replace("|", "\n")


class _Reader:
    def __init__(self, found: Found, names: Names) -> None:
        self.header = list(map(fold, filter(None, found.header)))
        self.places = records.columns(found.header, name_column)
        self.names = names
        self.figures = Figures(found, sizes=self._find("titles", "held"), rates=self._find("rate", "spread"))
        self.days = Days(found, self._find("issue_date", "maturity_date"))
        self.notes: dict[str, ListedNote] = {}
        self.holders: dict[str, list[Holder]] = {}
        self.warnings: dict[str, Problem] = {}
        self._first_cells: dict[str, dict[str, Any]] = {}
        counts = ("issue_number", "days", "coupon_days", "lookback", "rate_decimals", "call_notice_days")
        self._readers: dict[str, Callable[[str], Any]] = {
            **{term: partial(_read_word, words) for term, words in WORDS.items()},
            **dict.fromkeys(counts, self._read_whole),
            **dict.fromkeys(("titles", "held"), self._read_titles),
            **dict.fromkeys(("issue_date", "maturity_date"), self.days.read),
            **dict.fromkeys(("rate", "spread", "default_margin"), _read_rate),
            "ticker": lambda text: as_name(text).upper(),
            "isin": read_isin,
            "reference": partial(_read_word, {**names.references, **dict.fromkeys(_FIXED, "")}),
            "amortisation": lambda text: typed_rows.read_repayments(_split_lines(text)),
            "call_premiums": lambda text: typed_rows.read_premiums(_split_lines(text)),
            "face_value": self._read_face,
            "custodian": self._read_custodian,
            "holder": lambda text: check_name(as_name(text)),
            "rfc": lambda text: identifiers.check_rfc(as_name(text)),
        }

    def _find(self, *columns: str) -> list[int]:
        return [self.places[column] for column in columns if column in self.places]

    def _refuse(self, column: str, code: str, message: str, **params: Any) -> BadCell:
        return BadCell(self.places.get(column, self.places["ticker"]), Refusal(code, message, **params))

    def _read_whole(self, text: str) -> int:
        number = self.figures.read_measure(as_figure(text))
        if number is None or number != int(number) or number >= 10**6:
            raise Refusal("invalid", _("Write a whole number."))
        return int(number)

    def _read_titles(self, text: str) -> int:
        titles = self.figures.read_count(text)
        if not 0 < titles <= MOST_TITLES:
            raise Refusal("titles_invalid", _("Give from 1 to 10,000,000,000 titles."))
        return titles

    def _read_face(self, text: str) -> Decimal:
        if self.figures.read_amount(text) != FACE_VALUE:
            raise Refusal("face_invalid", _("Only a note with an original face value of 100 can be loaded."))
        return Decimal(FACE_VALUE)

    def _read_custodian(self, text: str) -> str:
        if fold(text) not in self.names.custodians:
            message = _("No firm here has this code or name. Leave it empty for titles that are kept elsewhere.")
            raise Refusal("unknown_custodian", message)
        return self.names.custodians[fold(text)]

    def take(self, row: Row, number: int) -> None:
        if list(map(fold, filter(None, row))) == self.header or records.is_total(row) or not any(map(fold, row)):
            return
        cells = {
            column: records.cell(row, place, self._readers[column])
            for column, place in self.places.items()
            if row[place].strip() and row[place].strip().lower() not in _NOTHING
        }
        if "ticker" not in cells:
            raise self._refuse("ticker", "required", _("Each row needs its note's ticker, a holder's row too."))
        ticker = cells["ticker"]
        of_holder = {column: cells.pop(column) for column in OF_A_HOLDER if column in cells}
        if ticker in self._first_cells:
            self._check_repeat(cells, has_holder=bool(of_holder))
        else:
            self._first_cells[ticker] = cells
            self.holders[ticker] = []
            self.notes[ticker] = self._build_note(cells, number)
            self._doubt_dates(row, cells)
        if of_holder:
            self.holders[ticker].append(self._build_holder(of_holder, self.holders[ticker]))

    def _check_repeat(self, cells: dict[str, Any], *, has_holder: bool) -> None:
        first = self._first_cells[cells["ticker"]]
        if not has_holder:
            raise self._refuse("ticker", "ticker_repeated", _("This note is on an earlier row too."))
        for column, value in cells.items():
            if value != first.get(column):
                raise self._refuse(column, "terms_differ", _("This differs from the note's first row."))

    def _doubt_dates(self, row: Row, cells: dict[str, Any]) -> None:
        if any(self.days.is_guess(row[place]) for place in self._find("issue_date", "maturity_date")):
            message = _("The dates could be day first or month first, and were read day first. Check them.")
            self.warnings["dates"] = Problem("dates_guessed", message, "sheet")

    def _build_note(self, cells: dict[str, Any], number: int) -> ListedNote:
        for column in ("issue_date", "titles"):
            if column not in cells:
                raise self._refuse(column, "required", _("A note's first row needs this."))
        if cells.get("issue_number") == 0:
            raise self._refuse("issue_number", "number_invalid", _("An issue number is from 1 to 999,999."))
        given = {term: value for term, value in cells.items() if term not in _NOT_TERMS}
        terms = Terms.with_defaults(**given | {"days": self._find_days(cells), "rate": self._find_rate(cells)})
        for problem in find_problems(terms):
            instead = {"days": "maturity_date", "rate": "spread"}.get(problem.attr or "", "")
            column = instead if instead in cells else problem.attr or ""
            raise BadCell(self.places.get(column, self.places["ticker"]), Refusal.of([problem]))
        return ListedNote(
            number, cells["ticker"], cells.get("isin", ""), cells.get("issue_number"), terms, cells["titles"]
        )

    def _find_days(self, cells: dict[str, Any]) -> int:
        if "maturity_date" not in cells:
            if "days" not in cells:
                raise self._refuse("maturity_date", "required", _("Give the maturity date, or the term in days."))
            return cells["days"]
        days = (cells["maturity_date"] - cells["issue_date"]).days
        if cells.get("days", days) != days:
            raise self._refuse("days", "term_differs", _("The two dates are %(days)s days apart."), days=days)
        return days

    def _find_rate(self, cells: dict[str, Any]) -> Decimal:
        """Beside a spread, a rate is most likely the running coupon's, which is no term of the note."""
        if "spread" in cells:
            if not cells.get("reference"):
                raise self._refuse("spread", "reference_missing", _("A spread needs its reference rate."))
            if "rate" in cells:
                raise self._refuse("rate", "two_rates", _("A floating note has only its spread. Leave this empty."))
            return cells["spread"]
        if cells.get("reference") and "spread" in self.places:
            raise self._refuse("spread", "required", _("A floating note needs its spread, even if it is 0."))
        if "rate" not in cells:
            raise self._refuse("rate", "required", _("Give the rate. For a discount note, the yield that it sold at."))
        return cells["rate"]

    def _build_holder(self, cells: dict[str, Any], earlier: list[Holder]) -> Holder:
        if "held" not in cells:
            raise self._refuse("held", "required", _("Give this holder's titles."))
        holder = Holder(cells.get("custodian", ""), cells.get("holder", ""), cells.get("rfc", ""), cells["held"])
        if not holder.name and (holder.rfc or not holder.custodian):
            raise self._refuse("holder", "required", _("Give this holder's name."))
        if any(other[:3] == holder[:3] for other in earlier):
            raise self._refuse("held", "holder_repeated", _("This holder is on an earlier row of the same note."))
        for doubt in identifiers.doubt_check_digit(holder.rfc):
            self.warnings[holder.rfc] = doubt
        return holder
