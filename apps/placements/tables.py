"""The lists of placements, and those on a placement's page."""

from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.tables import (
    Column,
    DayColumn,
    FigureColumn,
    MomentColumn,
    PartColumn,
    RateColumn,
    StateColumn,
    Table,
    WholeColumn,
    add_badge,
    with_unit,
)
from apps.custody.queries.payments import Payment
from apps.custody.tables import SettlementTable
from apps.placements.models import Placement, Stabilisation


class PlacementTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. An auction is placed on its settlement date, and a member files any other placement.")

    symbol = Column(
        _("Security"), look="whole", speaks_for_itself=True, order_by="symbol", linkify=("placement", [A("id")])
    )
    issuer = Column(_("Issuer"), look="wrap wide", order_by="issuer__name")
    method = Column(_("Method"), look="wide")
    titles = WholeColumn(_("Titles"), order_by="titles")
    price = RateColumn(_("Price"), look="wide")
    placed_on = DayColumn(_("Placed on"), look="wide", order_by="placed_on")
    ends_on = Column(_("Maturity date"), look="wide", empty_values=())
    state = StateColumn(_("State"), speaks_for_itself=True)

    def render_symbol(self, record: Placement) -> str:
        return str(record)

    def render_ends_on(self, record: Placement) -> str:
        note = getattr(record.security, "note", None)
        return figures.day(note.maturity_date if note else record.expires_on)


class PaymentTable(Table):
    page_size: int | None = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    name = Column(_("Payment"), speaks_for_itself=True)
    days = FigureColumn(_("Days"), look="wide")
    rate = FigureColumn(with_unit(_("Rate"), "%"), empty_values=())
    amount = FigureColumn(_("Pesos a title"), empty_values=())
    status = PartColumn(_("State"), "placements/cells/payment_state.html", speaks_for_itself=True)

    def render_rate(self, record: Payment) -> str:
        if record.rate is None:
            return figures.NONE if record.number else ""
        return f"{record.rate:f}"

    def render_amount(self, record: Payment) -> str:
        return figures.price(record.amount, 6)


class OverAllotmentTable(Table):
    look = ""
    page_size = None

    at = MomentColumn(_("When"))
    titles = WholeColumn(_("Titles"))


class StabilisationTable(Table):
    page_size = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    side = Column(_("Side"), speaks_for_itself=True)
    qty = WholeColumn(_("Quantity"))
    price = RateColumn(_("Price"))
    at = Column(_("Reported"))

    def render_at(self, record: Stabilisation) -> str:
        moment = figures.moment(record.at)
        return add_badge(moment, _("Late notice"), "closed") if record.is_late else moment


class OwnSettlementTable(SettlementTable):
    when_empty = _("None for your accounts.")
    page_size = 20
