from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F

from apps.core import clock
from apps.notifications import letters, live, queries
from apps.notifications.models import Bounce, Notice
from apps.participants.access import require
from apps.participants.models import AccessLink, Permission, User
from apps.participants.queries import powers
from apps.participants.queries.directory import dealers

WORTH_RESENDING = timedelta(days=7)


def notify(users: Iterable[User], kind: letters.Kind, *, batch: str = "", **params: object) -> None:
    """Call it in the transaction that makes the news true. It leaves out those whom this kind does not reach."""
    now = clock.now()
    due_at = now if settings.MAIL_IS_SET_UP else None
    notices = Notice.objects.bulk_create(
        Notice(
            user=user,
            kind=kind.name,
            params=params,
            batch=batch,
            created_at=now,
            due_at=None if user.is_service else due_at,
        )
        for user in users
        if kind.reaches(user)
    )
    live.changed(*(live.notices(notice.user_id) for notice in notices))


def tell_administrators(*, by: User, user: User, before: list[str] | None) -> None:
    """Tells a firm's other administrators that a bidder's permissions changed, or with no `before` that it was added.

    One who has just lost the permission to administer is told too.
    """
    others = set(dealers(user.organisation_id, Permission.ADMINISTER)) - {user}
    if before and Permission.ADMINISTER in before:
        others.add(user)
    letter = letters.bidder_added if before is None else letters.permissions_changed
    notify(others - {by}, letter, username=user.username, by=by.username, before=before, after=user.permissions)


@transaction.atomic
def queue_access_links() -> None:
    waiting = AccessLink.objects.select_for_update(skip_locked=True, of=["self"]).filter(is_queued=False)
    if links := list(waiting.select_related("user")):
        notify([link.user for link in links], letters.access)
        AccessLink.objects.filter(id__in=[link.id for link in links]).update(is_queued=True)


def record_bounce(user: User, *, reply: str) -> None:
    """Notes that the user's address is refused. The first time, it tells the user, the desk and whoever can mend it."""
    refusal = {"address": user.email, "reply": reply, "at": clock.now()}
    _bounce, is_new = Bounce.objects.update_or_create(user=user, defaults=refusal)
    if is_new:
        people = queries.concerned_by_bounce(user)
        notify(people, letters.bounced, username=user.username, address=user.email, reply=reply)


def resend_to_mended_addresses() -> None:
    for bounce in Bounce.objects.exclude(address=F("user__email")):
        _resend(bounce)


def resend(*, by: User, bounce: Bounce) -> None:
    """Tries the same address again, for when its mailbox was mended."""
    require(powers.may_edit(by, bounce.user))
    _resend(bounce)


@transaction.atomic
def _resend(bounce: Bounce) -> None:
    now = clock.now()
    unsent = Notice.objects.filter(user_id=bounce.user_id, bounced_at__isnull=False, mailed_at=None, due_at=None)
    unsent.filter(created_at__gt=now - WORTH_RESENDING).exclude(kind=letters.bounced.name).update(due_at=now)
    Bounce.objects.filter(user_id=bounce.user_id).delete()


def mark_read(*, user: User, notice_id: int | None = None) -> None:
    """One notice, or all of them."""
    unread = user.notices.filter(read_at=None)
    (unread if notice_id is None else unread.filter(id=notice_id)).update(read_at=clock.now())
    live.changed(live.notices(user.id))
