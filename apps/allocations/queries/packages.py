"""Packages are the firm's. A client sees only what it is offered."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.allocations.models import Basis, Fill, Offer, OfferState, Package
from apps.allocations.rules import offers as rules
from apps.orders.models import LIVE, ClientKind, Contract, Execution, Order
from apps.orders.queries import clients
from apps.participants.models import BROKERAGE_STAFF, User
from apps.routing.queries.markets import Market


def packages(user: User) -> QuerySet[Package]:
    if user.role not in BROKERAGE_STAFF:
        raise Http404
    rows = Package.objects.filter(order__brokerage_id=user.organisation_id)
    return rows.select_related("order__instruction", "signed_by").order_by("-pk")


def package(user: User, order_id: int) -> Package:
    return get_object_or_404(packages(user), pk=order_id)


def due(now: datetime) -> QuerySet[Package]:
    return Package.objects.filter(closed_at=None, closes_at__lte=now).exclude(order__status__in=LIVE)


def offers(user: User) -> QuerySet[Offer]:
    rows = Offer.objects.filter(contract__in=clients.contracts(user).values("id"))
    return rows.select_related("package__order__instruction", "contract__client", "order__instruction", "by").order_by(
        "id"
    )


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


def takers(user: User) -> QuerySet[Contract]:
    return clients.instructable(user).exclude(client__kind=ClientKind.OWN).order_by("client__name", "number")


def to_sign(user: User) -> QuerySet[Package]:
    return packages(user).filter(signed_at=None, closed_at__isnull=False, order__filled__gt=0)


def best_price(order: Order, market: Market) -> Decimal | None:
    """What the same order would meet in the market."""
    return market.ask if order.sign > 0 else market.bid


def prices(found: Package) -> list[Decimal]:
    return sorted({one.price for one in Report(found).executions})


@dataclass
class Report:
    package: Package

    @cached_property
    def executions(self) -> list[Execution]:
        rows = self.package.order.executions.filter(reverses=None, reversal=None)
        return list(rows.select_related("listing__venue").order_by("id"))

    @cached_property
    def fills(self) -> list[Fill]:
        rows = Fill.objects.filter(execution__in=self.executions)
        return list(rows.select_related("contract__client", "order__instruction").order_by("id"))

    @cached_property
    def offers(self) -> list[Offer]:
        return list(self.package.offers.select_related("contract__client", "order__instruction", "by").order_by("id"))

    @property
    def rows(self) -> list[tuple[Fill, Offer | None]]:
        by_order = {one.order_id: one for one in self.offers}
        return [(fill, by_order.get(fill.order_id)) for fill in self.fills]

    @property
    def to_clients(self) -> int:
        return sum(fill.qty for fill in self.fills if fill.basis == Basis.PACKAGE)

    @property
    def to_the_firm(self) -> int:
        return sum(fill.qty for fill in self.fills) - self.to_clients

    @property
    def free(self) -> int:
        offered = sum(one.qty for one in self.offers if one.state == OfferState.OFFERED)
        return max(0, self.package.order.filled - sum(fill.qty for fill in self.fills) - offered)

    @property
    def digest(self) -> str:
        """It differs from the signed one if a trade was cancelled afterwards."""
        rows = [
            (f.id, f.contract.number, f.qty, f"{f.price:f}", f.at.timestamp(), o and o.reason) for f, o in self.rows
        ]
        return hashlib.sha256(json.dumps([1, self.package.pk, self.package.reason, rows]).encode()).hexdigest()
