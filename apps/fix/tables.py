"""FIX sessions, and what was said in one."""

from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core import figures
from apps.core.tables import Column, PartColumn, Table, WholeColumn
from apps.fix.models import Message


class MemberSessionTable(Table):
    when_empty: Any = _("None yet. A session lets another system send orders over FIX 4.4.")

    sender = Column("SenderCompID", look="double", linkify=("fix-session", [A("id")]), order_by="sender")
    target = Column("TargetCompID")
    owner = Column(_("Organisation"), "user__organisation", look="double wrap", order_by="user__organisation__name")
    username = Column(_("User"), "user__username", order_by="user__username")
    next_in = WholeColumn(_("Next number in"))
    next_out = WholeColumn(_("Next number out"))
    state = PartColumn(_("State"), "fix/state.html", look="state", speaks_for_itself=True)


class ClientSessionTable(MemberSessionTable):
    owner = Column(_("Client"), "user__name", look="double wrap", order_by="user__name")


class MessageTable(Table):
    look = "stacks"
    when_empty = _("None yet. They appear once the session logs on.")
    page_size = None

    at = Column(_("When"))
    is_sent = Column(_("Direction"))
    number = WholeColumn("MsgSeqNum")
    text = Column(_("Message"), look="wrap")

    def render_at(self, record: Message) -> str:
        return f"{figures.day(record.at)}, {figures.stamp(record.at)}"

    def render_is_sent(self, value: bool) -> str:
        return "← " + gettext("Outgoing") if value else "→ " + gettext("Incoming")

    def render_text(self, value: str) -> str:
        return format_html("<code>{}</code>", value)
