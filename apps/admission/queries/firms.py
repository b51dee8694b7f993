"""Who reaches a firm's security policy and its service accounts."""

from django.http import Http404

from apps.participants.models import Organisation, Role, User
from apps.participants.queries import directory, powers


def may_set_policy(user: User, firm: Organisation) -> bool:
    return user.organisation_id == firm.id and powers.governs(user)


def may_lift_policy(user: User, firm: Organisation) -> bool:
    """The operator is a firm's way back in. It tightens no policy but its own firm's."""
    return may_set_policy(user, firm) or (user.role == Role.OPERATOR and not user.is_service)


def find_firm(user: User, organisation_id: int) -> Organisation:
    """Returns the firm, for someone who may see its policy."""
    firm = directory.organisation(user, organisation_id)
    if not may_lift_policy(user, firm):
        raise Http404
    return firm


def list_governors(organisation_id: int) -> set[User]:
    people = User.objects.filter(organisation_id=organisation_id, is_active=True).exclude(role=Role.CLIENT)
    return set(filter(powers.governs, people.select_related("organisation")))


def find_service(user: User, user_id: int) -> User:
    service = directory.colleague(user, user_id)
    if not (service.is_service and powers.may_edit(user, service)):
        raise Http404
    return service
