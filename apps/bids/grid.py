"""The grid of bids on a page: what was typed, what it means, and what is wrong with each cell."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from apps.bids.queries.review import screen_of
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry, pasted
from apps.bids.rules.columns import is_header
from apps.bids.rules.entry import Draft, EntryTerms, Offer
from apps.bids.rules.guards import RETYPED
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.bids.rules.udis import read_amount_in
from apps.core import numbers
from apps.core.pasting import Paste
from apps.core.refusals import Refusal
from apps.core.sheets.pasted import Line, split_paste
from apps.core.sheets.reading import find_table


@dataclass
class Row:
    amount: str = ""
    percent: str = ""
    rate: str = ""
    client: str = ""
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, offer: Offer) -> "Row":
        return cls(
            f"{offer.amount:,.0f}" if offer.amount else "", str(offer.percent or ""), str(offer.rate), offer.client
        )

    @classmethod
    def of_line(cls, line: Line) -> "Row":
        return cls(line["amount"], line["percent"], line["rate"], line["client"])

    def read(self, terms: EntryTerms) -> Draft | None:
        figures: dict[str, Decimal] = {}
        readers: dict[str, Callable[[str], Decimal]] = {
            "amount": partial(read_amount_in, unit=terms.unit),
            "percent": numbers.read_percent,
            "rate": numbers.read_rate,
        }
        for name, read in readers.items():
            try:
                if text := getattr(self, name):
                    figures[name] = read(text)
            except Refusal as refusal:
                self.errors[name] = refusal.detail(_)
        if not self.rate:
            self.errors["rate"] = _("The rate is missing.")
        if self.errors:
            return None
        draft = Draft(figures.get("amount"), figures.get("percent"), figures["rate"], self.client)
        try:
            entry.check_bid(draft, terms)
        except Refusal as refusal:
            self.errors[refusal.problems[0].attr or "amount"] = refusal.detail(_)
        return draft


class Grid:
    def __init__(self, request: HttpRequest, *, least: int, most: int) -> None:
        self.least = least
        self.most = most
        self.errors: list[str] = []
        self.paste = Paste(request.POST, pasted.GRID)
        self._sheet: bytes | str | None = None
        if upload := request.FILES.get("sheet"):
            self._sheet = upload.read(UPLOAD_LIMITS.size + 1)
        elif self.paste.text:
            self._take_paste()
        self.rows = [Row.of_line(line) for line in self.paste.keep_filled(lambda line: any(line.values()))]
        # By field: the doubtful figures that were typed again at the review, and what is wrong with each.
        self.retyped = {name: text for name, text in request.POST.dict().items() if name.startswith(RETYPED)}
        self.retype_errors: dict[str, str] = {}
        self.ignored_columns: list[str] = []
        self.rows_before_sheet = 0
        self.drafts: list[Draft] = []
        self.offers: list[Offer] = []

    def _take_paste(self) -> None:
        """Reads what was pasted. With headings it is a sheet like any other. Without them it goes into the grid."""
        text = self.paste.text
        try:
            if find_table(text, is_header=is_header, limits=UPLOAD_LIMITS):
                self._sheet = text
            elif rows := split_paste(text, replace(UPLOAD_LIMITS, rows=self.most)):
                self.paste.place(pasted.list_readings(rows, first_column=self.paste.column))
        except Refusal as refusal:
            self.refuse(refusal)

    def choose_step(self, asked: str) -> str:
        """Returns the step to take. What was uploaded or pasted is shown first, and never goes straight to the book."""
        if self._sheet is not None:
            return "review"
        return "edit" if self.paste.is_posted else asked

    def describe_paste(self, rate_heading: str) -> dict[str, Any]:
        return self.paste.describe_readings([_("Amount"), _("Percent"), rate_heading, _("Client")])

    @property
    def shown(self) -> list[Row]:
        """With an empty row to go on typing in."""
        spare = max(self.least, min(len(self.rows) + 1, self.most)) - len(self.rows)
        return self.rows + [Row() for _row in range(spare)]

    @property
    def has_errors(self) -> bool:
        return bool(self.errors) or any(row.errors for row in self.rows)

    def refuse(self, refusal: Refusal) -> None:
        for problem in refusal.problems:
            if problem.attr and problem.attr.startswith(RETYPED):
                self.retype_errors[problem.attr] = problem.detail(_)
            else:
                self.errors.append(problem.detail(_))

    def read(self, seat: Seat) -> bool:
        """Reads the rows, and says whether all are right. A sheet's bids go after the typed ones."""
        terms = seat.terms
        try:
            if self._sheet is not None:
                sheet = read_sheet(self._sheet, limits=UPLOAD_LIMITS, screen=screen_of(seat))
                self.rows_before_sheet = len(self.rows)
                self.rows += map(Row.of, sheet.offers)
                self.ignored_columns = sheet.ignored_columns
            self.drafts = [draft for row in self.rows if (draft := row.read(terms))]
            if not self.has_errors:
                self.offers = entry.check_set(self.drafts, terms, most=self.most)
        except Refusal as refusal:
            self.refuse(refusal)
        return not self.has_errors
