from collections.abc import Iterable

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core import clock, figures
from apps.core.paging import Page
from apps.core.tables import Column, DayColumn, FigureColumn, StateColumn, Table
from apps.direct import queries, wording
from apps.direct.models import Deal
from apps.direct.queries import Shown
from apps.participants.access import caller


class DealTable(Table):
    when_empty = _("No direct placement yet.")

    deal = Column(_("Ticker"), speaks_for_itself=True)
    issuer = Column(_("Issuer"), "deal__issue__issuer__name", look="wrap whole")
    amount = FigureColumn(_("Amount"), look="double")
    rate = FigureColumn(_("Rate"), "deal", look="double")
    issue_date = DayColumn(_("Issue date"), "deal__issue__issue_date")
    stage = StateColumn(_("State"), look="whole")

    def describe_rows(self, rows: Page) -> Iterable[Shown]:
        now = clock.now()
        return [queries.show_deal(caller(self.request), deal, now, with_cash=False) for deal in rows]

    def render_deal(self, value: Deal) -> str:
        return format_html('<a href="{}">{}</a>', reverse("direct-deal", args=[value.pk]), value)

    def render_amount(self, record: Shown) -> str:
        return figures.whole_in(record.amount, record.deal.issue.currency)

    def render_rate(self, value: Deal) -> str:
        return wording.state_rate(value)
