"""The lists of organisations, their users and credit lines, and a user's tokens."""

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.core.tables import Column, PartColumn, Table, WholeColumn, add_badge, with_unit
from apps.participants.access import caller
from apps.participants.forms import SCOPE_LABELS
from apps.participants.models import ApiToken, CreditLine, Organisation, Role, User, name_permissions
from apps.participants.queries import powers


def describe_powers(token: ApiToken) -> str:
    if len(token.scopes) == len(SCOPE_LABELS):
        return str(_("All that the user may do") if token.issued_by_id else _("All that you may do"))
    return "; ".join(str(SCOPE_LABELS[scope]) for scope in token.scopes)


class OrganisationTable(Table):
    look = ""
    when_empty = _("Nothing matches. Try a wider search.")
    page_size = 100

    name = Column(_("Legal name"), look="wrap", order_by="name", linkify=("organisation", [A("id")]))
    code = Column(_("Short code"), order_by="code")
    roles = Column(_("Roles"), look="wrap wide")
    user_count = WholeColumn(_("Users"), order_by="user_count")
    limit = WholeColumn(
        with_unit(_("Credit line"), "MXN"), "credit_line__limit", look="wide", order_by="credit_line__limit"
    )

    def render_roles(self, record: Organisation) -> str:
        return ", ".join(map(str, record.role_labels))


class PersonTable(Table):
    look = "stacks"
    when_empty = _("It has no users yet. Invite the first.")
    page_size = 100

    name = Column(_("Full name"), look="wrap", order_by="name")
    username = Column(_("User name"), order_by="username")
    email = Column(_("E-mail"), look="wrap muted")
    role = Column(_("Role"), order_by="role")
    permissions = Column(_("Permissions"), look="wrap", empty_values=())
    state = PartColumn(_("State"), "participants/cells/person_state.html")

    def render_name(self, record: User) -> str:
        if not powers.may_open(caller(self.request), record):
            return record.name
        return format_html('<a href="{}">{}</a>', reverse("user", args=[record.id]), record.name)

    def render_role(self, record: User) -> str:
        role = record.get_role_display()
        if record.is_service:
            return add_badge(role, _("Service account"))
        return add_badge(role, _("Manager")) if record.is_manager else role

    def render_permissions(self, record: User) -> str:
        return name_permissions(record.permissions) if record.is_bidder else ""


class GrantedLineTable(Table):
    look = ""
    page_size = None

    organisation = Column(_("Participant"), look="wrap", order_by="organisation__name")
    limit = WholeColumn(_("Limit (MXN)"), order_by="limit")

    class Meta:
        prefix = "lines-"

    def render_organisation(self, record: CreditLine) -> str:
        if caller(self.request).role not in (Role.OPERATOR, Role.COORDINATOR):
            return str(record.organisation)
        address = reverse("credit-line", args=[record.organisation_id])
        return format_html('<a href="{}">{}</a>', address, record.organisation)


class TokenTable(Table):
    look = "stacks"
    page_size = None

    name = Column(_("Name"), look="wrap")
    hint = Column(_("Key"))
    expiry = PartColumn(_("Expires"), "participants/cells/token_expiry.html")
    revoke = PartColumn(_("Action"), "participants/cells/revoke_token.html", look="n")

    def render_name(self, record: ApiToken) -> str:
        return format_html('{}<p class="help">{}</p>', record.name, describe_powers(record))

    def render_hint(self, value: str) -> str:
        return format_html("<code>{}…</code>", value)
