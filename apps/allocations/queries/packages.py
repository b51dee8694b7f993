"""Packages are the firm's. A client sees only what it is offered."""

from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.allocations.models import Offer, OfferState, Package
from apps.allocations.rules import offers as rules
from apps.core.calendar import day_of
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.orders.models import LIVE, ClientKind, Contract, Order
from apps.orders.queries import clients
from apps.participants.models import BROKERAGE_STAFF, User
from apps.routing.queries.markets import Market


def packages(user: User) -> QuerySet[Package]:
    if user.role not in BROKERAGE_STAFF:
        raise Http404
    rows = Package.objects.filter(order__brokerage_id=user.organisation_id)
    return rows.select_related("order__instruction").order_by("-pk")


def package(user: User, order_id: int) -> Package:
    return get_object_or_404(packages(user), pk=order_id)


def due(now: datetime) -> QuerySet[Package]:
    return Package.objects.filter(closed_at=None, closes_at__lte=now).exclude(order__status__in=LIVE)


def offers(user: User) -> QuerySet[Offer]:
    rows = Offer.objects.filter(contract__in=clients.contracts(user).values("id"))
    rows = rows.select_related("package__order__instruction", "contract__client", "order__instruction", "keyed_by")
    return rows.prefetch_related("lots__execution__reversal").order_by("id")


def offer(user: User, offer_id: int) -> Offer:
    return get_object_or_404(offers(user), id=offer_id)


def answer_by(found: Offer) -> datetime:
    traded_at = found.package.order.executions.earliest("id").at
    return rules.answer_by(traded_at, found.package.closes_at, is_discretionary=found.contract.is_discretionary)


def unanswered(user: User, now: datetime, contract: Contract | None = None) -> list[tuple[Offer, datetime]]:
    """The first 20 that can still be accepted, each with its deadline."""
    rows = offers(user).filter(state=OfferState.OFFERED, **{"contract": contract} if contract else {})
    return [(one, until) for one in rows[:20] if now <= (until := answer_by(one))]


def overdue(now: datetime) -> list[Offer]:
    """Offers whose time ran out before their package closes."""
    rows = Offer.objects.filter(package__closed_at=None, state=OfferState.OFFERED, contract__is_discretionary=True)
    return [one for one in rows.select_related("package__order", "contract") if now > answer_by(one)]


def takers(user: User, found: Package, now: datetime) -> QuerySet[Contract]:
    """Returns the contracts in force that the user may still offer it to."""
    today = day_of(now)
    rows = clients.instructable(user).filter(starts_on__lte=today).exclude(ends_on__lt=today)
    first = found.order.executions.order_by("id").first()
    if first and now > first.at + rules.AT_DISCRETION:
        rows = rows.exclude(is_discretionary=True)
    return rows.exclude(client__kind=ClientKind.OWN).order_by("client__name", "number")


def to_sign(user: User) -> QuerySet[Package]:
    return packages(user).filter(signed_at=None, closed_at__isnull=False, order__filled__gt=0)


def best_price(order: Order, market: Market) -> Decimal | None:
    """What the same order would meet in the market."""
    return market.ask if order.sign > 0 else market.bid


def prices(found: Package) -> list[Decimal]:
    return sorted(set(found.order.executions.filter(reverses=None, reversal=None).values_list("price", flat=True)))


def find_obstacle_to_offering(found: Package, now: datetime) -> Conflict | None:
    if found.closed_at or now >= found.closes_at:
        return Conflict("package_closed", _("The package is closed. Its remainder is the firm's."))
    return None


def find_obstacle_to_answering(found: Offer, now: datetime) -> Conflict | None:
    if obstacle := find_obstacle_to_offering(found.package, now):
        return obstacle
    return None if found.state == OfferState.OFFERED else Conflict("not_on_offer", _("This is no longer on offer."))


def is_answerable(found: Offer, now: datetime) -> bool:
    return not find_obstacle_to_answering(found, now) and now <= answer_by(found)
