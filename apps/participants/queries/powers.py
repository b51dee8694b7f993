"""What one user may do to another's account.

Whoever hands out a password or changes an e-mail address can take the account over, and see all that it sees.
"""

from apps.participants.models import (
    BIDDERS,
    BROKERAGE_STAFF,
    CONFIDANTS,
    Organisation,
    Permission,
    Role,
    User,
    usual_permissions,
)


def may_invite(user: User, *, organisation_id: int, role: str) -> bool:
    """Says whether this user may add such a user. No bidder can make one who sees the book."""
    is_colleague = user.organisation_id == organisation_id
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
    if user.role == Role.OPERATOR and not organisation.users.filter(role__in=BIDDERS).exists():
        return [*usual_permissions(), Permission.ADMINISTER.value]
    return [Permission.VIEW.value]
