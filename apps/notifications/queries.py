from datetime import datetime

from django.db.models import Count, F, Max, Q, QuerySet
from django.db.models.functions import Coalesce

from apps.notifications.letters import KINDS
from apps.notifications.models import Bounce, Notice
from apps.participants.models import DESK_STAFF, OVERSEERS, Role, User
from apps.participants.queries import directory, powers


def _shown(user: User) -> QuerySet[Notice]:
    # A password link belongs in the mailbox alone: here it would let an open session skip the current password.
    notices = user.notices.exclude(kind="access")
    if user.viewing_role:
        return notices
    return notices.filter(kind__in=[name for name, kind in KINDS.items() if kind.reaches(user)])


def inbox(user: User) -> QuerySet[Notice]:
    return _shown(user).order_by("-id")


def unread_count(user: User) -> int:
    return _shown(user).filter(read_at=None).count()


def delivered_at(batch: str) -> datetime | None:
    """Returns when the last of a batch was mailed, or None while any waits for the mail server.

    One that bounced, or had no mail server, counts as delivered to its inbox on the site.
    """
    found = Notice.objects.filter(batch=batch).aggregate(
        waiting=Count("due_at", filter=Q(bounced_at=None)), last=Max(Coalesce("bounced_at", "mailed_at", "created_at"))
    )
    return None if found["waiting"] else found["last"]


def undelivered() -> int:
    return Notice.objects.filter(due_at__isnull=False, attempts__gt=0).count()


def concerned_by_bounce(person: User) -> list[User]:
    """Returns the person, whoever can change the address, and the desk, which may have to phone a bidder."""
    near = User.objects.filter(Q(organisation_id=person.organisation_id) | Q(role__in=DESK_STAFF), is_active=True)
    return [
        user
        for user in near.select_related("organisation")
        if user == person or powers.may_edit(user, person) or (user.role == Role.DESK and person.is_bidder)
    ]


def bounces(user: User) -> list[tuple[Bounce, bool]]:
    """Returns the refused addresses that this user may know of, each with whether the user can mend it."""
    standing = Bounce.objects.filter(user__in=directory.users(user), user__is_active=True, address=F("user__email"))
    found = [
        (bounce, powers.may_edit(user, bounce.user))
        for bounce in standing.select_related("user__organisation").order_by("at")
    ]
    return [(bounce, mends) for bounce, mends in found if mends or bounce.user == user or user.role in OVERSEERS]
