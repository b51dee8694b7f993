"""The notes whose terms a user may read. One that awaits its issuer's notice is secret."""

from django.db.models import QuerySet

from apps.custody.models import Cebur
from apps.custody.queries.accounts import VIEWERS, register
from apps.participants.models import User


def list_known_notes(user: User) -> QuerySet[Cebur]:
    """A role with no part in custody knows only the public ones."""
    notes = Cebur.objects.select_related("security").order_by("security__symbol")
    if user.viewing_role in VIEWERS:
        return notes.filter(security__in=register(user))
    return notes.filter(security__awaits_notice=False)
