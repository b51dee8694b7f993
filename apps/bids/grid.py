"""The grid of bids on a page: what was typed, what it means, and what is wrong with each cell."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest

from django.http import HttpRequest
from django.utils.translation import gettext as _

from apps.bids.queries.review import screen_of
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry
from apps.bids.rules.entry import Draft, EntryTerms, Offer
from apps.bids.rules.guards import RETYPED
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.core import numbers
from apps.core.refusals import Refusal

_READERS: dict[str, Callable[[str], Decimal]] = {
    "amount": numbers.read_amount,
    "percent": numbers.read_percent,
    "rate": numbers.read_rate,
}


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

    def read(self, terms: EntryTerms) -> Draft | None:
        figures: dict[str, Decimal] = {}
        for name, read in _READERS.items():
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
        self.least, self.most = least, most
        columns = zip_longest(*(request.POST.getlist(name) for name in (*_READERS, "client")), fillvalue="")
        typed = ([cell.strip() for cell in cells] for cells in columns)
        self.rows = [Row(cells[0], cells[1], cells[2], cells[3]) for cells in typed if any(cells)]
        self.errors: list[str] = []
        # By field: the doubtful figures that were typed again at the review, and what is wrong with each.
        self.retyped = {name: text for name, text in request.POST.dict().items() if name.startswith(RETYPED)}
        self.retype_errors: dict[str, str] = {}
        self.ignored_columns: list[str] = []
        self.rows_before_sheet = 0
        self.drafts: list[Draft] = []
        self.offers: list[Offer] = []
        upload = request.FILES.get("sheet")
        self._sheet = upload.read(UPLOAD_LIMITS.size + 1) if upload else None
        if pasted := request.POST.get("pasted"):
            self._sheet = pasted.encode()
        # A sheet goes through the review, and never straight to the book.
        self.has_sheet = self._sheet is not None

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
        """A sheet's bids go after the typed ones. False if anything is wrong."""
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
