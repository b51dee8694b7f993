"""The deadlines that a user has yet to meet."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.awards.queries.checklist import Duty
from apps.convocatorias.models import Auction
from apps.convocatorias.tables import DeadlineColumn
from apps.core.paging import Page
from apps.core.tables import Column, PartColumn, Table


class OwedLine(NamedTuple):
    auction: Auction
    duty: Duty


class OwedTable(Table):
    """What one user still has to do, in any auction."""

    look = "stacks"
    page_size = None

    auction = Column(_("Ticker"), linkify=("auction", [A("auction__id")]))
    label = Column(_("Duty"), "duty__label", look="wrap")
    due_at = DeadlineColumn(_("Deadline"), "duty__due_at")
    state = PartColumn(_("State"), "awards/cells/owed.html")

    def describe_rows(self, rows: Page) -> Iterable[OwedLine]:
        return map(OwedLine._make, rows)
