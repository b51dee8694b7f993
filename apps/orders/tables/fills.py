"""Lists of fills. Their model is in `allocations`, which stands above this app, so a record has no type here."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures, paging
from apps.core.tables import CentavosColumn, Column, FigureColumn, RateColumn, Table, WholeColumn, add_badge
from apps.orders.tables.columns import SideColumn


class FillTable(Table):
    when_empty = _("No trades yet.")
    page_size: int | None = None

    at = Column(_("When"), "execution__at", look="folds")
    qty = WholeColumn(_("Titles"), look="size")
    price = RateColumn(_("Price"), look="size")
    venue = Column(_("Venue"), "execution__listing__venue__code", look="wide")
    commission = CentavosColumn(_("Commission"), look="size")
    iva = CentavosColumn(_("IVA"), look="size")
    net = CentavosColumn(_("Net (MXN)"), look="size")

    def choose_row_look(self, record: Any) -> str:
        if hasattr(record, "reversal"):
            return "muted struck"
        return "muted" if record.reverses_id else ""

    def render_at(self, record: Any) -> str:
        at = record.execution.at
        text = format_html('{}<span class="wide">, {}</span>', figures.day(at), figures.stamp(at)[:8])
        return add_badge(text, gettext("Trade cancelled"), "cancelled") if record.reverses_id else text


class OrderFillTable(FillTable):
    contract = Column(_("Contract"), "contract__number", look="double")

    class Meta:
        sequence = ("at", "contract", "...")


class ContractFillTable(FillTable):
    folio = FigureColumn(_("Folio"), "order__instruction__folio", look="wide", linkify=("instruction", [A("order_id")]))
    side = SideColumn("order")
    symbol = Column(_("Symbol"), "execution__listing__symbol")

    class Meta:
        sequence = ("at", "folio", "side", "symbol", "...")


class FillHistoryTable(ContractFillTable):
    page_size = paging.PAGE_SIZE
    latest_by = "id"

    class Meta(ContractFillTable.Meta):
        pass
