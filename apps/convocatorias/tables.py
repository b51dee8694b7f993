"""The lists of an auction's participants and duties, of the bank calendar and of reference rates."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import Invitee
from apps.core import figures
from apps.core.models import Reference
from apps.core.paging import Page
from apps.core.tables import Column, DayColumn, FigureColumn, FormattedColumn, PartColumn, Table, WholeColumn, with_unit


class InviteeTable(Table):
    look = "stacks"
    page_size = None

    organisation = Column(_("Participant"), look="wrap")
    role = Column(_("Role"), look="muted", empty_values=())
    reissue = PartColumn(_("Action"), "convocatorias/cells/reissue.html", look="n")

    def render_role(self, record: Invitee) -> str:
        if not record.is_active:
            return str(_("Removed"))
        return str(_("Direct investor") if record.is_investor else _("Syndicate member"))


class CalendarLine(NamedTuple):
    day: date
    reason: str
    is_business_day: bool


class CalendarTable(Table):
    look = ""
    page_size = None

    day = DayColumn(_("Day"))
    reason = Column(_("Reason"), look="wrap")
    is_business_day = Column(_("Business day"))

    def describe_rows(self, rows: Page) -> Iterable[CalendarLine]:
        return map(CalendarLine._make, rows)

    def render_is_business_day(self, value: bool) -> str:
        return str(_("Yes") if value else _("No"))


class ReferenceTable(Table):
    when_empty = _("None yet. The control desk or the operator enters them.")
    page_size = 30

    day = DayColumn(_("Day"), speaks_for_itself=True, order_by="day")
    reference = Column(_("Reference"), speaks_for_itself=True, order_by="reference")
    rate = FigureColumn(with_unit(_("Rate"), "%"), speaks_for_itself=True)
    substitute = Column(_("Declared substitute"), "substitute__reason", look="wrap whole", speaks_for_itself=True)


class MissingValueTable(Table):
    page_size = None

    day = DayColumn(_("Day"), speaks_for_itself=True)
    reference = Column(_("Reference"), "reference__label", speaks_for_itself=True)
    symbol = Column(_("Ticker"), speaks_for_itself=True)
    pays_on = DayColumn(_("Payment"), speaks_for_itself=True)


class UploadedSeriesTable(Table):
    """What a sheet of rates holds for each reference."""

    page_size = None

    reference = Column(_("Reference"), speaks_for_itself=True)
    first_day = DayColumn(_("First day"))
    last_day = DayColumn(_("Last day"))
    value_count = WholeColumn(_("Values"), "values")
    added = WholeColumn(_("New values"))
    corrections = FigureColumn(_("Corrections"))

    def render_reference(self, value: str) -> str:
        return str(Reference(value).label)

    def render_corrections(self, value: list[Any]) -> str:
        return figures.whole(len(value))


class DeadlineColumn(FormattedColumn):
    formatter = staticmethod(figures.deadline)


class DutyTable(Table):
    """One auction's checklist."""

    look = "stacks"
    page_size = None

    label = Column(_("Duty"), look="wrap")
    role = Column(_("Owed by"), "role__label", look="wide")
    due_at = DeadlineColumn(_("Deadline"))
    state = PartColumn(_("State"), "awards/cells/duty.html")
