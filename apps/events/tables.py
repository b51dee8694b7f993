from urllib.parse import urlsplit

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core.tables import Column, FigureColumn, MomentColumn, PartColumn, Table, WholeColumn, add_badge
from apps.events.models import Attempt, Webhook
from apps.events.wording import AREAS, FAULTS
from apps.participants.access import caller


class WebhookTable(Table):
    when_empty = _("None yet. A webhook sends each of the firm's events to a system of its own.")
    page_size = None

    url = Column(_("Address"), look="wrap whole", speaks_for_itself=True)
    owner = Column(_("User"), "owner__username")
    areas = Column(_("Events of"), look="wrap")
    state = PartColumn(_("State"), "events/cells/state.html", look="whole")

    def render_url(self, record: Webhook) -> str:
        """A path can hold a secret of the receiver's, so others see only the host."""
        if record.owner != caller(self.request):
            return urlsplit(record.url).netloc
        return format_html('<a href="{}">{}</a>', reverse("webhook", args=[record.id]), record.url)

    def render_areas(self, value: list[str]) -> str:
        return ", ".join(str(AREAS[area]) for area in value)


class AttemptTable(Table):
    when_empty = _("Nothing has been sent yet.")
    latest_by = "id"

    at = MomentColumn(_("When"))
    number = FigureColumn(_("Event"))
    type = Column(_("Type"))
    status = Column(_("Answer"), empty_values=(), look="wrap")
    milliseconds = WholeColumn(_("Time (ms)"))
    resend = PartColumn(_("Next step"), "events/cells/resend.html")

    def render_status(self, record: Attempt) -> str:
        answer = record.status or FAULTS[record.fault]
        return add_badge(answer, _("Delivered"), "allocated") if record.is_delivered else str(answer)
