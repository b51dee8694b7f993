"""A firm's allow-list of addresses."""

from collections.abc import Collection

from django.db import transaction

from apps.admission import letters
from apps.admission.queries import firms
from apps.core import audit
from apps.core.refusals import Forbidden, Refusal
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.rules import read_networks


@transaction.atomic
def set_networks(*, by: User, firm: Organisation, networks: Collection[str], address: str) -> None:
    """Replaces the list, which binds each user's next request. An empty one allows every address.

    It must hold the `address` that asks for it, so whoever sets it can always undo it.
    """
    lock_policy(by, firm)
    require(firms.may_lift_policy(by, firm))
    listed = read_networks(networks)
    if listed and not firms.may_set_policy(by, firm):
        raise Forbidden("only_lifting", _("The operator can only lift another firm's list."), attr="networks")
    check_keeps_in(by, address, listed)
    _store(by, firm, listed)


def check_keeps_in(user: User, address: str, listed: list[str]) -> None:
    if not user.may_connect_from(address, listed):
        message = _("This list would lock you out, as you are connected from %(address)s. Add that address.")
        raise Refusal("locks_out", message, attr="networks", address=address)


def lock_policy(by: User, firm: Organisation, *others: User) -> None:
    """Locks the users and then the firm, and reads them again. So one who has just been removed changes nothing."""
    for user in sorted([by, *others], key=lambda one: one.id):
        user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    firm.refresh_from_db(from_queryset=Organisation.objects.select_for_update(no_key=True))
    require(by.is_active)


def lift_for_rescue(*, by: User | None, user: User) -> None:
    """Lifts the list when the console resets an operator, who has no other way back."""
    if by is None and user.role == Role.OPERATOR:
        _store(None, user.organisation, [])


def _store(by: User | None, firm: Organisation, listed: list[str]) -> None:
    if listed == firm.allowed_networks:
        return
    firm.allowed_networks = listed
    firm.save(update_fields=["allowed_networks"])
    audit.record(by, audit.Action.NETWORKS_SET, firm, networks=" ".join(listed) or "-")
    others = firms.list_governors(firm.id) - {by}
    notify(others, letters.networks_changed, networks=listed, by=by.username if by else "")
