"""The lists of what is listed and what has traded."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import (
    CashColumn,
    CentavosColumn,
    Column,
    DayColumn,
    FigureColumn,
    PartColumn,
    RateColumn,
    Table,
    WholeColumn,
)
from apps.exchange import wording
from apps.exchange.engine.parameters import Rules
from apps.exchange.models import (
    Certificate,
    Listing,
    OrderType,
    Trade,
)
from apps.exchange.queries import market
from apps.exchange.queries.shorts import ShortSales


class ListedLine(NamedTuple):
    listing: Listing
    rules: Rules


class ListedTable(Table):
    look = "labelled paired"
    when_empty = _("No instrument is listed yet.")
    page_size = 100

    symbol = Column(_("Symbol"), "listing", look="whole", speaks_for_itself=True, order_by="symbol")
    name = Column(_("Name"), "listing__name", look="wrap wide", order_by="name")
    kind = Column(_("Type"), "listing__get_kind_display", look="wide", order_by="kind")
    lot = WholeColumn(_("Lot"), "rules__lot")
    tick = Column(_("Tick"), "rules")
    trading = Column(_("Trading"), "rules", speaks_for_itself=True)
    withheld = Column(_("Does not take"), "rules", look="whole wrap")

    def describe_rows(self, rows: Page) -> Iterable[ListedLine]:
        return [ListedLine(listing, market.rules_of(listing)) for listing in rows]

    def render_tick(self, value: Rules) -> str:
        return wording.ticks(value)

    def render_trading(self, value: Rules) -> str:
        return gettext("Auction") if value.given.auction_only else gettext("Continuous")

    def render_withheld(self, value: Rules) -> str:
        names = [str(OrderType(kind).label) for kind in sorted(value.withheld)]
        if value.given.short_sales == "none":
            names.insert(0, gettext("Short sales"))
        return ", ".join(names) or figures.NONE


class ClosingBookTable(Table):
    look = ""
    when_empty = _("No order waits for the closing price or the day's average.")

    kind = Column(_("Type"), "type__label", look="wrap")
    buy_qty = FigureColumn(_("Titles to buy"))
    buy_orders = WholeColumn(_("Orders"), look="wide")
    sell_qty = FigureColumn(_("Titles to sell"))
    sell_orders = WholeColumn(_("Orders"), look="wide")

    def render_buy_qty(self, value: int) -> str:
        return format_html("<strong>{}</strong>", figures.whole(value))

    render_sell_qty = render_buy_qty


class PastTradeTable(Table):
    when_empty: Any = _("No trades yet.")
    latest_by = "number"

    number = FigureColumn(_("Folio"), look="wide")
    at = Column(_("When"), look="whole", speaks_for_itself=True)
    qty = WholeColumn(_("Quantity"), look="size")
    price = RateColumn(_("Price"), look="size")
    value = CentavosColumn(_("Value (MXN)"), look="size wide")
    kind = PartColumn(_("Type"), "exchange/cells/trade_kind.html", look="wrap", speaks_for_itself=True)
    sets_price = Column(_("Sets the price"), look="wide")

    def choose_row_look(self, record: Trade) -> str:
        return "struck muted" if record.is_cancelled else ""

    def render_at(self, record: Trade) -> str:
        return f"{figures.day(record.at)}, {figures.stamp(record.at)[:8]}"

    def render_sets_price(self, value: bool) -> str:
        return gettext("Yes") if value else gettext("No")


class ShortSaleTable(Table):
    look = "labelled paired"
    when_empty = _("No short sale traded in these days.")

    day = DayColumn(_("Day"), speaks_for_itself=True, order_by="day")
    symbol = Column(_("Symbol"), speaks_for_itself=True, order_by="symbol")
    member = Column(_("Member"), look="whole wrap", speaks_for_itself=True, order_by="member")
    short_for = Column(_("Short sale"), speaks_for_itself=True)
    trades = WholeColumn(_("Trades"), order_by="trades")
    qty = WholeColumn(_("Titles"), order_by="qty")
    value = CashColumn(_("Value (MXN)"), order_by="value")

    def render_symbol(self, record: ShortSales) -> str:
        return f"{record.symbol} · {record.venue}"

    def render_short_for(self, value: str) -> str:
        return str(wording.SHORT_FOR[value])


class CertificateTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. A member takes one out for itself, and the operator for anyone who asks.")

    id = FigureColumn(_("Folio"), order_by="id")
    listing = Column(_("Symbol"), speaks_for_itself=True, order_by="listing__symbol")
    first = Column(_("Period"), speaks_for_itself=True)
    requester = Column(_("At the request of"), "document__requester", look="whole wrap", speaks_for_itself=True)
    files = PartColumn(_("File"), "exchange/cells/certificate_files.html", look="whole", speaks_for_itself=True)

    def render_first(self, record: Certificate) -> str:
        return f"{figures.day(record.first)} – {figures.day(record.last)}"
