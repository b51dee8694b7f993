"""The readings of the status page, and the audit trail."""

from collections.abc import Iterable
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core import figures, paging
from apps.core.models import AuditEntry
from apps.core.tables import Column, FigureColumn, PartColumn, Table
from apps.operations.queries import trail
from apps.operations.queries.status import Reading


class ReadingTable(Table):
    look = ""
    page_size = None

    label = Column(_("Reading"), look="wrap")
    value = FigureColumn(_("Now"), default=figures.NONE)
    limit = FigureColumn(_("Normal up to"), look="wide")
    state = PartColumn(_("State"), "operations/cells/state.html")

    def render_label(self, record: Reading) -> str:
        if record.is_ok:
            return record.label
        return format_html('{}<p class="error">{}</p>', record.label, record.advice)

    def render_value(self, record: Reading, value: float) -> str:
        if record.is_seconds:
            return f"{value:.1f} s"
        if record.is_yes_or_no:
            return str(_("Yes") if value else _("No"))
        return figures.whole(int(value))

    def render_limit(self, record: Reading) -> str:
        if record.is_yes_or_no:
            return ""
        limit = figures.whole(record.limit)
        return f"{limit} s" if record.is_seconds else limit


class TrailTable(Table):
    look = "stacks"
    page_size = 100
    latest_by = "id"

    at = Column(_("When"))
    actor = Column(_("Who"))
    action = Column(_("Action"), look="wrap")
    subject = Column(_("Subject"), look="wrap")
    detail = PartColumn(_("Detail"), "operations/cells/trail_detail.html", look="wrap")

    def describe_rows(self, rows: paging.Page) -> Iterable[trail.Line]:
        return [trail.in_words(entry) for entry in rows]

    def render_at(self, value: datetime) -> str:
        return f"{figures.day(value)}, {figures.stamp(value)}"

    def render_action(self, value: str) -> str:
        return format_html("<strong>{}</strong>", value)


class SearchedTrailTable(TrailTable):
    """The `matches` of a text `among` some entries. No index serves it, so a page reads only so many."""

    def __init__(self, request: HttpRequest, matches: QuerySet[AuditEntry], *, among: QuerySet[AuditEntry]) -> None:
        super().__init__(request, matches)
        self.matches = matches
        self.among = among

    @cached_property
    def page(self) -> paging.Page:
        return paging.searched_page_of(self.request, self.among, self.matches, self.page_size)
