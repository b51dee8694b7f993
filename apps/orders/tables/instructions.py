"""The lists of instructions, and those on an instruction's own pages."""

from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures, paging
from apps.core.tables import Column, FigureColumn, PartColumn, RateColumn, Table, WholeColumn
from apps.orders import wording
from apps.orders.models import Instruction, Leg, Order
from apps.orders.tables.columns import SideColumn


def _find_terms(instruction: Instruction) -> Instruction | Order:
    """Returns its order as last amended, or with none the instruction as it was given."""
    return getattr(instruction, "order", instruction)


class InstructionTable(Table):
    """A contract's latest instructions."""

    when_empty = _("None yet.")
    page_size: int | None = None

    folio = FigureColumn(_("Folio"))
    at = Column(_("Received"), look="wide")
    side = SideColumn("side")
    symbol = Column(_("Symbol"))
    qty = FigureColumn(_("Titles"), empty_values=())
    price = FigureColumn(_("Price"), look="size", empty_values=())
    traded = WholeColumn(_("Filled quantity"), "order__traded")
    route = Column(_("Route"), look="wide")
    state = PartColumn(_("State"), "orders/cells/instruction_state.html", look="double state", speaks_for_itself=True)

    def render_folio(self, record: Instruction) -> str:
        url = reverse("instruction", args=[record.id])
        return format_html('<a id="folio-{folio}" href="{url}">{folio}</a>', folio=record.folio, url=url)

    def render_at(self, record: Instruction) -> str:
        when = f"{figures.day(record.at)}, {figures.stamp(record.at)[:8]}"
        return format_html('<span title="{}">{}</span>', record.get_channel_display(), when)

    def render_side(self, column: SideColumn, record: Instruction) -> str:
        return column.render(_find_terms(record))

    def render_qty(self, record: Instruction) -> str:
        return figures.whole(_find_terms(record).qty or None)

    def render_price(self, record: Instruction) -> str:
        return wording.price_of(_find_terms(record))


class LogTable(InstructionTable):
    when_empty: Any = _("None yet. Each one is listed here with its folio, even if it was refused.")
    page_size = paging.PAGE_SIZE
    latest_by = "folio"

    account = Column(_("Contract"), look="size", empty_values=())

    class Meta:
        sequence = ("folio", "at", "account", "...")

    def render_account(self, record: Instruction) -> str:
        if not record.account:
            return record.get_purpose_display()
        name = Truncator(record.present_client_name).chars(28)
        return format_html('{} <span class="muted wide">{}</span>', record.account, name)


class PartTable(Table):
    """The orders that a global order was made of."""

    page_size = None

    folio = FigureColumn(_("Folio"), "instruction__folio", linkify=("instruction", [A("pk")]))
    contract = Column(_("Contract"), look="double wrap")
    qty = WholeColumn(_("Titles"))
    traded = WholeColumn(_("Filled quantity"))
    status = Column(_("State"), look="folds state", speaks_for_itself=True)

    def render_status(self, record: Order) -> str:
        return render_to_string("components/badge.html", {"state": record.status, "label": record.standing_label})


class LegTable(Table):
    """What one routing decision sent. A client does not see the size of a leg that filled other clients too."""

    page_size = None

    venue = Column(_("Venue"), "listing__venue__code", look="whole", speaks_for_itself=True)
    qty = FigureColumn(_("Titles"), "sent__qty")
    price = RateColumn(_("Price"), "sent__price")
    filled = FigureColumn(_("Filled quantity"))
    why = Column(_("Reason"), look="whole wrap", speaks_for_itself=True)

    def render_venue(self, value: str) -> str:
        return format_html("<strong>{}</strong>", value)

    def render_qty(self, value: int, record: Any) -> str:
        return figures.whole(value) if record.is_sized else figures.NONE

    render_filled = render_qty

    def render_why(self, value: str, record: Leg) -> str:
        if record.is_take and not record.open_qty and record.filled < record.sent.qty:
            remark = gettext("The price was gone, so the rest was routed again")
            return format_html('{} <span class="muted">· {}</span>', value, remark)
        return value
