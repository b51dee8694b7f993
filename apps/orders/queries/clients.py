"""The one way to a client or a contract: its people, its adviser, and the desk, back office and compliance."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from apps.core.calendar import at, day_of
from apps.core.money import scaled
from apps.core.queries import bank_calendar
from apps.custody.models import Balance, Security
from apps.custody.queries.power import power
from apps.exchange.models import Listing
from apps.orders.models import Client, ClientKind, Contract, Order, Person, Udi
from apps.orders.rules import eligibility
from apps.participants.access import viewer
from apps.participants.models import BROKERAGE_STAFF, Role, User

EVERYONE = (*BROKERAGE_STAFF, Role.CLIENT)
# They see all of the firm's clients.
FIRM_WIDE = (Role.TRADER, Role.BACK_OFFICE, Role.COMPLIANCE)


def is_brokerage(user: User) -> bool:
    """No client's user can exist elsewhere, which saves a query on the way of each instruction."""
    return user.role == Role.CLIENT or user.organisation.is_brokerage


def insider(request: HttpRequest | Request, *roles: str) -> User:
    """For everyone else, a brokerage's pages do not exist."""
    if not is_brokerage(user := viewer(request, *(roles or EVERYONE))):
        raise Http404
    return user


def contracts(user: User) -> QuerySet[Contract]:
    rows = Contract.objects.filter(brokerage_id=user.organisation_id).select_related("client")
    if user.role == Role.CLIENT:
        return rows.filter(id__in=Person.objects.filter(user=user, is_active=True).values("contract"))
    if user.role == Role.ADVISER:
        return rows.filter(client__adviser=user)
    return rows if user.role in FIRM_WIDE else rows.none()


def contract(user: User, contract_id: int) -> Contract:
    return get_object_or_404(contracts(user), id=contract_id)


def instructable(user: User) -> QuerySet[Contract]:
    return contracts(user) if user.role in (Role.CLIENT, Role.ADVISER, Role.TRADER) else Contract.objects.none()


def matching(rows: QuerySet[Contract], text: str) -> QuerySet[Contract]:
    for word in text.replace("\0", "").split()[:5]:
        rows = rows.filter(Q(number__icontains=word) | Q(client__name__icontains=word) | Q(client__tax_id__iexact=word))
    return rows


def clients(user: User) -> QuerySet[Client]:
    rows = Client.objects.filter(brokerage_id=user.organisation_id).exclude(kind=ClientKind.OWN)
    return rows if user.role in FIRM_WIDE else rows.filter(id__in=contracts(user).values("client"))


def client(user: User, client_id: int) -> Client:
    return get_object_or_404(clients(user), id=client_id)


def people_of(contract: Contract) -> QuerySet[User]:
    """Those who sign in, and its adviser."""
    own = Q(id__in=contract.people.filter(is_active=True).values("user")) | Q(id=contract.client.adviser_id or 0)
    return User.objects.filter(own, is_active=True)


def udi_on(brokerage_id: int, day: date) -> Udi | None:
    return Udi.objects.filter(brokerage_id=brokerage_id, day__lte=day).order_by("day", "id").last()


def shortfall(client: Client, today: date) -> str:
    """Untranslated, and empty for a client that may instruct the desk."""
    if client.kind in eligibility.BY_KIND:
        return ""
    recent = Order.objects.filter(contract__client=client, changed_at__gte=at(today - timedelta(days=365), 0))
    traded = client.traded_before + scaled(recent.aggregate(total=Sum("value"))["total"] or 0, 2)
    incomes, udi = (client.income_last_year, client.income_year_before), udi_on(client.brokerage_id, today)
    standing = eligibility.Standing(
        client.kind, client.investments, incomes, traded, client.has_tools, bool(client.declared_on)
    )
    return eligibility.shortfall(standing, udi.value if udi else None)


def tradable(user: User) -> QuerySet[Security]:
    venues = {"venue__memberships__organisation": user.organisation_id, "venue__memberships__is_active": True}
    return Security.objects.filter(id__in=Listing.objects.filter(is_delisted=False, **venues).values("security"))


class Position(NamedTuple):
    """`net` counts trades that are yet to settle, and `free` is what a new order may use."""

    security: Security | None
    settled: int
    net: int
    free: int
    last: Decimal | None

    @property
    def worth(self) -> Decimal | None:
        return round(self.net * self.last, 2) if self.last else None


def positions(contract: Contract, now: datetime) -> list[Position]:
    """Cash first."""
    settles_on = bank_calendar().shift(day_of(now), 1)
    rows = (
        Balance.objects.filter(account_id=contract.account_id).select_related("security").order_by("security__symbol")
    )
    found = [row for row in rows if row.total or row.due_in or row.due_out]
    books = Listing.objects.filter(security__in=[row.security_id for row in found], quote__isnull=False)
    by_volume = sorted(books.values_list("security", "quote__data"), key=lambda row: row[1]["volume"])
    last = {security_id: Decimal(quote["last"]) for security_id, quote in by_volume}

    def one(row: Balance) -> Position:
        free = power(contract.account_id, row.security_id, settles_on).to_use()
        return Position(
            row.security, row.total, row.total + row.due_in - row.due_out, free, last.get(row.security_id or 0)
        )

    cash = [one(row) for row in found if not row.security] or [Position(None, 0, 0, 0, None)]
    return [*cash, *(one(row) for row in found if row.security)]
