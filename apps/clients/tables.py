"""The register, a client's limits, and what a sheet would add."""

from collections.abc import Iterable
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.clients import queries, wording
from apps.clients.models import ClientLimit, RegisteredClient
from apps.core.paging import Page
from apps.core.tables import CashColumn, Column, FigureColumn, PartColumn, Table, add_badge
from apps.participants.access import caller


class RegisterTable(Table):
    when_empty = _("Nothing matches.")
    page_size = 100

    name = Column(_("Client"), look="whole wrap", order_by="folded_name", speaks_for_itself=True)
    contract = Column(_("Contract"), order_by="contract")
    rfc = Column("RFC", order_by="rfc")
    has_limits = Column(_("Limits"), order_by="has_limits")
    is_active = Column(_("State"), order_by="is_active")

    def describe_rows(self, rows: Page) -> Iterable[Any]:
        self.shared_rfcs = queries.find_shared_rfcs(caller(self.request).organisation_id, (one.rfc for one in rows))
        return rows

    def choose_row_look(self, record: RegisteredClient) -> str:
        return "" if record.is_active else "muted"

    def render_name(self, record: RegisteredClient) -> str:
        return format_html('<a href="{}">{}</a>', reverse("registered-client", args=[record.id]), record.name)

    def render_rfc(self, value: str) -> str:
        return add_badge(value, _("Under two names"), "closed") if value in self.shared_rfcs else value

    def render_has_limits(self, value: bool) -> str:
        return gettext("Yes") if value else ""

    def render_is_active(self, record: RegisteredClient) -> str:
        state = gettext("Active") if record.is_active else gettext("Inactive")
        return add_badge(state, _("Brokerage contract")) if record.is_from_contract else state


class LimitTable(Table):
    look = ""
    when_empty = _("This client has no limits.")
    page_size = None

    scope = Column(_("Covers"), look="wrap", empty_values=())
    amount = CashColumn(_("Limit (MXN)"))

    def render_scope(self, record: ClientLimit) -> str:
        return wording.name_scope(record)


class StepTable(Table):
    page_size = None

    number = FigureColumn(_("Row"), "row__number")
    name = Column(_("Client"), "row__name", look="wrap")
    contract = Column(_("Contract"), "row__contract")
    rfc = Column("RFC", "row__rfc")
    outcome = PartColumn(_("Result"), "clients/cells/outcome.html", look="whole wrap", speaks_for_itself=True)
