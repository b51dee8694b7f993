"""The lists of series and their values."""

from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import figures
from apps.core.tables import Column, DayColumn, FigureColumn, Table, WholeColumn
from apps.rates.queries.series import name_series
from apps.rates.rules.history import History


class SeriesColumn(Column):
    def render(self, value: str) -> str:
        return name_series(value)


class ReferenceTable(Table):
    when_empty = _("None yet. The control desk or the operator enters them.")
    page_size = 30

    day = DayColumn(_("Day"), speaks_for_itself=True, order_by="day")
    reference = SeriesColumn(_("Series"), speaks_for_itself=True, order_by="reference")
    rate = FigureColumn(pgettext_lazy("series", "Value"), speaks_for_itself=True)
    substitute = Column(_("Declared substitute"), "substitute__reason", look="wrap whole", speaks_for_itself=True)


class MissingValueTable(Table):
    page_size = 15

    day = DayColumn(_("Day"), speaks_for_itself=True)
    reference = SeriesColumn(_("Series"), speaks_for_itself=True)
    symbol = Column(_("Ticker"), speaks_for_itself=True)
    pays_on = DayColumn(_("Payment"), speaks_for_itself=True)

    class Meta:
        prefix = "missing-"


class UploadedSeriesTable(Table):
    """What a sheet of rates holds for each reference."""

    page_size = None

    reference = Column(_("Series"), "name", speaks_for_itself=True)
    first_day = DayColumn(_("First day"))
    last_day = DayColumn(_("Last day"))
    value_count = WholeColumn(_("Values"), "values")
    added = WholeColumn(_("New values"))
    corrections = FigureColumn(_("Corrections"))

    def render_corrections(self, value: list[Any]) -> str:
        return figures.whole(len(value))


class SeriesTable(Table):
    page_size = None

    name = Column(_("Series"), "series__name", speaks_for_itself=True)
    sie_id = Column(_("Id at the SIE"), "series__sie_id", look="muted")
    day = DayColumn(_("Latest day"), "latest__day")
    figure = FigureColumn(pgettext_lazy("series", "Value"), "latest__figure")
    missing_count = FigureColumn(_("Days without a value, in a year"))

    def render_name(self, record: History) -> SafeString:
        return format_html('<a href="{}">{}</a>', reverse("series", args=[record.series.code]), record.series.name)

    def render_figure(self, record: History, value: Decimal) -> str:
        return f"{value:,f}%" if record.series.is_rate else f"${value:,f}"

    def render_missing_count(self, record: History, value: int) -> str:
        return figures.whole(value) if record.latest else figures.NONE


class GapTable(Table):
    when_empty = _("No day lacks a value.")
    page_size = 30

    first = DayColumn(_("First day"))
    last = DayColumn(_("Last day"))
    days = WholeColumn(_("Days without a value"))

    class Meta:
        prefix = "gaps-"


class WaitingTable(Table):
    page_size = 10

    day = DayColumn(_("Day"), speaks_for_itself=True)
    reference = SeriesColumn(_("Series"), speaks_for_itself=True)
    stored = FigureColumn(_("Stored"))
    rate = FigureColumn(_("Fetched"))

    class Meta:
        prefix = "held-"
