"""Lists of one auction's bids, and of the titles that they won."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.awards.queries.results import Disclosed
from apps.awards.rules.clients import Holding
from apps.bids.models import Bid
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


class _BidTable(_OneAuctionTable):
    """Bids, best rate first. Their awards are shown once titles are issued."""

    page_size = 100

    folio = FigureColumn(_("Folio"), order_by="folio", initial_sort_descending=True)
    rate = FigureColumn("", look="size", order_by=("rate_bp", "folio"))

    def __init__(self, request: HttpRequest, rows: Any, auction: Auction) -> None:
        super().__init__(request, rows, auction)
        self.set_heading("rate", wording.rate_heading(auction))
        if not self.order_by:
            self.order_by = "rate"
        if not auction.issued:
            for name in {"allocated", "price", "cash"}.intersection(self.base_columns):
                self.columns.hide(name)


class BookTable(_BidTable):
    size = PartColumn(with_unit(_("Amount"), "MXN"), "awards/cells/bid_size.html", look="n size")
    allocated = AllocatedColumn(with_unit(_("Allocated"), "MXN"), "award__amount")
    price = PriceColumn(_("Price"), "award__price")
    cash = CashColumn(with_unit(_("Cash due"), "MXN"), "award__cash")
    bidder = PartColumn(_("Bidder"), "awards/cells/bidder.html", look="wrap whole", speaks_for_itself=True)
    received = PartColumn(_("Received"), "awards/cells/received.html", look="whole", speaks_for_itself=True)
    strike = PartColumn(_("Action"), "awards/cells/strike.html", speaks_for_itself=True)

    def choose_row_look(self, record: Bid) -> str:
        return "struck" if hasattr(record, "strike") else ""


class DisclosedTable(_BidTable):
    """The book without names, as bidders are shown it."""

    rate = FigureColumn("", "offer__rate", look="size", order_by=("rate_bp", "folio"))
    size = PartColumn(with_unit(_("Amount"), "MXN"), "awards/cells/disclosed_size.html", look="n size")
    allocated = AllocatedColumn(with_unit(_("Allocated"), "MXN"))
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
    amount = WholeColumn(with_unit(_("Amount"), "MXN"))
    price = PriceColumn(_("Price"))
    cash = CashColumn(with_unit(_("Cash due"), "MXN"))

    def __init__(self, request: HttpRequest, rows: list[Holding], auction: Auction, *, unnamed: str = "") -> None:
        super().__init__(request, rows, auction)
        self.unnamed = unnamed

    def render_client(self, value: str) -> str:
        return value or self.unnamed
