"""The lists of global orders, packages, offers and missed deadlines."""

from datetime import datetime
from typing import NamedTuple

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.allocations.models import Fill, Grouping, Miss, Offer
from apps.core import figures
from apps.core.tables import Column, FigureColumn, MomentColumn, PartColumn, RateColumn, Table, WholeColumn
from apps.orders.tables.columns import SideColumn
from apps.participants.access import caller
from apps.participants.models import Role


class FirmOrderTable(Table):
    """What the lists of global orders and of packages share."""

    folio = FigureColumn(_("Folio"), "order__instruction__folio", order_by="pk")
    at = MomentColumn(_("When"), "order__instruction__at", look="wide")
    side = SideColumn("order")
    symbol = Column(_("Symbol"), "order__instruction__symbol", order_by="order__instruction__symbol")


class GroupTable(FirmOrderTable):
    when_empty = _("None yet. A trader groups identical orders that wait at the desk.")
    page_size = 25

    qty = WholeColumn(_("Titles"), "order__qty", order_by="order__qty")
    filled = WholeColumn(_("Filled quantity"), "order__filled", order_by="order__filled")
    parts = PartColumn(_("Its parts"), "allocations/cells/group_parts.html", look="parts whole wrap")
    state = PartColumn(_("State"), "allocations/cells/group_state.html", look="whole", speaks_for_itself=True)

    def render_folio(self, value: int, record: Grouping) -> str:
        if caller(self.request).role == Role.ADVISER:
            return str(value)
        return format_html('<a href="{}">{}</a>', reverse("instruction", args=[record.pk]), value)


class PackageTable(FirmOrderTable):
    when_empty = _("None yet. A trader takes an opportunity for the firm, and then offers it to clients.")

    folio = FigureColumn(_("Folio"), "order__instruction__folio", linkify=("package", [A("pk")]), order_by="pk")
    filled = WholeColumn(_("Titles traded"), "order__filled", order_by="order__filled")
    average = RateColumn(_("Average price"), "order__average")
    state = PartColumn(_("State"), "allocations/cells/package_state.html", look="state folds", speaks_for_itself=True)


class OfferLine(NamedTuple):
    offer: Offer
    is_answerable: bool


class OfferTable(Table):
    when_empty = _("None yet. A discretionary account can take part for 30 minutes after the trade.")
    page_size = None

    at = Column(_("Time"), "offer__at")
    contract = Column(
        _("Contract"), "offer__contract", look="double wrap", linkify=("contract", [A("offer__contract_id")])
    )
    qty = WholeColumn(_("Titles"), "offer__qty")
    best_price = RateColumn(_("Best price in the market"), "offer__best_price", look="double")
    reason = Column(_("Reason"), "offer__reason", look="whole wrap", speaks_for_itself=True)
    state = PartColumn(_("State"), "allocations/cells/offer_state.html", look="whole wrap", speaks_for_itself=True)

    def render_at(self, value: datetime) -> str:
        return figures.stamp(value)[:8]


class CorrectionTable(Table):
    """The rows of a signed report whose trades were cancelled later."""

    look = "labelled paired"
    page_size = None

    contract = Column(_("Contract"), look="whole wrap", speaks_for_itself=True)
    qty = WholeColumn(_("Titles"))
    price = RateColumn(_("Price"))
    cancelled_at = MomentColumn(_("Trade cancelled"), "reversal__at", look="whole")

    def render_contract(self, record: Fill) -> str:
        instruction = record.order.instruction
        return f"{instruction.account} · {instruction.client_name}"


class MissTable(Table):
    when_empty = _("None has been missed.")

    due_at = Column(_("Was due"), look="whole", order_by="due_at")
    duty = Column(_("What happened"), look="whole wrap", speaks_for_itself=True, order_by="duty")
    reference = Column(_("Reference"), look="whole wrap", speaks_for_itself=True, empty_values=())
    noticed_at = MomentColumn(_("Noticed"), look="wide", order_by="noticed_at")

    def render_due_at(self, value: datetime) -> str:
        return figures.deadline(value)

    def render_reference(self, record: Miss) -> str:
        if record.order is None:
            return format_html('<a href="{}">{}</a>', reverse("contract", args=[record.contract_id]), record.contract)
        instruction = record.order.instruction
        text = f"{gettext('Folio')} {instruction.folio} · {instruction.symbol}"
        return format_html('<a href="{}">{}</a>', reverse("instruction", args=[record.order_id]), text)
