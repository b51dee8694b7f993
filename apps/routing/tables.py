"""The routing weights, and the statistics that they come from."""

from decimal import Decimal

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.tables import Column, DayColumn, FigureColumn, Table
from apps.custody.models import Security
from apps.routing.models import Statistic
from apps.routing.queries.weights import Share, Weighing
from apps.routing.wording import HEADINGS


class WeightTable(Table):
    look = ""
    page_size = None

    security = Column(_("Symbol"))
    shares = Column(_("Weights"), look="wrap")
    as_of = Column(_("Three months up to"), look="wide", empty_values=())

    def render_shares(self, value: list[Share]) -> str:
        pairs = [(share.venue, figures.price(share.weight, 6)) for share in value]
        return format_html_join(" · ", '<span class="muted">{}</span>&nbsp;{}', pairs)

    def render_as_of(self, record: Weighing) -> str:
        if record.as_of is None:
            return format_html('<span class="muted">{}</span>', gettext("No data yet"))
        return figures.day(record.as_of)


class LinkedWeightTable(WeightTable):
    """Each symbol leads to its statistics, on the same page."""

    when_empty = _("No instrument is listed on two venues.")

    def render_security(self, value: Security) -> str:
        return format_html('<a href="?{}">{}</a>', urlencode({"symbol": value.symbol}), value)


class RoundedColumn(FigureColumn):
    def render(self, value: Decimal) -> str:
        return figures.whole(round(value))


class StatisticTable(Table):
    look = "statistics labelled"
    when_empty = _("They are worked out after each close.")
    page_size = 20

    day = DayColumn(_("Date"), speaks_for_itself=True, order_by="day")
    symbol = Column(_("Symbol"), speaks_for_itself=True, order_by="symbol")
    venue = Column(_("Venue"), speaks_for_itself=True)

    def __init__(self, request: HttpRequest, rows: QuerySet[Statistic]) -> None:
        columns = [
            (f"figure_{place}", RoundedColumn(heading, f"figures__{place}")) for place, heading in enumerate(HEADINGS)
        ]
        super().__init__(request, rows, extra_columns=columns)

    def render_venue(self, record: Statistic) -> str:
        return f"{record.venue}*" if record.is_published else str(record.venue)
