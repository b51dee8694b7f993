"""The one way to a period's notice. Until it is published, it is for the representative and the supervisors.

After that it is for whoever sees the note, and for a brokerage's people and clients whose contracts have held it.
"""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Balance
from apps.orders.queries.clients import contracts
from apps.participants.models import SUPERVISORS, Role, User
from apps.servicing.models import PeriodNotice
from apps.servicing.queries.notes import READERS, notes, represents


def notices(user: User) -> QuerySet[PeriodNotice]:
    """Each says whether it `is_replaced` by a later one, published or not."""
    seen = Q(note__in=Balance.objects.filter(account__in=contracts(user).values("account")).values("security"))
    if user.role in READERS:
        seen |= Q(note__in=notes(user).values("pk"))
    rows = PeriodNotice.objects.all()
    if user.role not in (Role.REPRESENTATIVE, *SUPERVISORS):
        rows = rows.filter(publication__isnull=False)
    later = PeriodNotice.objects.filter(note=OuterRef("note"), number=OuterRef("number"), id__gt=OuterRef("id"))
    related = ("note__security__issuer", "note__servicing", "publication__by__organisation")
    return rows.filter(seen).annotate(is_replaced=Exists(later)).select_related(*related).order_by("-id")


def notice(user: User, note_id: int, notice_id: int) -> PeriodNotice:
    return get_object_or_404(notices(user), note_id=note_id, id=notice_id)


def own_notice(user: User, note_id: int, notice_id: int) -> PeriodNotice:
    """Returns a notice that this user, as the note's representative, may publish."""
    found = notice(user, note_id, notice_id)
    if not represents(user, found.note):
        raise Http404
    return found


def list_to_publish(user: User) -> QuerySet[PeriodNotice]:
    """Returns a representative's unpublished notices, the most urgent first."""
    return notices(user).filter(publication=None).filter(Q(is_replaced=False)).order_by("paid_on", "id")


def find_obstacle_to_publishing(found: PeriodNotice) -> Conflict | None:
    if PeriodNotice.objects.filter(note_id=found.note_id, number=found.number, id__gt=found.id).exists():
        return Conflict("notice_replaced", _("A figure has changed, and a later notice replaces this one."))
    return None
