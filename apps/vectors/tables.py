"""The uploads, their prices, and a preview's."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.tables import (
    Column,
    DayColumn,
    FigureColumn,
    FormattedColumn,
    MomentColumn,
    RateColumn,
    Table,
    WholeColumn,
    add_badge,
    with_unit,
)
from apps.notes.rules.note import PRICE_PLACES
from apps.vectors.models import VendorPrice


class PriceColumn(FormattedColumn, FigureColumn):
    @staticmethod
    def formatter(value: Decimal | None) -> str:
        return figures.price(value, PRICE_PLACES)


class VectorTable(Table):
    when_empty = _("No vector has been uploaded. Until one is, notes are valued by their trades and placements.")

    day = DayColumn(_("Day"), linkify=("vector", [A("pk")]), speaks_for_itself=True)
    stored = WholeColumn(_("Prices"))
    corrected = WholeColumn(_("Corrections"))
    by = Column(_("User"))
    at = MomentColumn(_("Uploaded"))


class PriceTable(Table):
    security = Column(_("Ticker"), speaks_for_itself=True)
    pesos = PriceColumn(with_unit(_("Clean price"), "MXN"))
    yield_rate = RateColumn(with_unit(_("Yield"), "%"))
    spread = RateColumn(with_unit(_("Spread"), "%"))

    def render_security(self, record: VendorPrice) -> Any:
        return add_badge(record.security, _("Correction")) if record.is_correction else str(record.security)


class PreviewTable(Table):
    # The page is the answer to an upload, and has no address to turn its pages by.
    page_size = None

    ticker = Column(_("Ticker"), "listed__ticker", speaks_for_itself=True)
    clean = PriceColumn(with_unit(_("Clean price"), "MXN"), "listed__clean")
    corrected = PriceColumn(_("In place of"))
    yield_rate = RateColumn(with_unit(_("Yield"), "%"), "mark__yield_rate")
    spread = RateColumn(with_unit(_("Spread"), "%"), "mark__spread")
