"""Lists of one auction's bids, and of the titles that they won."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from apps.awards.queries.results import Disclosed
from apps.awards.rules.clients import Client, Holding
from apps.bids.models import Bid, Channel
from apps.bids.queries import bids
from apps.bids.rules.entry import Offer
from apps.bids.wording import describe_size
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import CashColumn, Column, FigureColumn, PartColumn, Table, WholeColumn, with_unit


class PriceColumn(FigureColumn):
    """A title's price, to the decimals of its table's auction."""

    empty_values = ()

    def render(self, value: Decimal | None, table: "_OneAuctionTable") -> str:
        return figures.price(value, table.auction.price_decimals)


class AllocatedColumn(WholeColumn):
    def render(self, value: Decimal | None) -> str:
        return format_html("<strong>{}</strong>", figures.whole(value))


class _OneAuctionTable(Table):
    def __init__(self, request: HttpRequest, rows: Any, auction: Auction, **more: Any) -> None:
        super().__init__(request, rows, **more)
        self.auction = auction
        headings = {
            "size": with_unit(_("Amount"), auction.amount_unit),
            "amount": with_unit(_("Amount"), auction.currency),
            "allocated": with_unit(_("Allocated"), auction.currency),
            "price": with_unit(_("Price"), auction.currency),
        }
        for name in headings.keys() & self.base_columns.keys():
            self.set_heading(name, headings[name])


class _BidTable(_OneAuctionTable):
    """Bids, best rate first. Their awards are shown once titles are issued."""

    page_size = 100

    folio = FigureColumn(_("Folio"), order_by="folio", initial_sort_descending=True)
    rate = FigureColumn("", "offer__quote", look="size", order_by=("rank", "folio"))
    size = FigureColumn("", "offer", look="size")

    def __init__(self, request: HttpRequest, rows: Any, auction: Auction) -> None:
        super().__init__(request, rows, auction)
        self.set_heading("rate", wording.rate_heading(auction))
        if not self.order_by:
            self.order_by = "rate"
        if not auction.issued:
            for name in {"allocated", "price", "cash"}.intersection(self.base_columns):
                self.columns.hide(name)

    def render_size(self, value: Offer) -> str:
        return describe_size(value)


class BookTable(_BidTable):
    """It is drawn again for each bid of a rush, so its cells use no templates."""

    allocated = AllocatedColumn("", "award__amount")
    price = PriceColumn(_("Price"), "award__price")
    cash = CashColumn(with_unit(_("Cash due"), "MXN"), "award__cash")
    bidder = Column(_("Bidder"), "submission__bidder_name", look="wrap whole", speaks_for_itself=True)
    received_at = Column(_("Received"), look="whole", speaks_for_itself=True)
    strike = Column(_("Action"), "folio", speaks_for_itself=True)

    @cached_property
    def with_evidence(self) -> set[UUID]:
        return bids.with_evidence(self.page)

    def choose_row_look(self, record: Bid) -> str:
        return "struck" if hasattr(record, "strike") else ""

    def render_bidder(self, record: Bid) -> SafeString:
        cell = format_html("{}", record.submission.bidder_name)
        if record.client:
            cell += format_html(' <span class="muted">· {}</span>', record.client)
        if trim := getattr(record, "trim", None):
            cell += format_html(' <span class="badge closed">{} {}</span>', _("Trimmed to"), figures.whole(trim.amount))
        if strike := getattr(record, "strike", None):
            cell += format_html('<p class="error">{} ({}): {}</p>', _("Struck out"), strike.by.username, strike.reason)
        return cell

    def render_received_at(self, record: Bid) -> SafeString:
        sent = record.submission
        cell = format_html(
            '<a class="quiet" href="{}" target="_blank" title="{} · {}">{}</a>',
            reverse("receipt", args=[record.auction_id, sent.id, "pdf"]),
            _("Receipt"),
            figures.day(record.received_at),
            figures.stamp(record.received_at),
        )
        if sent.via != Channel.WEB:
            origin = " · ".join(filter(None, [sent.caller, sent.reference, sent.user.username]))
            cell += format_html(' <span class="badge closed" title="{}">{}</span>', origin, sent.via_label)
        if sent.id in self.with_evidence:
            address = reverse("evidence", args=[record.auction_id, sent.id])
            cell += format_html(' <a href="{}">{}</a>', address, _("Evidence"))
        return cell

    def render_strike(self, record: Bid) -> str:
        if hasattr(record, "strike"):
            return ""
        address = reverse("strike", args=[record.auction_id, record.folio])
        return format_html('<a id="strike-{}" href="{}">{}</a>', record.folio, address, _("Strike out"))


class DisclosedTable(_BidTable):
    """The book without names, as bidders are shown it."""

    allocated = AllocatedColumn("")
    price = PriceColumn(_("Price"))
    note = PartColumn(_("Note"), "awards/cells/disclosed_note.html", speaks_for_itself=True)

    def describe_rows(self, rows: Page) -> Iterable[Disclosed]:
        return [Disclosed(**row) for row in rows]

    def choose_row_look(self, record: Disclosed) -> str:
        return "struck" if record.is_struck else ""


class HoldingTable(_OneAuctionTable):
    """A member's titles by client. `unnamed` stands for the client of a row that has none."""

    page_size = None

    client = Column(_("Client"), look="wrap whole", speaks_for_itself=True, empty_values=())
    titles = WholeColumn(_("Titles"), look="wide")
    amount = WholeColumn("")
    price = PriceColumn(_("Price"))
    cash = CashColumn(with_unit(_("Cash due"), "MXN"))

    def __init__(self, request: HttpRequest, rows: list[Holding], auction: Auction, *, unnamed: str = "") -> None:
        super().__init__(request, rows, auction)
        self.unnamed = unnamed

    def render_client(self, value: Client) -> str:
        return value.label or self.unnamed
