from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from apps.core import clock
from apps.participants.models import OVERSEERS, CreditLine, CreditUse, Organisation, Role, User


@dataclass(frozen=True)
class Credit:
    limit: Decimal
    used: Decimal

    @property
    def left(self) -> Decimal:
        return max(Decimal("0.00"), self.limit - self.used)


def own_credit(user: User) -> Credit | None:
    """Returns a bidder's line and its use, or None with no line.

    Use is the sum of sealed bids, so only the holder's bidders see it.
    """
    line = CreditLine.objects.filter(organisation_id=user.organisation_id).first() if user.may_view else None
    if line is None:
        return None
    uses = CreditUse.objects.filter(Q(until=None) | Q(until__gt=clock.now()), organisation_id=user.organisation_id)
    return Credit(line.limit, uses.aggregate(used=Sum("amount"))["used"] or Decimal("0.00"))


def lines(user: User) -> QuerySet[CreditLine]:
    rows = CreditLine.objects.select_related("organisation", "grantor").order_by("organisation__name")
    if user.role in OVERSEERS:
        return rows
    if user.role == Role.COORDINATOR:
        return rows.filter(grantor_id=user.organisation_id)
    return rows.filter(organisation_id=user.organisation_id)


def grantees(user: User) -> QuerySet[Organisation]:
    """Returns the organisations whose line this user may set.

    A coordinator opens none for a member, as that would cap a rival everywhere.
    """
    if user.role != Role.COORDINATOR:
        return Organisation.objects.all() if user.role == Role.OPERATOR else Organisation.objects.none()
    waiting = Q(credit_line=None, roles__contains=[Role.INVESTOR]) & ~Q(roles__contains=[Role.MEMBER])
    return Organisation.objects.filter(waiting | Q(credit_line__grantor_id=user.organisation_id))
