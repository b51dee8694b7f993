"""Fills, and the papers that they make."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.http import Http404

from apps.allocations.models import Fill, Miss
from apps.orders.models import Contract, Order
from apps.orders.queries import clients
from apps.participants.models import Role, User


def fills(user: User) -> QuerySet[Fill]:
    rows = Fill.objects.filter(brokerage_id=user.organisation_id)
    if user.role not in clients.FIRM_WIDE:
        rows = rows.filter(contract__in=clients.contracts(user).values("id"))
    return _in_full(rows)


def _in_full(rows: QuerySet[Fill]) -> QuerySet[Fill]:
    related = ("order__instruction", "contract", "execution__listing__venue", "execution__trade", "reversal")
    return rows.select_related(*related).order_by("id")


def of_order(user: User, order: Order) -> QuerySet[Fill]:
    """A global or a package order's are those that it gave to others."""
    if order.modality == "individual":
        return fills(user).filter(order=order)
    return fills(user).filter(execution__in=order.executions.values("id"))


def latest(user: User, contract: Contract) -> QuerySet[Fill]:
    return fills(user).filter(contract=contract).order_by("-day", "-id")


def between(contract: Contract, first: date, last: date) -> QuerySet[Fill]:
    return _in_full(contract.fills.filter(day__range=(first, last)))


class Total(NamedTuple):
    order: Order
    day: date
    due_on: date
    qty: int
    value: int
    accrued: int
    commission: int
    iva: int

    @property
    def net(self) -> int:
        """Into the account if positive."""
        return -self.order.sign * (self.value + self.accrued) - self.commission - self.iva


def totals(contract: Contract, first: date, last: date) -> list[Total]:
    """Of each order on each day."""
    rows = (
        contract.fills.filter(day__range=(first, last)).values_list("order", "day", "due_on").order_by("day", "order")
    )
    found = list(rows.annotate(Sum("qty"), Sum("value"), Sum("accrued"), Sum("commission"), Sum("iva")))
    orders = Order.objects.select_related("instruction").in_bulk({row[0] for row in found})
    return [Total(orders[row[0]], row[1], row[2], *map(int, row[3:])) for row in found]


def confirmed_days(contract: Contract, today: date) -> list[date]:
    recent = contract.papers.filter(is_monthly=False, day__gte=today - timedelta(days=366))
    return list(recent.order_by("-day").values_list("day", flat=True))


def months(contract: Contract, today: date) -> Iterator[date]:
    """This one, and the twelve before it."""
    month = today.replace(day=1)
    for _count in range(13):
        if month >= contract.starts_on.replace(day=1):
            yield month
        month = (month - timedelta(days=1)).replace(day=1)


def misses(user: User) -> QuerySet[Miss]:
    if user.role != Role.COMPLIANCE:
        raise Http404
    rows = Miss.objects.filter(brokerage_id=user.organisation_id)
    return rows.select_related("order__instruction", "contract__client").order_by("-id")
