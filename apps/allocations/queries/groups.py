from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404

from apps.allocations.models import Grouping
from apps.orders.models import Contract, Order
from apps.orders.queries import clients
from apps.participants.models import User


def groupings(user: User) -> QuerySet[Grouping]:
    """An adviser or a client sees only one that is all theirs to direct."""
    rows = Grouping.objects.filter(order__brokerage_id=user.organisation_id)
    if user.role not in clients.FIRM_WIDE:
        others = Order.objects.filter(groupings=OuterRef("pk")).exclude(
            contract__in=clients.contracts(user).values("id")
        )
        rows = rows.filter(~Exists(others), deadline__isnull=False)
    return rows.select_related("order__instruction").prefetch_related("parts__instruction").order_by("-pk")


def grouping(user: User, order_id: int) -> Grouping:
    return get_object_or_404(groupings(user), pk=order_id)


def to_direct(user: User) -> list[Grouping]:
    return [one for one in groupings(user).filter(split_at=None, deadline__isnull=False) if not one.order.is_live]


def destinations(user: User, found: Grouping) -> QuerySet[Contract]:
    return clients.instructable(user).filter(client__in=found.parts.values("contract__client")).order_by("number")
