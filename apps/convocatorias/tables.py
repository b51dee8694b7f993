"""The lists of an auction's participants and duties, and of the bank calendar."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import Invitee
from apps.core import figures
from apps.core.paging import Page
from apps.core.tables import Column, DayColumn, FormattedColumn, PartColumn, Table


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
