from datetime import datetime

from django.db.models import Count, Max, QuerySet
from django.db.models.functions import Coalesce

from apps.core import hot
from apps.notifications.models import Notice
from apps.participants.models import User


def _shown(notices: QuerySet[Notice]) -> QuerySet[Notice]:
    # A password link belongs in the mailbox alone: here it would let an open session skip the current password.
    return notices.exclude(kind="access")


def inbox(user: User) -> QuerySet[Notice]:
    return _shown(user.notices.order_by("-id"))


@hot.compiled
def _unread(user_id: int) -> QuerySet[Notice, int]:
    waiting = _shown(Notice.objects.filter(user_id=user_id, read_at=None))
    return waiting.values("user_id").annotate(count=Count("id")).values_list("count", flat=True)


def unread_count(user: User) -> int:
    return sum(_unread(user.id))


def delivered_at(batch: str) -> datetime | None:
    """When the last of a batch was mailed, or reached its inbox if there is no mail server. None while any waits."""
    found = Notice.objects.filter(batch=batch).aggregate(
        waiting=Count("due_at"), last=Max(Coalesce("mailed_at", "created_at"))
    )
    return None if found["waiting"] else found["last"]


def undelivered() -> int:
    return Notice.objects.filter(due_at__isnull=False, attempts__gt=0).count()
