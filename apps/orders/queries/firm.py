"""A brokerage's own settings, and what it can trade."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from apps.core import lookups, sql
from apps.exchange.models import Venue
from apps.orders.models import Brokerage, Classification, ClientKind, Contract, Udi
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role
from apps.routing.queries import weights

_CLASSIFICATION = """
    SELECT liquidity, is_sic, is_restricted FROM orders_classification WHERE brokerage_id = %s AND security_id = %s
"""


def brokerage(user: User) -> Brokerage:
    """With the default settings, and not stored, until it is opened."""
    return Brokerage.objects.filter(pk=user.organisation_id).first() or Brokerage(organisation=user.organisation)


def unopened() -> QuerySet[Any, int]:
    return with_role(Role.BACK_OFFICE).filter(brokerage=None).values_list("id", flat=True)


def own_contract(user: User) -> Contract | None:
    return Contract.objects.filter(brokerage_id=user.organisation_id, client__kind=ClientKind.OWN).first()


def venues(user: User) -> QuerySet[Venue]:
    return Venue.objects.filter(memberships__organisation=user.organisation_id, memberships__is_active=True).order_by(
        "code"
    )


def udis(user: User) -> QuerySet[Udi]:
    return Udi.objects.filter(brokerage_id=user.organisation_id)


def latest_udis(user: User) -> QuerySet[Udi]:
    """Each day's last word, latest first."""
    return udis(user).order_by("-day", "-id").distinct("day")


def classifications(user: User) -> QuerySet[Classification]:
    rows = Classification.objects.filter(brokerage_id=user.organisation_id)
    return rows.select_related("security").order_by("security__symbol")


def classified(user: User, symbol: str) -> Classification | None:
    return classifications(user).filter(security__symbol=lookups.text(symbol)).first()


def classification(brokerage_id: int, security_id: int) -> Classification:
    """Returns how a firm classes a security, which by default is as a liquid, national one that it may hold."""
    rows = sql.fetch(_CLASSIFICATION, [brokerage_id, security_id])
    if not rows:
        return Classification()
    [(liquidity, is_sic, is_restricted)] = rows
    return Classification(liquidity=liquidity, is_sic=is_sic, is_restricted=is_restricted)


def weighings(user: User, today: date) -> list[weights.Weighing]:
    """Of the instruments that it can send to more than one venue."""
    own = set(venues(user))
    return [row for row in weights.table(today) if sum(share.venue in own for share in row.shares) > 1]
