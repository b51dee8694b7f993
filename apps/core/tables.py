"""A list on a page is a `Table`: its columns are declared once, and `{% table %}` draws it with its pager."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import django_tables2
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template import Context
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import format_lazy
from django_tables2.data import TableQuerysetData
from django_tables2.rows import BoundRow

from apps.core import figures, paging


def with_unit(heading: Any, unit: str) -> Any:
    return format_lazy("{} ({})", heading, unit)


def add_badge(text: Any, label: Any, look: str = "") -> SafeString:
    """Returns a cell's text with a badge after it. `look` is the badge's colour class."""
    return format_html('{} <span class="{}">{}</span>', text, f"badge {look}".strip(), label)


class Column(django_tables2.Column):
    """A column of text. It sorts only if `order_by` names a field, which must be one that its reader may see.

    `look` gives the cells' CSS classes. On a phone each cell shows its heading, unless it `speaks_for_itself`.
    """

    base_look = ""

    def __init__(
        self, heading: Any, accessor: str | None = None, *, look: str = "", speaks_for_itself: bool = False, **more: Any
    ) -> None:
        super().__init__(heading, accessor, orderable="order_by" in more, **more)
        self.look = f"{self.base_look} {look}".strip()
        self.speaks_for_itself = speaks_for_itself


class FormattedColumn(Column):
    formatter: Callable[[Any], str]
    # The formatters show a dash for a figure that is missing.
    empty_values = ()

    def render(self, value: Any) -> str:
        return self.formatter(value)


class FigureColumn(Column):
    """A figure that needs no formatting, such as a folio."""

    base_look = "n"


class WholeColumn(FormattedColumn, FigureColumn):
    formatter = staticmethod(figures.whole)


class CashColumn(FormattedColumn, FigureColumn):
    formatter = staticmethod(figures.cash)


class CentavosColumn(FormattedColumn, FigureColumn):
    formatter = staticmethod(figures.centavos)


class RateColumn(FormattedColumn, FigureColumn):
    formatter = staticmethod(figures.rate)


class DayColumn(FormattedColumn):
    formatter = staticmethod(figures.day)


class MomentColumn(FormattedColumn):
    formatter = staticmethod(figures.moment)


class StateColumn(Column):
    """A badge for a field with choices, or for a value that is a member of some choices."""

    def render(self, record: Any) -> SafeString:
        owner, name = self.accessor.penultimate(record)
        state = self.accessor.resolve(record)
        label = state.label if hasattr(state, "label") else getattr(owner, f"get_{name}_display")()
        return render_to_string("components/badge.html", {"state": state, "label": label})


class PartColumn(Column):
    """A cell that a small template draws. It sees the row as `record`, and all that the page sees."""

    empty_values = ()

    def __init__(self, heading: Any, template_name: str, **more: Any) -> None:
        super().__init__(heading, **more)
        self.template_name = template_name

    def render(self, record: Any, table: "Table") -> SafeString:
        page_context = table.context
        assert page_context.template is not None
        with page_context.push(record=record):
            cell = page_context.template.engine.get_template(self.template_name).render(page_context)
        # A cell with nothing but white space would not fold away on a phone.
        return SafeString(cell.strip())


class _SteadyRows(TableQuerysetData):
    """Breaks the ties of a sort by the list's own order and then by key, so that no row is on two pages."""

    data: QuerySet[Any]

    def order_by(self, aliases: Any) -> None:
        own_order = self.data.query.order_by
        super().order_by(aliases)
        if aliases:
            self.data = self.data.order_by(*self.data.query.order_by, *own_order, "pk")


@dataclass
class Heading:
    text: str
    look: str
    # The address that sorts by this column, and the order that it is sorted in now.
    link: str = ""
    order: str = ""


class Table(django_tables2.Table):
    """A sorted page of `rows`, which may be a queryset or a list. Nothing is read until the table is drawn."""

    look = "labelled"
    # What the page says in place of an empty table.
    when_empty: Any = ""
    # With None a short list is shown whole. Where two tables of a page sort or page, one has a `Meta.prefix`.
    page_size: int | None = paging.PAGE_SIZE
    # A list of millions names the key that it is paged by, latest first. Its columns do not sort.
    latest_by = ""
    context: Context

    def __init__(self, request: HttpRequest, rows: Any, **more: Any) -> None:
        super().__init__(_SteadyRows(rows) if isinstance(rows, QuerySet) else rows, order_by=(), default="", **more)
        self.request = request
        if wanted := request.GET.get(self.prefixed_order_by_field, "").partition(",")[0]:
            self.order_by = wanted

    @cached_property
    def page(self) -> paging.Page:
        if self.page_size is None:
            return paging.Page(self.data.data)
        if self.latest_by:
            return paging.latest_page_of(self.request, self.data.data, self.page_size, by=self.latest_by)
        return paging.page_of(self.request, self.data, self.page_size, field=self.prefixed_page_field)

    def set_heading(self, name: str, heading: Any) -> None:
        """Gives a column a heading that depends on the page."""
        self.columns[name].column.verbose_name = heading

    def describe_rows(self, rows: paging.Page) -> Iterable[Any]:
        """Returns the records that the columns read. A table overrides it to work out more for one page of rows."""
        return rows

    def choose_row_look(self, record: Any) -> str:
        """Returns a row's CSS classes."""
        return ""

    def list_headings(self) -> Iterable[Heading]:
        for column in self.columns:
            heading = Heading(column.header, column.column.look)
            if column.orderable:
                changes = {self.prefixed_order_by_field: column.order_by_alias.next, self.prefixed_page_field: None}
                heading.link = paging.link_with(self.request, **changes)
            if column.is_ordered:
                heading.order = "descending" if column.order_by_alias.is_descending else "ascending"
            yield heading

    def list_lines(self) -> Iterable[tuple[str, list[tuple[str, str, Any]]]]:
        """Yields each row's look and its cells. A cell is its look, its label on a phone and its content."""
        columns = [
            (column.name, column.column.look, "" if column.column.speaks_for_itself else str(column.header))
            for column in self.columns
        ]
        for record in self.describe_rows(self.page):
            row = BoundRow(record, self)
            yield self.choose_row_look(record), [(look, label, row.get_cell(name)) for name, look, label in columns]
