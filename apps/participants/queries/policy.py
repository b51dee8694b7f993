from datetime import datetime, timedelta

from apps.participants.models import AccessPolicy, Authenticator, User


def current() -> AccessPolicy:
    return AccessPolicy.objects.first() or AccessPolicy()


def needs_two_steps(user: User) -> bool:
    return user.role in current().two_step_roles


def authenticator(user: User) -> Authenticator | None:
    return Authenticator.objects.filter(user=user).first()


def password_expires_at(user: User) -> datetime | None:
    days = current().password_days
    return user.password_changed_at + timedelta(days=days) if days and user.password_changed_at else None
