from typing import Any

from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.books import wording
from apps.books.models import Book, Investor, Order, OrderVersion
from apps.convocatorias.models import Auction
from apps.core import clock, figures
from apps.core.tables import Column, FigureColumn, MomentColumn, PartColumn, Table, WholeColumn, add_badge, with_unit


def _list_steps(steps: Any, issue: Auction) -> str:
    if not steps:
        return add_badge("", gettext("Order withdrawn"), "cancelled")
    return format_html_join("", "<div>{}</div>", ([line] for line in wording.spell_steps(steps, issue)))


class StampColumn(Column):
    def render(self, value: Any) -> str:
        return f"{figures.day(value)}, {figures.stamp(value)}"


class BookTable(Table):
    when_empty = _("Books in which you have a part will appear here.")

    name = Column(
        _("Tranches"), look="wrap whole", speaks_for_itself=True, order_by="name", linkify=("deal", [A("id")])
    )
    state = Column(_("State"), speaks_for_itself=True)
    issuer = Column(_("Issuer"), "issuer__name", look="wrap double", order_by="issuer__name")
    maximum = WholeColumn(with_unit(_("Maximum"), "MXN"), order_by="maximum")
    closes_at = MomentColumn(_("Closes"), look="double", order_by="closes_at")

    def render_state(self, record: Book) -> str:
        phase = record.phase(clock.now())
        return add_badge("", phase.label, phase.value)


class OrderTable(Table):
    when_empty = _("No orders yet.")

    folio = FigureColumn(_("Folio"), order_by="folio", linkify=("deal-order", [A("book_id"), A("id")]))
    ticker = Column(_("Tranche"), "tranche__issue__ticker", order_by="tranche__number")
    investor = Column(_("Investor"), look="wrap whole", order_by="investor__name")
    steps = Column(_("Order"), look="wrap whole", empty_values=())
    version = FigureColumn(_("Version"))
    received_at = StampColumn(_("Received"), look="double")

    def render_investor(self, value: Investor) -> str:
        return add_badge(value.name, gettext("Keyed by a lead")) if value.is_keyed else value.name

    def render_steps(self, record: Order) -> str:
        return _list_steps(record.steps, record.tranche.issue)


class OwnOrderTable(OrderTable):
    action = Column("", "id", speaks_for_itself=True)

    class Meta:
        exclude = ("investor",)

    def render_action(self, record: Order) -> str:
        label = gettext("Amend or withdraw") if record.steps and self.context["may_order"] else gettext("Receipts")
        return format_html('<a href="{}">{}</a>', reverse("deal-order", args=[record.book_id, record.id]), label)


class VersionTable(Table):
    number = FigureColumn(_("Version"))
    folio = FigureColumn(_("Folio"))
    guidance = FigureColumn(_("Version of the guidance"), "revision__number")
    steps = Column(_("Order"), look="wrap whole", empty_values=())
    received_at = StampColumn(_("Received"), look="double")
    by = Column(_("User"), "by__username")
    receipt = Column(_("Signed receipt"), "id")

    def render_steps(self, record: OrderVersion) -> str:
        return _list_steps(record.steps, record.order.tranche.issue)

    def render_receipt(self, record: OrderVersion) -> str:
        place = [record.book_id, record.order_id, record.number]
        urls = (reverse(name, args=place) for name in ("deal-receipt-pdf-file", "deal-receipt-file"))
        return format_html('<a href="{}">PDF</a> · <a href="{}">JSON</a>', *urls)


class InvestorTable(Table):
    name = Column(_("Investor"), look="wrap whole", speaks_for_itself=True, order_by="name")
    kind = Column(_("Class"), look="wrap", order_by="kind")
    rfc = Column(_("RFC"), order_by="rfc", default=figures.NONE)
    firm = Column(_("Keyed by"), look="wrap")
    action = PartColumn(_("Action"), "books/removal.html", speaks_for_itself=True)

    def render_name(self, record: Investor) -> str:
        if not self.context["may_describe"]:
            return record.name
        return format_html(
            '<a href="{}">{}</a>', reverse("deal-investor", args=[record.book_id, record.id]), record.name
        )

    def render_firm(self, record: Investor) -> str:
        return record.firm.name if record.is_keyed else figures.NONE
