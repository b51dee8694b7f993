"""A portfolio's holdings and totals, and the cash calendar."""

from collections.abc import Iterable
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.tables import (
    CentavosColumn,
    Column,
    DayColumn,
    FigureColumn,
    PartColumn,
    RateColumn,
    Table,
    with_unit,
)
from apps.portfolio import wording
from apps.portfolio.queries.holdings import Group, Holding
from apps.vectors.tables import PriceColumn


class HoldingTable(Table):
    look = "labelled holdings"
    when_empty = _("No note is held. What you win in an auction or buy shows here.")

    symbol = PartColumn(_("Ticker"), "portfolio/cells/note.html", order_by="symbol", speaks_for_itself=True)
    maturity = DayColumn(_("Maturity"), order_by="maturity")
    titles = PartColumn(_("Titles"), "portfolio/cells/titles.html", order_by="titles", look="n")
    cost = PriceColumn(_("Average cost"))
    price = PriceColumn(_("Clean price"))
    source = Column(_("Source"), empty_values=(), look="folds")
    accrued = FigureColumn(with_unit(_("Accrued"), "MXN"), empty_values=())
    value = FigureColumn(with_unit(_("Market value"), "MXN"), empty_values=(), order_by="value")
    yield_rate = PartColumn(with_unit(_("Yield"), "%"), "portfolio/cells/yield.html", order_by="yield_rate", look="n")
    duration = FigureColumn(_("Mod. duration"), empty_values=(), order_by="duration")

    def render_source(self, record: Holding) -> Any:
        if record.mark is None or record.obstacle:
            return format_html('<span class="badge cancelled">{}</span>', gettext("No usable price"))
        return f"{wording.SOURCES[record.mark.source]}, {figures.day(record.mark.day)}"

    def render_accrued(self, record: Holding) -> str:
        return figures.NONE if record.accrued is None else figures.centavos(record.accrued)

    def render_value(self, record: Holding) -> str:
        return figures.NONE if record.value is None else figures.centavos(record.value)

    def render_duration(self, record: Holding) -> str:
        return figures.price(record.duration, 3)


class GroupTable(Table):
    look = ""
    page_size = None

    name = Column("", look="wrap")
    value = CentavosColumn("MXN")
    share = RateColumn("%")

    def __init__(self, request: Any, heading: str, groups: Iterable[Group]) -> None:
        super().__init__(request, list(groups))
        self.set_heading("name", heading)
