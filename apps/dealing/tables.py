"""The sets that await release, and the orders that have left the pad."""

from collections.abc import Iterable

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.bids.models import HeldSet
from apps.bids.queries.holds import may_release
from apps.core import figures, paging
from apps.core.tables import Column, FigureColumn, MomentColumn, StateColumn, Table, WholeColumn, with_unit
from apps.dealing.models import PadOrder
from apps.dealing.queries.orders import find_folios
from apps.participants.access import caller


class WaitingTable(Table):
    page_size = None

    auction = Column(_("Ticker"), "auction__ticker", speaks_for_itself=True)
    bids = FigureColumn(_("Bids"))
    amount = WholeColumn(with_unit(_("Amount"), "MXN"))
    entered_by = Column(_("Entered by"), look="wrap")
    closes_at = MomentColumn(_("Bidding closes"), "auction__closes_at")
    id = Column(_("Action"), look="n", speaks_for_itself=True)

    def render_bids(self, value: list[object]) -> int:
        return len(value)

    def render_id(self, record: HeldSet) -> str:
        label = gettext("Review and release") if may_release(caller(self.request), record) else gettext("See the set")
        return format_html('<a href="{}">{}</a>', reverse("held-set", args=[record.id]), label)


class PastOrderTable(Table):
    when_empty = _("No order has left the pad today.")

    ticker = Column(_("Ticker"), speaks_for_itself=True)
    amount = FigureColumn(_("Amount"))
    percent = FigureColumn(_("Percent"))
    rate = FigureColumn(_("Rate or spread (%)"))
    client = Column(_("Client"), "cells__client", look="wrap")
    reference = Column(_("Your reference"))
    caller = Column(_("Who called"), look="wrap")
    taken_by = Column(_("Taken by"), "taken_by__name", look="wrap")
    state = StateColumn(_("State"), speaks_for_itself=True)
    id = FigureColumn(_("Folio"))

    def describe_rows(self, rows: paging.Page) -> Iterable[PadOrder]:
        self.folios = find_folios(rows)
        return rows

    def render_taken_by(self, record: PadOrder) -> str:
        return f"{record.taken_by.name}, {figures.stamp(record.called_at)[:5]}"

    def render_id(self, value: int) -> object:
        return self.folios.get(value, "")
