"""What a pad's grid posts: its rows, and any sheet or paste that adds to them."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from apps.bids.queries.review import list_screens
from apps.bids.rules import pasted
from apps.bids.rules.columns import is_header
from apps.bids.rules.names import Bidder
from apps.bids.rules.sheet import UPLOAD_LIMITS
from apps.bids.rules.tickers import drop_own_ticker
from apps.bids.rules.typed import spell_draft
from apps.clients.queries import find_named
from apps.convocatorias.models import Auction
from apps.core import lookups
from apps.core.forms import new_key
from apps.core.pasting import Paste
from apps.core.refusals import Refusal
from apps.core.sheets.cells import Row
from apps.core.sheets.pasted import Line, name_cells, split_paste
from apps.core.sheets.reading import find_table
from apps.core.sheets.records import warn_of_unread
from apps.core.signing import digest
from apps.dealing.queries.orders import live_auctions
from apps.dealing.rules import routing
from apps.dealing.rules.cells import CELLS, is_filled
from apps.dealing.services.pad import TypedRow
from apps.dealing.services.writer import Edit
from apps.participants.access import caller

_LAST_TURN = 10**9


class PostedGrid:
    """With an `auction` it is that auction's grid, which has no column of tickers."""

    def __init__(self, request: HttpRequest, auction: Auction | None) -> None:
        self.user = caller(request)
        self.auction = auction
        self.columns = CELLS[1:] if auction else CELLS
        page = digest([self.user.id, request.POST.get("page") or new_key()])
        self.paste = Paste(request.POST, [*self.columns, "row", "seen"])
        # A paste is one change more than the page has counted, so a save that overlaps it cannot undo it.
        turn = (lookups.number(request.POST.get("turn", "")) or 0) + self.paste.is_posted
        self.edit = Edit(page, min(turn, _LAST_TURN), auction)
        self.upload = request.FILES.get("sheet")
        self.errors: list[str] = []
        self.warnings: list[str] = []

    @property
    def has_additions(self) -> bool:
        return bool(self.upload or self.paste.is_posted)

    def list_rows(self) -> list[TypedRow]:
        """Returns the grid's rows, and after them any that were uploaded or pasted."""
        try:
            if self.upload:
                self.paste.lines += self._read_sheet(self.upload.read(UPLOAD_LIMITS.size + 1))
            elif self.paste.text:
                self._take_paste(self.paste.text)
        except Refusal as refusal:
            self.errors += [problem.detail(_) for problem in refusal.problems]
        rows = []
        for place, line in enumerate(self.paste.lines):
            cells = {name: line.get(name, "") for name in self.columns}
            key = lookups.text(line.get("row", ""))[:64]
            if key or is_filled(cells):
                # The same request gives a new row the same key, so that sending it twice adds nothing.
                rows.append(TypedRow(key or digest([self.edit.page, place, cells]), line.get("seen", ""), cells))
        return rows

    def describe_readings(self, headings: list[str]) -> dict[str, Any]:
        self.paste.columns = self.columns
        return self.paste.describe_readings(headings)

    def _take_paste(self, text: str) -> None:
        """Adds whole orders below the others, so that none is overwritten. Parts of orders go from the cursor down."""
        if find_table(text, is_header=is_header, limits=UPLOAD_LIMITS):
            self.paste.lines += self._read_sheet(text)
        elif rows := split_paste(text, UPLOAD_LIMITS):
            readings = self._list_readings(rows)
            if any("rate" in line and "amount" in line for line in readings[0]):
                self.paste.row = len(self.paste.lines)
            self.paste.place(readings)

    def _list_readings(self, rows: list[Row]) -> list[list[Line]]:
        from_cursor = self.columns[self.paste.column :]
        if len(rows[0]) == 1 and from_cursor:
            return [name_cells(rows, from_cursor)]
        tickers = [auction.ticker for auction in live_auctions(self.user)]
        if self.auction:
            rows = drop_own_ticker(rows, self.auction.ticker, tickers)
            readings = pasted.list_readings(rows, first_column=min(self.paste.column, len(pasted.GRID) - 1))
        else:
            readings = routing.list_readings(rows, tickers)
        return [one for lines in readings for one in (lines, *self._swap_labels(lines))]

    def _swap_labels(self, lines: list[Line]) -> list[list[Line]]:
        """Returns the reading with clients and references exchanged, if the register knows more of the references."""
        clients, references = ([line.get(name, "") for line in lines] for name in ("client", "reference"))
        known = find_named(self.user.organisation_id, clients + references) if any(references) else {}
        if sum(text in known for text in references) <= sum(text in known for text in clients):
            return []
        return [[{**line, "client": line.get("reference", ""), "reference": line.get("client", "")} for line in lines]]

    def _read_sheet(self, data: bytes | str) -> list[Line]:
        firm = self.user.organisation
        bidder = Bidder(firm.code, firm.name)
        live = live_auctions(self.user)
        if self.auction:
            [screen] = list_screens([self.auction], bidder)
            sheet = routing.read_own_orders(data, screen, [auction.ticker for auction in live])
        else:
            sheet = routing.read_orders(data, list_screens(live, bidder))
        if not sheet.offers:
            self.errors.append(_("The sheet has no orders under its headings."))
        self.warnings += [problem.detail(_) for problem in warn_of_unread(sheet.ignored_columns)]
        if sheet.offers and (earlier := sum(map(is_filled, self.paste.lines))):
            message = _("The sheet was added to the orders that the grid already held (%(count)s).")
            self.warnings.append(message % {"count": earlier})
        return [
            {**spell_draft(draft), "ticker": screen.terms.ticker, "caller": who_called}
            for draft, screen, who_called in zip(sheet.drafts, sheet.screens, sheet.callers, strict=True)
        ]
