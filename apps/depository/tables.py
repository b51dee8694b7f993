"""The depository's lists."""

from collections.abc import Iterable
from typing import Any

from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import CentavosColumn, Column, DayColumn, MomentColumn, StateColumn, Table, WholeColumn
from apps.custody.models import Depositor
from apps.depository.models import Dispatch, Side
from apps.depository.queries import orders
from apps.depository.queries.matching import Match
from apps.depository.queries.reconciliation import Compared
from apps.depository.wording import name_way
from apps.participants.access import caller
from apps.participants.models import Role


def _add_help(text: Any, below: Any) -> str:
    return format_html('{}<div class="help">{}</div>', text, below)


class InstructionTable(Table):
    look = "labelled paired"
    when_empty = _("None. A settlement appears here when either of its sides settles outside.")
    latest_by = "id"

    reference = Column(_("Reference"), "order__reference", speaks_for_itself=True)
    due_on = DayColumn(_("Settlement date"), "row__due_on", speaks_for_itself=True)
    movement = Column(_("Movement"), "row__kind", look="whole wrap", speaks_for_itself=True)
    side = Column(_("Side"), "order__side", look="whole wrap", speaks_for_itself=True)
    titles = WholeColumn(_("Titles"), "row__titles", empty_values=(0, None))
    cash = CentavosColumn(_("Cash (MXN)"), "row__cash", empty_values=(0, None))
    stage = StateColumn(_("State"), look="whole", speaks_for_itself=True)

    def describe_rows(self, rows: Page) -> Iterable[orders.Entry]:
        return orders.list_entries(caller(self.request), rows)

    def render_movement(self, record: orders.Entry) -> str:
        codes = record.order.codes
        isin = codes.isin or (gettext("No ISIN") if codes.symbol else "")
        return _add_help(f"{record.row.get_kind_display()} {codes.symbol}", isin)

    def render_side(self, record: orders.Entry) -> str:
        return _add_help(Side(record.order.side).label, record.account)


class DispatchTable(Table):
    look = "labelled paired"
    when_empty = _("None yet.")
    page_size = 5

    at = MomentColumn(_("When"), speaks_for_itself=True)
    by = Column(_("Made by"), look="wrap", speaks_for_itself=True)
    instructions = WholeColumn(_("Instructions"))
    cancellations = WholeColumn(_("Cancellations"))
    files = Column(_("Download"), "id", look="whole", speaks_for_itself=True)

    class Meta:
        prefix = "files-"

    def render_by(self, record: Dispatch) -> str:
        return f"{record.organisation.code} · {record.by.name}"

    def render_files(self, value: int) -> str:
        names = {"txt": "ISO 15022", "xlsx": "XLSX", "csv": "CSV"}
        links = [(reverse("depository-file", args=[value, extension]), name) for extension, name in names.items()]
        return format_html('<div class="actions">{}</div>', format_html_join("", '<a href="{}">{}</a>', links))


class DepositorTable(Table):
    look = "labelled paired"

    organisation = Column(_("Organisation"), look="whole wrap", speaks_for_itself=True)
    is_outside = Column(_("Settles"), look="whole", speaks_for_itself=True)
    account = Column(_("Depository account"))
    bic = Column("BIC")

    def describe_rows(self, rows: Page) -> Iterable[Depositor]:
        return map(orders.find_depositor, rows)

    def render_organisation(self, record: Depositor) -> str:
        if caller(self.request).role != Role.OPERATOR:
            return str(record.organisation)
        return format_html('<a href="{}">{}</a>', reverse("depositor", args=[record.pk]), record.organisation)

    def render_is_outside(self, value: bool) -> str:
        return name_way(value)


class MatchTable(Table):
    look = "labelled paired"
    page_size = None

    reference = Column(_("Reference"), "advice__reference", look="whole", speaks_for_itself=True)
    movement = Column(_("Movement"), "row__kind", look="whole wrap", speaks_for_itself=True)
    titles = WholeColumn(_("Titles"), "row__titles", empty_values=(0, None))
    cash = CentavosColumn(_("Cash (MXN)"), "row__cash", empty_values=(0, None))
    outcome = StateColumn(_("Result"), look="whole", speaks_for_itself=True)

    def render_movement(self, record: Match) -> str:
        text = f"{record.row.get_kind_display()} {record.row.security or ''}"
        if not record.remainder:
            return text
        below = gettext("It was replaced after a payment, so a claim for $%(cash)s follows.")
        return _add_help(text, below % {"cash": figures.centavos(abs(record.remainder))})


class DifferenceTable(Table):
    look = "labelled paired"
    page_size = None

    security = Column(_("Security"), look="whole wrap", speaks_for_itself=True, empty_values=())
    depository = WholeColumn(_("At the depository"))
    ledger = WholeColumn(_("On this ledger"))
    difference = WholeColumn(_("Difference"))
    unconfirmed = WholeColumn(_("Due and not confirmed"))
    cause = Column(_("Cause"), "is_known", look="whole wrap", speaks_for_itself=True)

    def render_security(self, record: Compared) -> str:
        return _add_help(record.security, record.isin)

    def render_cause(self, record: Compared) -> str:
        if not record.is_known:
            return gettext("Not a security of this platform")
        return gettext("Confirmations are missing") if record.is_explained else gettext("Not explained")
