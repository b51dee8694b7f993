from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet, TextField, Value
from django.db.models.functions import Cast, Concat
from django.http import Http404

from apps.core import lookups
from apps.core.calendar import at, end_of
from apps.core.models import ABOUT_A_USER, AuditEntry
from apps.participants.models import BIDDERS, BROKERAGE_STAFF, Role, User


def _list_overseen_roles(user: User) -> Sequence[str]:
    """The walls inside a firm stand here too: nobody who bids reads what its coordinators did."""
    if user.is_administrator:
        return (*BIDDERS, *BROKERAGE_STAFF)
    if not user.is_manager or user.role == Role.CLIENT:
        return ()
    if user.role == Role.COMPLIANCE:
        return (*BROKERAGE_STAFF, Role.CLIENT)
    return (user.role, Role.CLIENT) if user.role == Role.BACK_OFFICE else (user.role,)


def oversees_users(user: User) -> bool:
    return bool(_list_overseen_roles(user))


def audit_trail(
    user: User, *, text: str = "", action: str = "", since: date | None = None, until: date | None = None
) -> QuerySet[AuditEntry]:
    """The auditor reads it all. Others read what the users that they oversee did, and what was done to them."""
    rows = AuditEntry.objects.order_by("-id")
    if user.role != Role.AUDITOR:
        if not oversees_users(user):
            raise Http404
        people = User.objects.filter(organisation_id=user.organisation_id, role__in=_list_overseen_roles(user))
        # A user keeps its name, its firm and its role for good.
        names = list(people.values_list("username", flat=True))
        rows = rows.filter(Q(actor__in=names) | Q(action__in=ABOUT_A_USER, subject__in=names))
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
