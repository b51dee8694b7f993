"""The inbox, and the addresses that bounce."""

from collections.abc import Iterable
from typing import NamedTuple

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core.paging import Page
from apps.core.tables import Column, MomentColumn, PartColumn, Table, add_badge
from apps.notifications.letters import subject_of
from apps.notifications.models import Bounce, Notice
from apps.participants.models import User


class NoticeTable(Table):
    look = ""
    when_empty = _("Invitations, reminders and results will appear here.")

    subject = Column(_("Subject"), look="wrap", empty_values=())
    created_at = MomentColumn(_("When"), order_by="id")

    def render_subject(self, record: Notice) -> str:
        link = format_html('<a href="{}">{}</a>', reverse("notice", args=[record.id]), subject_of(record))
        return link if record.read_at else add_badge(link, _("New"), "open")


class BounceLine(NamedTuple):
    bounce: Bounce
    may_mend: bool


class BounceTable(Table):
    look = "stacks"
    page_size = None

    address = Column(_("E-mail"), "bounce__address", look="wrap")
    person = Column(_("User name"), "bounce__user", look="wrap")
    reply = Column(_("Mail server's reply"), "bounce__reply", look="wrap")
    at = MomentColumn(_("When"), "bounce__at")
    mend = PartColumn(_("Action"), "notifications/cells/mend.html")

    def describe_rows(self, rows: Page) -> Iterable[BounceLine]:
        return map(BounceLine._make, rows)

    def render_person(self, value: User) -> str:
        return f"{value.username} · {value.organisation}"
