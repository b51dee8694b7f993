"""The control desk's list of what it keyed."""

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.bids.models import Submission
from apps.core import figures
from apps.core.tables import Column, FormattedColumn, PartColumn, Table


class StampColumn(FormattedColumn):
    formatter = staticmethod(figures.stamp)


class KeyedTable(Table):
    when_empty = _("Nothing yet in this auction.")
    page_size = 20

    folios = Column(_("Folios"))
    bidder_name = Column(_("Participant"), look="wrap")
    received_at = StampColumn(_("Received"))
    channel = Column(_("Channel"), look="wrap", speaks_for_itself=True)
    receipt = PartColumn(_("Receipt"), "bids/cells/keyed_receipt.html", speaks_for_itself=True)

    def render_channel(self, record: Submission) -> str:
        return format_html('{} <span class="muted">{}</span>', record.via_label, record.reference)
