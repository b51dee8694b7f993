from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import Column, DayColumn, FigureColumn, MomentColumn, PartColumn, Table, WholeColumn
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.pricing import YIELD_PLACES
from apps.otc.queries import prints
from apps.otc.queries.board import Line


def _show_rate(rate: Decimal | None) -> str:
    return figures.NONE if rate is None else figures.rate(round_half_up(rate, YIELD_PLACES))


def _show_yield(rate: Decimal | None, is_real: bool) -> str:
    if is_real and rate is not None:
        return format_html('<span class="badge">{}</span> {}', _("Real"), _show_rate(rate))
    return _show_rate(rate)


def _link_trades(symbol: str) -> str:
    return format_html('<a href="{}">{}</a>', reverse("debt-market-trades", query={"symbol": symbol}), symbol)


class BoardTable(Table):
    when_empty = _("No live note matches.")
    look = "labelled notes-board"

    symbol = Column(_("Security"), order_by="symbol", speaks_for_itself=True)
    issuer = Column(_("Issuer"), order_by="issuer", look="wrap")
    rating = Column(_("Rating"), order_by="rating_band", empty_values=(), look="folds")
    maturity = DayColumn(_("Maturity"), "cebur__maturity_date", order_by="days")
    yield_rate = FigureColumn(_("Yield (%)"), order_by="yield_order", empty_values=())
    spread = FigureColumn(_("Spread (%)"), empty_values=(), look="folds")
    over_cetes = FigureColumn(_("Over CETES"), empty_values=(), look="folds")
    source = PartColumn(_("Price of"), "otc/cells/mark.html", look="folds")
    counter = WholeColumn(_("OTC (titles)"), "counter__titles", order_by="counter__titles")
    exchange = WholeColumn(_("Exchange (titles)"), "exchange__titles", order_by="exchange__titles", look="folds")
    step = PartColumn(_("Next step"), "otc/cells/deal.html")

    def render_symbol(self, value: str) -> str:
        return _link_trades(value)

    def render_rating(self, value: str) -> str:
        return value or figures.NONE

    def render_yield_rate(self, record: Line) -> str:
        return _show_yield(record.yield_rate, record.cebur.terms.is_in_udis)

    def render_spread(self, value: Decimal | None) -> str:
        return _show_rate(value)

    def render_over_cetes(self, value: Decimal | None) -> str:
        return figures.NONE if value is None else figures.rate(round_half_up(value, 2))


class PrintTable(Table):
    when_empty = _("No published trade matches.")

    traded_at = MomentColumn(_("When"))
    symbol = Column(_("Security"))
    venue = Column(_("Where"), empty_values=(), look="folds")
    titles = WholeColumn(_("Titles"))
    yield_rate = FigureColumn(_("Yield (%)"), empty_values=())
    spread = FigureColumn(_("Spread (%)"), empty_values=(), look="folds")
    clean = FigureColumn(_("Clean price"), empty_values=(), look="folds")
    settles_on = DayColumn(_("Settlement date"), look="folds")

    def describe_rows(self, rows: Page) -> Iterable[prints.Print]:
        return prints.describe_rows(rows)

    def render_symbol(self, value: str) -> str:
        return _link_trades(value)

    def render_venue(self, value: str) -> Any:
        return value or _("Over the counter")

    def render_yield_rate(self, record: prints.Print) -> str:
        return _show_yield(record.yield_rate, record.currency == "UDI")

    def render_spread(self, value: Decimal | None) -> str:
        return _show_rate(value)

    def render_clean(self, record: prints.Print) -> str:
        price = figures.price(record.clean, PRICE_PLACES)
        return f"{price} UDI" if record.currency == "UDI" and record.clean else price
