import re
from collections.abc import Sequence

from django.db import IntegrityError, transaction

from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import BIDDERS, Organisation, Role, User
from apps.participants.queries.directory import staff


@transaction.atomic
def save_organisation(
    *, by: User, name: str, code: str, roles: Sequence[str], organisation: Organisation | None = None
) -> Organisation:
    require(by.role == Role.OPERATOR)
    saved = (
        Organisation.objects.select_for_update(no_key=True).get(id=organisation.id) if organisation else Organisation()
    )
    if saved.id and saved.users.filter(is_active=True).exclude(role__in=Organisation(roles=roles).user_roles).exists():
        raise Conflict("role_in_use", _("A role cannot be removed while an active user has it."), attr="roles")
    write(saved, name=name, code=code, roles=roles)
    audit.record(by, audit.Action.ORGANISATION_SAVED, saved, code=saved.code, roles=" ".join(saved.roles))
    return saved


@transaction.atomic
def set_second_approver(*, by: User, organisation: Organisation, is_needed: bool) -> None:
    """Sets whether an issuer's decisions need two users.

    It is not the issuer's own choice, or one of its users could turn it off and decide alone.
    """
    require(by.role == Role.OPERATOR)
    if is_needed and staff(organisation.id, Role.ISSUER).filter(is_service=False).count() < 2:
        raise Conflict("one_approver", _("A second approver needs two active users with the issuer's role."))
    organisation.needs_second_approver = is_needed
    organisation.save(update_fields=["needs_second_approver"])
    audit.record(by, audit.Action.ORGANISATION_SAVED, organisation, second_approver=is_needed)


def write(organisation: Organisation, *, name: str, code: str, roles: Sequence[str]) -> None:
    code = code.strip().upper()
    if not re.fullmatch(r"[A-Z][A-Z0-9&]{1,6}", code):
        raise Refusal(
            "code_invalid", _("A short code is 2 to 7 letters or digits, starting with a letter."), attr="code"
        )
    if not roles:
        raise Refusal("roles_missing", _("Choose at least one role."), attr="roles")
    if set(BIDDERS) <= set(roles):
        message = _("An organisation bids either as a syndicate member or as a direct investor.")
        raise Refusal("two_bidder_roles", message, attr="roles")
    if Role.BACK_OFFICE not in roles and {Role.ADVISER, Role.COMPLIANCE, Role.CLIENT} & set(roles):
        raise Refusal("no_back_office", _("Advisers, compliance and clients need a back office."), attr="roles")
    organisation.name = " ".join(name.split())
    organisation.code = code
    organisation.roles = [role for role in Role.values if role in roles]
    try:
        with transaction.atomic():
            organisation.save()
    except IntegrityError as error:
        attr = "name" if "one_organisation_per_name" in str(error) else "code"
        raise Conflict("already_taken", _("Another organisation already has this."), attr=attr) from None
