"""What one user may do to another's account.

Whoever hands out a password or changes an e-mail address can take the account over, and see all that it sees.
"""

from apps.participants.models import (
    BIDDERS,
    BROKERAGE_STAFF,
    CONFIDANTS,
    OVERSEERS,
    Organisation,
    Permission,
    Role,
    User,
    usual_permissions,
)


def may_invite(user: User, *, organisation_id: int, role: str) -> bool:
    """Says whether this user may add such a user. No bidder can make one who sees the book."""
    is_colleague = user.organisation_id == organisation_id
    if user.is_service:
        return False
    if role == Role.CLIENT:
        return is_colleague and user.role == Role.BACK_OFFICE
    if user.role == Role.OPERATOR:
        return True
    if user.is_administrator:
        return is_colleague and role in (*BIDDERS, *BROKERAGE_STAFF)
    if role == Role.ISSUER == user.role and user.organisation.needs_second_approver:
        # Or a manager could approve through an account of their own making.
        return False
    return is_colleague and user.is_manager and user.role == role != Role.AUDITOR


def list_roles_to_invite(user: User, organisation: Organisation) -> list[str]:
    return [role for role in organisation.user_roles if may_invite(user, organisation_id=organisation.id, role=role)]


def list_service_roles(user: User, organisation: Organisation) -> list[str]:
    return [role for role in list_roles_to_invite(user, organisation) if role != Role.CLIENT]


def may_edit(user: User, person: User) -> bool:
    """Says whether this user may change that one's details and reset its access."""
    holds_as_much = set(person.held_permissions) <= set(user.held_permissions)
    is_in_reach = may_invite(user, organisation_id=person.organisation_id, role=person.role)
    return is_in_reach and (holds_as_much or may_set_permissions(user))


def may_deactivate(user: User, person: User) -> bool:
    administers = user.is_administrator and user.organisation_id == person.organisation_id
    return may_edit(user, person) or (administers and person.role in CONFIDANTS)


def may_open(user: User, person: User) -> bool:
    """Says whether that user's page has anything for this one to do."""
    return may_deactivate(user, person) if person.is_active else may_edit(user, person)


def may_set_permissions(user: User) -> bool:
    return user.role == Role.OPERATOR or user.is_administrator


def list_grantable(user: User) -> list[str]:
    """Returns the permissions that this user may give a bidder whom it invites."""
    if may_set_permissions(user):
        return list(Permission.values)
    return [one for one in usual_permissions() if one in user.held_permissions]


def suggest_permissions(user: User, organisation: Organisation) -> list[str]:
    """Returns those that an invitation's page starts with. A firm's first bidder has nobody else to set it up."""
    if user.role == Role.OPERATOR and not organisation.users.filter(role__in=BIDDERS, is_service=False).exists():
        return [*usual_permissions(), Permission.ADMINISTER.value]
    return [Permission.VIEW.value]


def governs(user: User) -> bool:
    """Says whether this user sets its own firm's security policy. A firm that does not bid has only managers."""
    roles = set(user.organisation.roles)
    if user.is_service or user.role == Role.CLIENT:
        return False
    if roles & set(OVERSEERS):
        return user.role == Role.OPERATOR
    return user.is_administrator if roles & set(BIDDERS) else user.is_manager


def could_act_as(user: User, author: User) -> bool:
    """Says whether what `author` entered may be this user's own work, so that it is no second pair of eyes for it."""
    return user.id == author.id or (author.is_service and author.tokens.filter(issued_by=user).exists())


def counts_as_approver(user: User) -> bool:
    """Where an issuer's decisions take two, both are people: either could hold a service account's token."""
    return not (user.is_service and user.role == Role.ISSUER and user.organisation.needs_second_approver)
