"""The lists of corporate actions, warrants and trade reviews."""

from functools import cached_property

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.clearing import wording
from apps.clearing.models import Action, Review, Warrant
from apps.core import figures
from apps.core.calendar import BankCalendar
from apps.core.queries import bank_calendar
from apps.core.tables import (
    CentavosColumn,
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
)
from apps.custody.models import Balance
from apps.custody.queries.accounts import VIEWERS
from apps.custody.tables import BalanceTable
from apps.exchange.models import Trade
from apps.participants.access import caller


class ActionTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. The issuer of a listed share, or the operator, announces them.")

    security = Column(
        _("Security"), speaks_for_itself=True, order_by="security__symbol", linkify=("corporate-action", [A("id")])
    )
    terms = Column(_("Terms"), look="whole wrap", speaks_for_itself=True, empty_values=())
    ex_date = Column(_("Ex-date"), order_by="ex_date")
    exercise_date = DayColumn(_("Exercise date"), look="wide", order_by="exercise_date")
    adjusted_price = FigureColumn(_("Adjusted price"), look="wide")
    state = StateColumn(_("State"), speaks_for_itself=True)

    @cached_property
    def calendar(self) -> BankCalendar:
        return bank_calendar()

    def render_security(self, record: Action) -> str:
        return str(record)

    def render_terms(self, record: Action) -> str:
        return wording.terms(record)

    def render_ex_date(self, record: Action) -> str:
        day = figures.day(record.ex_date)
        if record.is_late(self.calendar):
            return add_badge(day, _("Late notice"), "closed")
        if record.is_moved(self.calendar):
            return add_badge(day, _("Set by the exchange"), "closed")
        return day

    def render_adjusted_price(self, record: Action) -> str:
        return "" if record.adjusted_price == record.base_price else figures.rate(record.adjusted_price)


class HolderTable(BalanceTable):
    """What the reader's accounts hold of an action's security."""

    when_empty = _("None of your accounts holds it.")
    page_size = 50

    account = Column(_("Account"), look="whole wrap", speaks_for_itself=True)

    class Meta:
        sequence = ("account", "...")

    def render_account(self, record: Balance) -> str:
        if caller(self.request).viewing_role not in VIEWERS:
            return record.account.label
        return format_html('<a href="{}">{}</a>', reverse("custody-account", args=[record.account_id]), record.account)


class AdjustmentTable(Table):
    look = "labelled paired"
    page_size = None

    symbol = Column(_("Symbol"), "warrant__security", speaks_for_itself=True)
    strike = RateColumn(_("Strike before"))
    ratio = RateColumn(_("Titles covered before"))


class WarrantTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. A member files one under Placements.")

    security = Column(_("Symbol"), speaks_for_itself=True, order_by="security__symbol")
    underlying = Column(_("Underlying"), speaks_for_itself=True, order_by="underlying__symbol")
    strike = RateColumn(_("Strike"))
    ratio = RateColumn(_("Titles that one covers"))
    expires_on = PartColumn(_("Expires"), "clearing/cells/expiry.html", look="whole", order_by="expires_on")

    def choose_row_look(self, record: Warrant) -> str:
        return "muted" if record.security.ended_on else ""

    def render_underlying(self, record: Warrant) -> str:
        right = _("Call") if record.is_call else _("Put")
        return f"{record.underlying} · {right}"


class ExerciseTable(Table):
    look = "labelled paired"
    page_size = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    symbol = Column(_("Symbol"), "warrant__security", speaks_for_itself=True)
    account = Column(_("Account"), look="wrap", speaks_for_itself=True)
    titles = WholeColumn(_("Titles"))
    close = RateColumn(_("Closing price"))
    cash = CentavosColumn(_("Cash (MXN)"), empty_values=(None,), default=figures.NONE)


class ReviewTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. A member asks to cancel a trade from its list of fills.")

    folio = Column(_("Folio"), "id", speaks_for_itself=True, order_by="id", linkify=("trade-review", [A("id")]))
    at = MomentColumn(_("When"), speaks_for_itself=True)
    basis = Column(_("Grounds"), look="whole wrap", speaks_for_itself=True)
    count = WholeColumn(_("Trades"))
    state = PartColumn(_("State"), "clearing/cells/review_state.html", look="whole", speaks_for_itself=True)

    def render_folio(self, record: Review) -> str:
        name = _("Review %(id)s") % {"id": record.id}
        return f"{name} · {record.venue}"

    def render_basis(self, record: Review) -> str:
        return format_html('{} <span class="muted">{}</span>', record.get_basis_display(), record.reason)


class _TradeTable(Table):
    look = "labelled paired"

    listing = Column(_("Symbol"), speaks_for_itself=True)
    at = Column(_("When"), speaks_for_itself=True)
    qty = WholeColumn(_("Quantity"), look="size", order_by="qty")
    price = RateColumn(_("Price"), look="size")
    value = CentavosColumn(_("Value (MXN)"), look="size")

    def choose_row_look(self, record: Trade) -> str:
        return "struck" if record.is_cancelled else ""

    def render_listing(self, record: Trade) -> str:
        return format_html('{} <span class="muted">#{}</span>', record.listing, record.number)

    def render_at(self, record: Trade) -> str:
        to_the_second = figures.stamp(record.at)[:8]
        return f"{figures.day(record.at)}, {to_the_second}"


class SupervisedTradeTable(_TradeTable):
    buyer = Column(_("Buyer"), "buyer__code")
    seller = Column(_("Seller"), "seller__code")


class OwnTradeTable(_TradeTable):
    """A member's trades under review. It is not told who was on the other side."""

    our_side = Column(_("Our side"), speaks_for_itself=True, empty_values=())

    def render_our_side(self, record: Trade) -> str:
        if record.is_cross:
            return str(_("Cross"))
        has_bought = record.buyer_id == caller(self.request).organisation_id
        return str(_("Buy") if has_bought else _("Sell"))


class EvidenceTable(Table):
    look = "labelled paired"
    page_size = None

    label = Column(_("Test"), look="whole wrap", speaks_for_itself=True)
    figure = FigureColumn(_("These trades"))
    threshold = FigureColumn(_("Threshold"))
    is_met = Column(_("Met"))

    def render_is_met(self, value: bool) -> str:
        return add_badge("", _("Yes"), "closed") if value else add_badge("", _("No"))
