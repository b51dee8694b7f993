"""A firm's provider, its links, and what a sign-in through it is worth."""

from django.db.models import QuerySet
from django.http import Http404

from apps.admission.models import Link, Provider
from apps.admission.queries import firms
from apps.participants.models import BIDDERS, BROKERAGE_STAFF, OVERSEERS, Organisation, Role, User
from apps.participants.queries import directory, powers
from apps.participants.visits import Vouch


def is_any_connected() -> bool:
    return Provider.objects.exists()


def find_provider(organisation_id: int) -> Provider | None:
    return Provider.objects.select_related("organisation").filter(pk=organisation_id).first()


def find_by_code(code: str) -> Provider | None:
    return Provider.objects.select_related("organisation").filter(organisation__code=code.upper()).first()


def find_own_provider(user: User) -> Provider | None:
    """A brokerage's clients are not in its directory of staff."""
    return None if user.role == Role.CLIENT or user.is_service else find_provider(user.organisation_id)


def find_link(user: User) -> Link | None:
    return Link.objects.filter(user=user).first()


def list_vouched(vouch: Vouch | None) -> QuerySet[User]:
    """Returns the users whom the provider has just vouched for, by their links as they are now."""
    if vouch is None:
        return User.objects.none()
    linked = User.objects.filter(link__provider__version=vouch.version, link__subject=vouch.subject, is_active=True)
    return linked.filter(organisation_id=vouch.organisation_id).select_related("organisation").order_by("username")


def replaces_password(user: User) -> bool:
    """Says whether the provider's word stands for this user's password.

    Whoever sets a firm's provider can make it say anything. So it counts only for a user whom all those who may ever
    set it could reset anyway. Any other gives the password as well.
    """
    firm = user.organisation
    roles = set(firm.roles)
    if roles & set(OVERSEERS):
        return True
    if roles & set(BIDDERS):
        return user.role in (*BIDDERS, *BROKERAGE_STAFF)
    return roles == {user.role} and not firm.needs_second_approver


def is_proved_by(user: User, provider: Provider) -> bool:
    return provider.links.filter(user=user, proved_version=provider.version).exists()


def may_link(user: User, person: User) -> bool:
    """Typing a subject hands the account over as a reset does. Nobody types their own, as a slip would bar them."""
    is_other_person = person != user and not person.is_service and person.role != Role.CLIENT
    in_reach = powers.may_edit(user, person) and replaces_password(person)
    return is_other_person and firms.may_set_policy(user, person.organisation) and in_reach


def find_linkable(user: User, user_id: int) -> User:
    person = directory.colleague(user, user_id)
    if not (may_link(user, person) and find_provider(person.organisation_id)):
        raise Http404
    return person


def list_people(user: User, firm: Organisation) -> QuerySet[User]:
    """Returns those who sign in, with their links, for someone who sets the firm's policy."""
    if not firms.may_set_policy(user, firm):
        raise Http404
    people = directory.people_of(user, firm).filter(is_active=True, is_service=False).exclude(role=Role.CLIENT)
    return people.select_related("link")


def list_links(user: User, firm: Organisation) -> QuerySet[Link]:
    return Link.objects.filter(user__in=list_people(user, firm)).select_related("provider")
