from collections.abc import Iterable

from django.conf import settings
from django.db import transaction

from apps.core import clock
from apps.notifications import letters
from apps.notifications.models import Notice
from apps.participants.models import AccessLink, User


def notify(users: Iterable[User], kind: letters.Kind, *, batch: str = "", **params: object) -> None:
    """Call it in the transaction that makes the news true."""
    now = clock.now()
    due_at = now if settings.MAIL_IS_SET_UP else None
    Notice.objects.bulk_create(
        Notice(user=user, kind=kind.name, params=params, batch=batch, created_at=now, due_at=due_at) for user in users
    )


@transaction.atomic
def queue_access_links() -> None:
    waiting = AccessLink.objects.select_for_update(skip_locked=True, of=["self"]).filter(is_queued=False)
    if links := list(waiting.select_related("user")):
        notify([link.user for link in links], letters.access)
        AccessLink.objects.filter(id__in=[link.id for link in links]).update(is_queued=True)


def mark_read(*, user: User, notice_id: int | None = None) -> None:
    """One notice, or all of them."""
    unread = user.notices.filter(read_at=None)
    (unread if notice_id is None else unread.filter(id=notice_id)).update(read_at=clock.now())
