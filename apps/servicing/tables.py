"""The lists of notes, and those on a note's pages."""

from collections.abc import Iterable
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import clock, figures, paging
from apps.core.tables import (
    CentavosColumn,
    Column,
    DayColumn,
    FigureColumn,
    RateColumn,
    Table,
    WholeColumn,
    add_badge,
    with_unit,
)
from apps.custody.queries.payments import Payment, show_rate
from apps.notes.wording import name_rate
from apps.participants.access import caller
from apps.placements.models import Placement
from apps.placements.tables import PaymentTable
from apps.servicing.models import PeriodNotice, TaxLine, TaxYear
from apps.servicing.queries.notes import Standing, find_standing
from apps.servicing.queries.tax import find_client


def _draw_badge(state: str, label: str) -> str:
    return render_to_string("components/badge.html", {"state": state, "label": label})


class NoteTable(Table):
    look = "labelled paired"
    when_empty = _("None yet. A note is here from the settlement date of its auction.")
    page_size = 25

    symbol = Column(
        _("Security"),
        "note__security__symbol",
        look="whole",
        speaks_for_itself=True,
        order_by="security__symbol",
        linkify=("note", [A("note__pk")]),
    )
    issuer = Column(_("Issuer"), "note__security__name", look="wrap wide", order_by="security__name")
    rate = Column(_("Rate"), look="wrap wide", empty_values=())
    maturity = DayColumn(_("Maturity date"), "note__maturity_date", order_by="maturity_date")
    day = DayColumn(_("Next payment"), "coming__day")
    state = Column(_("State"), speaks_for_itself=True, empty_values=())

    def describe_rows(self, rows: paging.Page) -> Iterable[Standing]:
        today = clock.today()
        return (find_standing(cebur, today) for cebur in rows)

    def render_rate(self, record: Standing) -> str:
        return name_rate(record.note.terms)

    def render_state(self, record: Standing) -> str:
        if record.coming:
            return _draw_badge(record.coming.status, record.coming.label)
        return _draw_badge("matured", gettext("Redeemed"))


class ScheduleTable(PaymentTable):
    """Each payment leads to its working."""

    page_size = 70

    class Meta:
        prefix = "payments-"

    def render_name(self, record: Payment) -> str:
        path = reverse("note-payment", args=[record.note_id, record.key])
        return format_html('<a href="{}">{}</a>', path, record.name)


class IssueTable(Table):
    page_size = None

    placed_on = DayColumn(_("Placed on"), speaks_for_itself=True)
    lead = Column(_("Lead"), look="wrap wide")
    titles = WholeColumn(_("Titles"))
    price = RateColumn(_("Price"))

    def render_placed_on(self, record: Placement) -> str:
        day = figures.day(record.placed_on)
        if caller(self.request).role == "representative":
            return day
        return format_html('<a href="{}">{}</a>', reverse("placement", args=[record.id]), day)


class NoticeTable(Table):
    look = "labelled paired"
    page_size = 12

    class Meta:
        prefix = "notices-"

    name = Column(_("Notice"), look="whole", speaks_for_itself=True, empty_values=())
    paid_on = DayColumn(_("Day of payment"))
    rate = FigureColumn(with_unit(_("Rate"), "%"), look="wide", empty_values=())
    amount_due = CentavosColumn(with_unit(_("Amount due"), "MXN"))
    state = Column(_("State"), speaks_for_itself=True, empty_values=())

    def render_name(self, record: PeriodNotice) -> str:
        path = reverse("period-notice", args=[record.note_id, record.id])
        return format_html('<a href="{}">{} #{}</a>', path, record.note.security, record.number)

    def render_rate(self, record: PeriodNotice) -> str:
        return figures.NONE if record.rate is None else str(show_rate(record.rate))

    def render_state(self, record: Any) -> str:
        if record.is_replaced:
            return _draw_badge("replaced", pgettext("a notice", "Replaced"))
        if record.is_published:
            return _draw_badge("done", pgettext("a notice", "Published"))
        return _draw_badge("proposed", gettext("To publish"))


class DebtTable(Table):
    page_size = None

    label = Column(_("Payment"), speaks_for_itself=True)
    due_on = DayColumn(_("Due on"), "payout__due_on")
    amount = CentavosColumn(with_unit(_("Owed today"), "MXN"))


class ValueTable(Table):
    look = "labelled paired"
    page_size = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    series = Column(_("Series"), speaks_for_itself=True)
    figure = FigureColumn(pgettext_lazy("of a series", "Value"))
    days = FigureColumn(_("Days"))
    remark = Column(_("Remark"), look="wrap folds", speaks_for_itself=True)


class HolderTable(Table):
    look = "labelled paired"
    when_empty = _("Nobody held it at the end of that day.")

    intermediary = Column(
        _("Intermediary"), "account__organisation", look="wrap", order_by="account__organisation__name"
    )
    holder = Column(_("Held for"), "account__label", look="wrap")
    account = FigureColumn(_("Account"), "account__number")
    titles = WholeColumn(_("Titles"), order_by="titles")


class WithheldTable(Table):
    look = "labelled paired"
    when_empty = _("Nothing was withheld in this month.")
    latest_by = "id"

    day = DayColumn(_("Day"), speaks_for_itself=True)
    account = Column(_("Account"), look="wrap", speaks_for_itself=True)
    note = Column(_("Security"), "note__security", look="whole")
    held = Column(_("Days held"), look="wide", empty_values=())
    earned = CentavosColumn(with_unit(_("Earned"), "MXN"), look="wide")
    withheld = CentavosColumn(with_unit(_("ISR"), "MXN"))

    def render_account(self, record: Any) -> str:
        client = find_client(caller(self.request), record.account)
        name = f"{record.account.label} · {client.name}" if client else str(record.account)
        link = format_html('<a href="{}">{}</a>', reverse("custody-account", args=[record.account_id]), name)
        if record.is_outside:
            return add_badge(link, gettext("Outside"))
        return add_badge(link, gettext("Owed"), "cancelled") if record.is_owed else link

    def render_held(self, record: TaxLine) -> str:
        return f"{figures.day(record.since)} – {figures.day(record.until)}" if record.since else gettext("Earlier")


class TaxYearTable(Table):
    look = ""
    page_size = None

    year = Column(_("Year"))
    rate = RateColumn(with_unit(_("Rate"), "%"))
    divisor = FigureColumn(_("Divisor"))

    def render_year(self, record: TaxYear) -> str:
        if caller(self.request).role != "operator":
            return str(record.year)
        return format_html('<a href="{}">{}</a>', reverse("tax-year", args=[record.year]), str(record.year))
