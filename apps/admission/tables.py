"""The lists of a firm's tokens and sessions."""

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.admission.queries.credentials import Credential
from apps.core.tables import Column, MomentColumn, PartColumn, Table, add_badge


class CredentialTable(Table):
    look = "stacks"
    when_empty = _("None yet.")
    page_size = 100

    user = Column(_("User"), look="wrap")
    what = PartColumn(_("Token or session"), "admission/cells/credential.html", look="wrap", speaks_for_itself=True)
    address = Column(_("Last address"), look="wrap")
    last_used_at = MomentColumn(_("Last use"))
    expires_at = MomentColumn(_("Expires"))
    end = PartColumn(_("Action"), "admission/cells/end_credential.html", look="n")

    def render_user(self, record: Credential) -> str:
        user = record.user
        kind = _("Service account") if user.is_service else user.name
        return format_html('{}<p class="help">{}</p>', user.username, kind)

    def render_address(self, record: Credential) -> str:
        if record.user.may_connect_from(record.address):
            return record.address
        return add_badge(record.address, _("Outside the list"), "cancelled")
