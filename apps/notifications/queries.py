from datetime import datetime

from django.db.models import Count, Max, QuerySet
from django.db.models.functions import Coalesce

from apps.notifications.models import Notice
from apps.participants.models import User


def inbox(user: User) -> QuerySet[Notice]:
    # A password link belongs in the mailbox alone: here it would let an open session skip the current password.
    return user.notices.exclude(kind="access").order_by("-id")


def delivered_at(batch: str) -> datetime | None:
    """When the last of a batch was mailed, or reached its inbox if there is no mail server. None while any waits."""
    found = Notice.objects.filter(batch=batch).aggregate(
        waiting=Count("due_at"), last=Max(Coalesce("mailed_at", "created_at"))
    )
    return None if found["waiting"] else found["last"]


def undelivered() -> int:
    return Notice.objects.filter(due_at__isnull=False, attempts__gt=0).count()
