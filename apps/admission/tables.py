"""The lists of a firm's tokens, sessions and links, and of a user's passkeys."""

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.admission.queries import providers
from apps.admission.queries.credentials import Credential
from apps.core.tables import Column, MomentColumn, PartColumn, Table, add_badge
from apps.participants.access import caller
from apps.participants.models import User


class CredentialTable(Table):
    when_empty = _("None yet.")
    page_size = 100

    user = Column(_("User"), look="wrap")
    what = PartColumn(_("Token or session"), "admission/cells/credential.html", look="wrap double")
    address = Column(_("Last address"), look="wrap whole")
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


class LinkTable(Table):
    look = "stacks"
    page_size = 100

    username = Column(_("User name"), look="wrap", order_by="username")
    role = Column(_("Role"), order_by="role")
    identity = Column(_("Identity at the provider"), look="wrap", empty_values=())
    change = Column(_("Action"), look="n", empty_values=())

    def render_identity(self, record: User) -> str:
        return format_html("<code>{}</code>", record.link.subject) if hasattr(record, "link") else str(_("Not linked"))

    def render_change(self, record: User) -> str:
        if not providers.may_link(caller(self.request), record):
            return format_html('<span class="muted">{}</span>', _("Links it from its own account"))
        return format_html('<a href="{}">{}</a>', reverse("user-link", args=[record.id]), _("Edit"))


class PasskeyTable(Table):
    when_empty = _("None yet.")
    page_size = None

    name = Column(_("Name"), look="wrap")
    last_used_at = MomentColumn(_("Last use"))
    remove = PartColumn(_("Action"), "admission/cells/remove_passkey.html", look="n")
