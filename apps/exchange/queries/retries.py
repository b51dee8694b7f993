"""Tells a retry from a new request, since only a new one is compared with what its sender saw."""

from apps.core import idempotency, lookups
from apps.core.models import IdempotencyKey
from apps.participants.models import User


def find_first_answer(user: User, key: str) -> int | None:
    """Returns the id that this user's request with that key was given, if there was one."""
    used = IdempotencyKey.objects.filter(user_id=user.id, key=lookups.text(key))
    answer = used.values_list("answer", flat=True).first()
    if answer:
        idempotency.await_standby()
    return int(answer) if answer and answer.isdecimal() else None
