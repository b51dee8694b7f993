from collections.abc import Iterable

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import (
    CentavosColumn,
    Column,
    FigureColumn,
    MomentColumn,
    PartColumn,
    Table,
    WholeColumn,
    add_badge,
)
from apps.otc import wording
from apps.otc.models import Deal, Ticket, Trade
from apps.otc.queries.trades import Standing, describe_trades
from apps.participants.access import caller
from apps.participants.models import SUPERVISORS


def _show_rate(deal: Deal) -> str:
    """A reporto is known by its own rate, and not by the one that values its titles."""
    text = figures.rate(deal.reporto_rate) if deal.is_reporto else wording.show_rate(deal)
    return add_badge(text, _("Off the market"), "cancelled") if deal.is_off_market else text


def _show_days(deal: Deal) -> str:
    return " → ".join(figures.day(day) for day in (deal.settles_on, deal.ends_on) if day)


class TicketTable(Table):
    when_empty = _("No ticket is waiting.")
    page_size = None

    security = Column(_("Security"), speaks_for_itself=True)
    side = Column(pgettext_lazy("trade", "Side"), empty_values=(), look="folds")
    counterparty = Column(_("Counterparty"), empty_values=(), look="wrap")
    titles = WholeColumn(_("Titles"))
    rate = FigureColumn(_("Rate (%)"), look="folds")
    cash = CentavosColumn(_("Cash (MXN)"))
    settles_on = Column(_("Settlement date"), look="folds")
    step = PartColumn(_("Next step"), "otc/cells/ticket_step.html")

    def render_side(self, record: Ticket) -> str:
        return wording.name_side(record.find_side(caller(self.request).organisation_id), record.is_reporto)

    def render_counterparty(self, record: Ticket) -> str:
        return record.find_other(caller(self.request).organisation_id).name

    def render_rate(self, record: Ticket) -> str:
        return _show_rate(record)

    def render_settles_on(self, record: Ticket) -> str:
        return _show_days(record)


class TradeTable(Table):
    when_empty = _("No trade yet.")

    trade = FigureColumn(_("Folio"))
    agreed_at = MomentColumn(_("When"), "trade__agreed_at", look="folds")
    security = Column(_("Security"), "trade__security")
    side = Column(pgettext_lazy("trade", "Side"), empty_values=(), look="folds")
    parties = Column(_("Counterparty"), empty_values=(), look="wrap")
    titles = WholeColumn(_("Titles"), "trade__titles")
    rate = FigureColumn(_("Rate (%)"), empty_values=(), look="folds")
    cash = CentavosColumn(_("Cash (MXN)"), "trade__cash")
    settles_on = Column(_("Settlement date"), empty_values=(), look="folds")
    stage = PartColumn(_("State"), "otc/cells/stage.html", look="folds")

    def describe_rows(self, rows: Page) -> Iterable[Standing]:
        return describe_trades(rows)

    def render_trade(self, value: Trade) -> str:
        return format_html('<a href="{}">{}</a>', reverse("otc-trade", args=[value.id]), value.id)

    def render_side(self, record: Standing) -> str:
        user = caller(self.request)
        if user.role in SUPERVISORS:
            return wording.name_kind(record.trade)
        return wording.name_side(record.trade.find_side(user.organisation_id), record.trade.is_reporto)

    def render_parties(self, record: Standing) -> str:
        user, trade = caller(self.request), record.trade
        if user.role in SUPERVISORS:
            return f"{trade.seller.code} → {trade.buyer.code}"
        return trade.find_other(user.organisation_id).name

    def render_rate(self, record: Standing) -> str:
        return _show_rate(record.trade)

    def render_settles_on(self, record: Standing) -> str:
        return _show_days(record.trade)


class CounterpartyTable(Table):
    when_empty = _("No other firm holds an account yet.")

    organisation = Column(_("Firm"), look="wrap", speaks_for_itself=True)
    answers_us = Column(_("It quotes to you"))
    we_answer = PartColumn(_("You quote to it"), "otc/cells/consent.html")

    def render_answers_us(self, value: bool) -> str:
        return str(_("Yes") if value else _("No"))
