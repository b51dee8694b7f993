"""Organisations and users, scoped to who is asking."""

from django.db.models import Count, Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.core import lookups
from apps.participants.models import BIDDERS, OVERSEERS, PARTIES, ApiToken, Organisation, Role, User


def organisations(user: User) -> QuerySet[Organisation]:
    """Returns those whose users and credit line this user may see."""
    rows = Organisation.objects.select_related("credit_line__grantor")
    return rows if user.role in OVERSEERS else rows.filter(id=user.organisation_id)


def organisation(user: User, organisation_id: int) -> Organisation:
    return get_object_or_404(organisations(user), id=organisation_id)


def with_user_counts(user: User, *, text: str = "", role: str = "") -> QuerySet[Organisation]:
    rows = organisations(user).annotate(user_count=Count("users")).order_by("name")
    if text:
        # Only among those whom this user may see, or a search would tell whose client someone is.
        people = users(user).filter(lookups.match_words(text, "username", "name", "email"))
        rows = rows.filter(lookups.match_words(text, "name", "code") | Q(id__in=people.values("organisation")))
    return rows.filter(roles__contains=[role]) if role else rows


def with_role(*roles: str) -> QuerySet[Organisation]:
    return Organisation.objects.filter(roles__overlap=list(roles))


def staff(organisation_id: int | None, *roles: str) -> QuerySet[User]:
    return User.objects.filter(organisation_id=organisation_id or 0, role__in=roles, is_active=True)


def dealers(organisation_id: int, *permissions: str) -> QuerySet[User]:
    """Returns the firm's active bidders who have any of these permissions."""
    return staff(organisation_id, *BIDDERS).filter(permissions__overlap=list(permissions))


def operators() -> QuerySet[User]:
    return User.objects.filter(role=Role.OPERATOR, is_active=True)


def desk() -> QuerySet[User]:
    """Returns the desk's users. Where nobody has the desk's role, the operator staffs it."""
    found = User.objects.filter(role=Role.DESK, is_active=True, is_service=False)
    return found if found.exists() else operators()


def directory(user: User) -> QuerySet[Organisation]:
    """Returns those that this user may name. Issuers and coordinators need the market's names to form a syndicate."""
    if user.role in PARTIES:
        market = [Role.COORDINATOR, Role.MEMBER, Role.INVESTOR]
        return Organisation.objects.filter(Q(roles__overlap=market) | Q(id=user.organisation_id))
    return organisations(user)


def named(user: User, organisation_id: int) -> Organisation:
    return get_object_or_404(directory(user), id=organisation_id)


def users(user: User) -> QuerySet[User]:
    """Returns the users that this one may see.

    Who a brokerage's clients are is known only to its back office and compliance.
    """
    rows = User.objects.select_related("organisation", "authenticator").order_by("role", "name")
    if user.role == Role.CLIENT:
        return rows.filter(id=user.id)
    if user.role not in (Role.BACK_OFFICE, Role.COMPLIANCE):
        rows = rows.exclude(role=Role.CLIENT)
    return rows if user.role in OVERSEERS else rows.filter(organisation_id=user.organisation_id)


def people_of(user: User, organisation: Organisation) -> QuerySet[User]:
    return users(user).filter(organisation=organisation)


def colleague(user: User, user_id: int) -> User:
    return get_object_or_404(users(user), id=user_id)


def tokens(user: User) -> QuerySet[ApiToken]:
    return user.tokens.filter(revoked_at=None).order_by("id")


def has_users() -> bool:
    return User.objects.exists()


def _able_to_sign_in() -> QuerySet[User]:
    return User.objects.filter(is_active=True, is_service=False)


def active_user(user_id: int) -> User | None:
    return _able_to_sign_in().filter(id=user_id).first()


def active_user_named(username: str) -> User | None:
    return _able_to_sign_in().filter(username=username.strip().lower()).first()


def active_users_reached_by(name_or_address: str) -> QuerySet[User]:
    """Returns the user of that name and every user with that e-mail address, as a person has one for each role."""
    typed = name_or_address.strip()
    return _able_to_sign_in().filter(Q(username=typed.lower()) | Q(email__iexact=typed)).order_by("id")


def unchanged_user(user_id: int, password_mark: str) -> User | None:
    """Returns the user of a step that a session left half done. A new password or a deactivation ends it."""
    user = active_user(user_id)
    return user if user and user.get_session_auth_hash() == password_mark else None
