"""The lists of an issuer's debt, and of what it asks to load."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import (
    CashColumn,
    Column,
    DayColumn,
    FigureColumn,
    MomentColumn,
    PartColumn,
    StateColumn,
    Table,
    WholeColumn,
    add_badge,
    with_unit,
)
from apps.notes.wording import name_rate
from apps.treasury.models import Load
from apps.treasury.queries.debt import Debt, Outflow
from apps.treasury.queries.loads import Line
from apps.treasury.queries.past import PastCost, measure_costs
from apps.treasury.wording import KINDS, debt_path


def link_debt(debt: Debt) -> str:
    return format_html('<a href="{}">{}</a>', debt_path(debt), debt.ticker)


class DebtTable(Table):
    when_empty = _("No note is outstanding. If you issued some elsewhere, load them under their programme.")

    ticker = Column(_("Ticker"), speaks_for_itself=True)
    rate = Column(_("Rate"), "note__terms", speaks_for_itself=True)
    maturity = DayColumn(_("Maturity date"), "note__redeemed_on")
    titles = WholeColumn(_("Titles"), look="wide")
    outstanding = WholeColumn(with_unit(_("Outstanding"), "MXN"))
    roll = PartColumn(_("Action"), "treasury/cells/roll_over.html", look="n", speaks_for_itself=True)

    class Meta:
        prefix = "notes-"

    def render_ticker(self, record: Debt) -> str:
        return add_badge(link_debt(record), _("To settle")) if record.auction else link_debt(record)

    def render_rate(self, record: Debt) -> str:
        return name_rate(record.note.terms) + " · UDI" * record.note.terms.is_in_udis


class OutflowTable(Table):
    when_empty = _("Nothing is to be paid.")
    page_size = 25

    day = DayColumn(_("Day"), speaks_for_itself=True)
    debt = Column(_("Ticker"), speaks_for_itself=True)
    kind = Column(_("Payment"), speaks_for_itself=True)
    amount = FigureColumn(with_unit(_("Amount"), "MXN"), empty_values=())

    class Meta:
        prefix = "payments-"

    def render_debt(self, record: Outflow) -> str:
        return link_debt(record.debt)

    def render_kind(self, record: Outflow) -> str:
        return add_badge(KINDS[record.kind], _("Estimated")) if record.is_estimate else str(KINDS[record.kind])

    def render_amount(self, value: Decimal | None) -> str:
        return figures.cash(value)


class _PointsColumn(FigureColumn):
    empty_values = ()

    def render(self, value: Decimal | None) -> str:
        return figures.NONE if value is None else f"{value * 100:+,.1f}".replace("-", "−")


class PastCostTable(Table):
    page_size = 6

    ticker = Column(_("Ticker"), "result__auction", speaks_for_itself=True, linkify=("auction", [A("result__pk")]))
    day = DayColumn(_("Issue date"), "result__auction__issue_date", speaks_for_itself=True)
    days = FigureColumn(_("Term (days)"), "result__auction__days", look="wide")
    amount = WholeColumn(with_unit(_("Amount"), "MXN"), "statement__amount", look="wide")
    all_in = FigureColumn(with_unit(_("All-in cost"), "%"), "statement__all_in")
    reference = Column(_("Reference"), empty_values=())
    over = _PointsColumn(_("Rate over it (bp)"))
    all_in_over = _PointsColumn(_("All-in over it (bp)"))

    class Meta:
        prefix = "costs-"

    def describe_rows(self, rows: Page) -> Iterable[Any]:
        return measure_costs(rows)

    def render_reference(self, record: PastCost) -> str:
        return record.reference or (str(_("Real yield")) if record.result.auction.is_in_udis else figures.NONE)


class LoadTable(Table):
    when_empty = _("None yet.")

    load = Column(_("Load"), "id", speaks_for_itself=True, linkify=("debt-load", [A("id")]))
    state = StateColumn(_("State"), speaks_for_itself=True)
    issuer = Column(_("Issuer"), "programme__issuer__name", look="wrap wide")
    notes = FigureColumn(_("Notes"), "stored_notes")
    at = MomentColumn(_("Sent"))

    class Meta:
        prefix = "loads-"

    def render_load(self, record: Load) -> str:
        return str(record)

    def render_notes(self, record: Load) -> int:
        return len(record.stored_notes)


class LineTable(Table):
    page_size = None

    ticker = PartColumn(_("Ticker"), "treasury/cells/listed.html", speaks_for_itself=True)
    rate = Column(_("Rate"), "note__terms", look="wrap")
    issue_date = DayColumn(_("Issue date"), "note__terms__issue_date")
    maturity = DayColumn(_("Maturity date"), "note__terms__maturity_date")
    next_payment = DayColumn(_("First payment here"))
    titles = WholeColumn(_("Titles"), "listed__titles")
    elsewhere = WholeColumn(_("Kept elsewhere"), "listed__titles_elsewhere")
    outstanding = CashColumn(with_unit(_("Outstanding"), "MXN"))

    def render_rate(self, record: Line) -> str:
        return name_rate(record.note.terms) + " · UDI" * record.note.terms.is_in_udis


class HolderTable(Table):
    page_size = None

    ticker = Column(_("Ticker"), speaks_for_itself=True)
    custodian = Column(_("Custodian"), empty_values=())
    name = Column(_("Holder"), look="wrap", empty_values=())
    rfc = Column("RFC")
    titles = WholeColumn(_("Titles"))

    def render_custodian(self, value: str) -> str:
        return value or str(_("Kept elsewhere"))

    def render_name(self, value: str) -> str:
        return value or str(_("Own account"))
