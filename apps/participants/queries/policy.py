from datetime import datetime, timedelta

from apps.participants.models import ONLOOKERS, AccessPolicy, Authenticator, Role, User


def current() -> AccessPolicy:
    """Returns the rules in force, with the roles that need two steps whatever was stored."""
    rules = AccessPolicy.objects.first() or AccessPolicy()
    rules.two_step_roles = [role for role in Role.values if role not in ONLOOKERS or role in rules.two_step_roles]
    return rules


def needs_two_steps(user: User) -> bool:
    if user.is_demo_account:
        return False
    manages_users = user.is_manager and user.role != Role.AUDITOR
    return manages_users or user.role in current().two_step_roles


def authenticator(user: User) -> Authenticator | None:
    return Authenticator.objects.filter(user=user).first()


def password_expires_at(user: User) -> datetime | None:
    days = current().password_days
    return user.password_changed_at + timedelta(days=days) if days and user.password_changed_at else None
