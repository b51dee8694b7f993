"""The register as a sheet, in the columns that its import reads."""

from django.utils.translation import gettext as _

from apps.clients import queries
from apps.core import downloads
from apps.participants.models import User


def export_register(user: User, extension: str) -> downloads.File:
    clients = queries.register(user)
    rows = ((one.name, one.contract, one.rfc, _("Yes") if one.is_active else _("No")) for one in clients.iterator())
    header = [*_list_headings(), _("Active")]
    return downloads.sheet(_("Register of clients"), downloads.require(extension), header, rows)


def make_template(extension: str) -> downloads.File:
    return downloads.sheet(_("Template of clients"), downloads.require(extension), _list_headings(), [])


def _list_headings() -> list[str]:
    return [_("Client"), _("Contract"), "RFC"]
