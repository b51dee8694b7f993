"""The one way to a client or a contract: its people, its adviser, and the desk, back office and compliance."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from apps.core import lookups
from apps.core.calendar import at
from apps.core.money import scaled
from apps.custody.models import Security
from apps.exchange.models import Listing
from apps.orders.models import Agreement, Client, ClientKind, Contract, Order, Person, Udi
from apps.orders.rules import eligibility
from apps.participants.access import viewer
from apps.participants.models import BROKERAGE_STAFF, Role, User
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import UDI

EVERYONE = (*BROKERAGE_STAFF, Role.CLIENT)
GIVERS = (Role.CLIENT, Role.ADVISER, Role.TRADER)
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


def _contracts(role: str, organisation_id: int, user_id: int) -> QuerySet[Contract]:
    rows = Contract.objects.filter(brokerage_id=organisation_id).select_related("client")
    if role == Role.CLIENT:
        return rows.filter(id__in=Person.objects.filter(user_id=user_id, is_active=True).values("contract"))
    if role == Role.ADVISER:
        return rows.filter(client__adviser_id=user_id)
    return rows if role in FIRM_WIDE else rows.none()


def contracts(user: User) -> QuerySet[Contract]:
    return _contracts(user.role, user.organisation_id, user.id)


def contract(user: User, contract_id: int) -> Contract:
    return get_object_or_404(contracts(user), id=contract_id)


def instructable(user: User) -> QuerySet[Contract]:
    return contracts(user) if user.role in GIVERS else Contract.objects.none()


def to_instruct(user: User, contract_id: int) -> Contract:
    return get_object_or_404(instructable(user), id=contract_id)


def instructable_by_number(user: User, number: str) -> Contract | None:
    return instructable(user).filter(number=number).first()


def matching(rows: QuerySet[Contract], text: str) -> QuerySet[Contract]:
    return rows.filter(lookups.match_words(text, "number", "client__name", "client__tax_id"))


def clients(user: User) -> QuerySet[Client]:
    rows = Client.objects.filter(brokerage_id=user.organisation_id).exclude(kind=ClientKind.OWN)
    return rows if user.role in FIRM_WIDE else rows.filter(id__in=contracts(user).values("client"))


def client(user: User, client_id: int) -> Client:
    return get_object_or_404(clients(user), id=client_id)


def directory(user: User, text: str) -> QuerySet[Contract]:
    return matching(contracts(user), text).select_related("client__adviser").order_by("client__name", "number")


def without_contract(user: User) -> QuerySet[Client]:
    return clients(user).filter(contracts=None) if user.role == Role.BACK_OFFICE else Client.objects.none()


def first_contract(found: Client) -> Contract | None:
    return found.contracts.order_by("id").first()


def siblings(user: User, found: Contract) -> QuerySet[Contract]:
    return contracts(user).filter(client=found.client).exclude(id=found.id).order_by("number")


def people(user: User, found: Contract) -> QuerySet[Person]:
    """Only the back office sees those who may no longer instruct."""
    rows = found.people.order_by("id")
    return rows if user.role == Role.BACK_OFFICE else rows.filter(is_active=True)


def person(found: Contract, person_id: int) -> Person:
    return get_object_or_404(found.people, id=person_id)


def agreements(user: User, found: Contract) -> QuerySet[Agreement]:
    """Only the back office and compliance see those that were withdrawn."""
    rows = found.agreements.defer("content").order_by("id")
    return rows if user.role in (Role.BACK_OFFICE, Role.COMPLIANCE) else rows.filter(withdrawn_at=None)


def agreement(user: User, contract_id: int, agreement_id: int) -> Agreement:
    return get_object_or_404(agreements(user, contract(user, contract_id)), id=agreement_id)


def people_of(contract: Contract) -> QuerySet[User]:
    """Those who sign in, and its adviser."""
    own = Q(id__in=contract.people.filter(is_active=True).values("user")) | Q(id=contract.client.adviser_id or 0)
    return User.objects.filter(own, is_active=True)


def find_udi(brokerage_id: int, day: date) -> Decimal | None:
    """Returns the latest UDI by a day: the platform's, or the firm's own if that is as recent."""
    own = Udi.objects.filter(brokerage_id=brokerage_id, day__lte=day).order_by("day", "id").last()
    published = latest_reference(UDI, on=day)
    if published and (own is None or published.day > own.day):
        return published.rate
    return own.value if own else None


def shortfall(client: Client, today: date) -> str:
    """Untranslated, and empty for a client that may instruct the desk."""
    if client.kind in eligibility.BY_KIND:
        return ""
    recent = Order.objects.filter(contract__client=client, changed_at__gte=at(today - timedelta(days=365), 0))
    traded = client.traded_before + scaled(recent.aggregate(total=Sum("value"))["total"] or 0, 2)
    incomes = (client.income_last_year, client.income_year_before)
    standing = eligibility.Standing(
        client.kind, client.investments, incomes, traded, client.has_tools, bool(client.declared_on)
    )
    return eligibility.shortfall(standing, find_udi(client.brokerage_id, today))


def tradable(user: User) -> QuerySet[Security]:
    venues = {"venue__memberships__organisation": user.organisation_id, "venue__memberships__is_active": True}
    return Security.objects.filter(id__in=Listing.objects.filter(is_delisted=False, **venues).values("security"))
