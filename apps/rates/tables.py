"""The lists of series and their values."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.tables import Column, DayColumn, FigureColumn, Table, WholeColumn, with_unit
from apps.rates.queries.series import name_series


class SeriesColumn(Column):
    def render(self, value: str) -> str:
        return name_series(value)


class ReferenceTable(Table):
    when_empty = _("None yet. The control desk or the operator enters them.")
    page_size = 30

    day = DayColumn(_("Day"), speaks_for_itself=True, order_by="day")
    reference = SeriesColumn(_("Reference"), speaks_for_itself=True, order_by="reference")
    rate = FigureColumn(with_unit(_("Rate"), "%"), speaks_for_itself=True)
    substitute = Column(_("Declared substitute"), "substitute__reason", look="wrap whole", speaks_for_itself=True)


class MissingValueTable(Table):
    page_size = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    reference = SeriesColumn(_("Reference"), speaks_for_itself=True)
    symbol = Column(_("Ticker"), speaks_for_itself=True)
    pays_on = DayColumn(_("Payment"), speaks_for_itself=True)


class UploadedSeriesTable(Table):
    """What a sheet of rates holds for each reference."""

    page_size = None

    reference = Column(_("Reference"), "name", speaks_for_itself=True)
    first_day = DayColumn(_("First day"))
    last_day = DayColumn(_("Last day"))
    value_count = WholeColumn(_("Values"), "values")
    added = WholeColumn(_("New values"))
    corrections = FigureColumn(_("Corrections"))

    def render_corrections(self, value: list[Any]) -> str:
        return figures.whole(len(value))
