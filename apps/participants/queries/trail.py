from datetime import date

from django.db.models import Q, QuerySet
from django.http import Http404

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
        rows = rows.filter(Q(actor__icontains=text) | Q(subject__icontains=text) | Q(detail__icontains=text))
    if action:
        rows = rows.filter(action=action)
    if since:
        rows = rows.filter(at__gte=at(since, 0))
    return rows.filter(at__lt=end_of(until)) if until else rows
