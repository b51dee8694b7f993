"""The control desk's grid: what was typed, what it means, and what is wrong with each cell."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from apps.bids.queries.desk import taking_bids
from apps.bids.queries.review import screen_of
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry, pasted, typed
from apps.bids.rules.columns import is_header
from apps.bids.rules.entry import Draft, Offer
from apps.bids.rules.guards import RETYPED
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.bids.rules.tickers import drop_own_ticker
from apps.clients.queries import find_named, find_near
from apps.convocatorias.models import Auction
from apps.core.pasting import Paste
from apps.core.refusals import Refusal
from apps.core.sheets.pasted import Line, split_paste
from apps.core.sheets.reading import find_table
from apps.participants.access import caller


@dataclass
class Row:
    cells: Line = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)


class Grid:
    def __init__(self, request: HttpRequest, auction: Auction, *, least: int, most: int) -> None:
        self.least = least
        self.most = most
        self.errors: list[str] = []
        posted = request.POST.copy()
        # On this page `reference` is the call's recording.
        posted.setlist("reference", posted.getlist("own_reference"))
        self.paste = Paste(posted, pasted.GRID)
        self._sheet: bytes | str | None = None
        if upload := request.FILES.get("sheet"):
            self._sheet = upload.read(UPLOAD_LIMITS.size + 1)
        elif self.paste.text:
            self._take_paste(auction, taking_bids(caller(request)).values_list("ticker", flat=True))
        self.rows = [Row(line) for line in self.paste.keep_filled(lambda line: any(line.values()))]
        # By field: the doubtful figures that were typed again at the review, and what is wrong with each.
        self.retyped = {name: text for name, text in request.POST.dict().items() if name.startswith(RETYPED)}
        self.retype_errors: dict[str, str] = {}
        self.ignored_columns: list[str] = []
        self.rows_before_sheet = 0
        self.drafts: list[Draft] = []
        self.offers: list[Offer] = []

    def _take_paste(self, auction: Auction, tickers: Iterable[str]) -> None:
        """Reads what was pasted. With headings it is a sheet like any other. Without them it goes into the grid."""
        text = self.paste.text
        try:
            if find_table(text, is_header=is_header, limits=UPLOAD_LIMITS):
                self._sheet = text
            elif rows := split_paste(text, replace(UPLOAD_LIMITS, rows=self.most)):
                rows = drop_own_ticker(rows, auction.ticker, list(tickers))
                self.paste.place(pasted.list_readings(rows, first_column=self.paste.column))
        except Refusal as refusal:
            self.refuse(refusal)

    def choose_step(self, asked: str) -> str:
        """Returns the step to take. What was uploaded or pasted is shown first, and never goes straight to the book."""
        if self._sheet is not None:
            return "review"
        return "edit" if self.paste.is_posted else asked

    def describe_paste(self, rate_heading: str) -> dict[str, Any]:
        return self.paste.describe_readings([_("Amount"), _("Percent"), rate_heading, _("Client"), _("Reference")])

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
                self.rows += [Row(typed.spell_draft(draft)) for draft in sheet.drafts]
                self.ignored_columns = sheet.ignored_columns
            self._read_rows(seat)
            if not self.has_errors:
                self.offers = entry.check_set(self.drafts, terms, most=self.most)
        except Refusal as refusal:
            self.refuse(refusal)
        return not self.has_errors

    def _read_rows(self, seat: Seat) -> None:
        registered = find_named(seat.organisation_id, (row.cells["client"] for row in self.rows))
        for row in self.rows:
            client = registered.get(row.cells["client"])
            reading = typed.read_cells({**row.cells, "client": client.name} if client else row.cells, seat.terms)
            row.cells = {**reading.cells, "client": str(client)} if client else reading.cells
            row.errors = {name: problem.detail(_) for name, problem in reading.problems.items()}
            if reading.offer:
                self.drafts.append(reading.offer.as_draft(row.cells["reference"], client.id if client else None))

    def warn_of_clients(self, seat: Seat) -> list[list[str]]:
        """Returns for each bid the question to ask if its client is not in the firm's register, and others are near."""
        unknown = {draft.client for draft in self.drafts if draft.client and not draft.client_id}
        near = find_near(seat.organisation_id, unknown)
        question = _("The firm's register has no such client. Ask whether they mean: %(names)s.")
        found = [[] if draft.client_id else near.get(draft.client, []) for draft in self.drafts]
        return [[question % {"names": "; ".join(map(str, clients))}] if clients else [] for clients in found]
