"""Adds a name that a dealer typed to the firm's register."""

from apps.clients import rules
from apps.clients.models import RegisteredClient
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User


def register_name(*, by: User, name: str) -> RegisteredClient:
    """Returns the entry of that name, which is added if there is none. Its near matches were offered first."""
    require(by.may_enter)
    name = rules.check_name(name)
    identity = {"organisation_id": by.organisation_id, "folded_name": rules.fold_name(name)}
    namesakes = RegisteredClient.objects.filter(**identity)
    if not namesakes.exists():
        RegisteredClient.objects.get_or_create(**identity, contract="", defaults={"name": name})
    active = list(namesakes.filter(is_active=True))
    if not active:
        message = _("%(name)s is inactive in the register of clients.")
        raise Conflict("client_inactive", message, attr="client", name=name)
    if len(active) > 1:
        message = _("%(name)s has several contracts. Pick one of them.")
        raise Conflict("client_unclear", message, attr="client", name=name)
    return active[0]
