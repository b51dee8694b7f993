"""The list of contracts, and what one holds and may buy."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.tables import CashColumn, Column, FigureColumn, PartColumn, RateColumn, Table, WholeColumn, with_unit
from apps.orders.models import Contract


class ContractTable(Table):
    look = "stacks contracts"
    when_empty: Any = _("None yet. The back office opens contracts, and says whose they are.")

    number = Column(_("Contract"), linkify=("contract", [A("id")]), order_by="number")
    client = Column(_("Client"), look="wrap", order_by="client__name")
    kind = Column(_("Kind of client"), "client__kind", look="wide", order_by="client__kind")
    adviser = Column(
        _("Adviser"), "client__adviser__name", look="wrap wide", default=figures.NONE, order_by="client__adviser__name"
    )
    commission_pct = RateColumn(with_unit(_("Commission"), "%"), look="wide", order_by="commission_pct")
    state = PartColumn(_("State"), "orders/cells/contract_action.html")

    def render_kind(self, value: str, record: Contract) -> str:
        return f"{value} · {gettext('Discretionary')}" if record.is_discretionary else value


class PositionTable(Table):
    page_size = None

    security = PartColumn(_("Security"), "orders/cells/position_security.html", look="whole", speaks_for_itself=True)
    net = FigureColumn(_("Titles"))
    settled = WholeColumn(_("Already settled"), look="wide")
    free = WholeColumn(_("Free to sell"))
    borrowed = WholeColumn(_("Borrowed"))
    last = RateColumn(_("Last price"), look="wide")
    worth = CashColumn(_("Value (MXN)"))

    def render_net(self, value: int) -> str:
        return format_html("<strong>{}</strong>", figures.whole(value))


class QuoteTable(Table):
    """Its rows are pairs of a security and its market."""

    look = ""
    when_empty = _("No share is listed where the firm trades. The operator makes it a member of each venue.")
    page_size = None

    security = Column(_("Symbol"), "0")
    bid = RateColumn(_("Bid"), "1__bid")
    ask = RateColumn(_("Ask"), "1__ask")
    last = RateColumn(_("Last price"), "1__last")
