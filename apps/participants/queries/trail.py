from datetime import date

from django.db.models import QuerySet, TextField, Value
from django.db.models.functions import Cast, Concat
from django.http import Http404

from apps.core import lookups
from apps.core.calendar import at, end_of
from apps.core.models import AuditEntry
from apps.participants.models import Role, User


def audit_trail(
    user: User, *, text: str = "", action: str = "", since: date | None = None, until: date | None = None
) -> QuerySet[AuditEntry]:
    if user.role != Role.AUDITOR:
        raise Http404
    rows = AuditEntry.objects.order_by("-id")
    if text:
        whole = Concat(
            "actor", Value(" "), "subject", Value(" "), Cast("detail", TextField()), output_field=TextField()
        )
        rows = rows.alias(whole=whole).filter(whole__plain__contains=lookups.plain(text))
    if action:
        rows = rows.filter(action=action)
    if since:
        rows = rows.filter(at__gte=at(since, 0))
    return rows.filter(at__lt=end_of(until)) if until else rows
