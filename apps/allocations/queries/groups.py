from datetime import datetime

from django.db.models import Exists, F, OuterRef, QuerySet, Sum
from django.shortcuts import get_object_or_404

from apps.allocations.models import Grouping
from apps.allocations.rules.grouping import SECURITIES
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.orders.models import LIVE, ClientKind, Contract, Modality, Order
from apps.orders.queries import blotter, clients
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff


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


def free(brokerage_id: int) -> QuerySet[Order]:
    """Orders that wait at the desk with nothing out, and can go on waiting."""
    return blotter.unstarted(brokerage_id).filter(modality=Modality.INDIVIDUAL, tif="day", out=0)


def candidates(user: User) -> QuerySet[Order]:
    """For a trader to choose from, with those that could go together side by side."""
    rows = free(user.organisation_id).filter(security__kind__in=SECURITIES, peak=None, min_qty=None)
    rows = rows.exclude(contract__client__kind=ClientKind.OWN).select_related("instruction", "contract__client")
    return rows.order_by("security", "side", "price", "turn")


def _undirected(rows: QuerySet[Grouping]) -> QuerySet[Grouping]:
    return rows.filter(split_at=None, deadline__isnull=False, order__filled__gt=0).exclude(order__status__in=LIVE)


def to_direct(user: User) -> list[Grouping]:
    return list(_undirected(groupings(user)))


def to_ask(now: datetime) -> QuerySet[Grouping]:
    return _undirected(Grouping.objects.filter(asked_at=None, deadline__gt=now))


def find_obstacle_to_directing(found: Grouping, now: datetime) -> Conflict | None:
    if found.split_at or found.deadline is None or now >= found.deadline or found.order.is_live:
        return Conflict("not_now", _("A split is directed once the order has ended, and before its deadline."))
    return None


def first_contract(found: Grouping) -> Contract:
    contract = found.parts.earliest("turn").contract
    assert contract is not None
    return contract


def ordered(found: Grouping) -> list[tuple[str, int]]:
    """Titles by contract number."""
    rows = found.parts.values_list("contract__number").annotate(unfilled=Sum(F("qty") - F("executed")))
    return [(number, int(left)) for number, left in rows.order_by("contract__number")]


def directors(found: Grouping) -> list[User]:
    """The client's users and its adviser, if every part is theirs. With none, the desk must ask the client."""
    own = [one for one in clients.people_of(first_contract(found)) if groupings(one).filter(pk=found.pk).exists()]
    return own or list(staff(found.order.brokerage_id, Role.TRADER))


def destinations(user: User, found: Grouping) -> QuerySet[Contract]:
    return clients.instructable(user).filter(client__in=found.parts.values("contract__client")).order_by("number")
