"""Who is told of what happens to a note."""

from django.db.models import Q, QuerySet

from apps.custody.models import HOLDING, Account, AccountKind, Cebur
from apps.custody.queries.accounts import HOLDERS
from apps.orders.models import Contract, Person
from apps.participants.models import DESK_STAFF, Role, User
from apps.participants.queries.directory import staff
from apps.servicing.models import Servicing


def list_representatives(servicing: Servicing) -> QuerySet[User]:
    return staff(servicing.representative_id, Role.REPRESENTATIVE)


def list_parties(servicing: Servicing) -> QuerySet[User]:
    """Returns the issuer's users and the representative's."""
    return staff(servicing.note.security.issuer_id, Role.ISSUER) | list_representatives(servicing)


def list_overseers(servicing: Servicing) -> QuerySet[User]:
    """Returns those and the desk."""
    return list_parties(servicing) | User.objects.filter(role__in=DESK_STAFF, is_active=True)


def list_keepers(accounts: QuerySet[Account]) -> QuerySet[User]:
    """Returns the staff who keep these accounts. Of a brokerage's, only the back office keeps its contracts."""
    own = Q(role__in=HOLDERS, organisation__in=accounts.exclude(kind=AccountKind.CONTRACT).values("organisation"))
    back_office = Q(role=Role.BACK_OFFICE, organisation__in=accounts.values("organisation"))
    return User.objects.filter(own | back_office, is_active=True)


def list_holders(cebur: Cebur) -> QuerySet[User]:
    """Returns those who keep an account that holds the note or is owed it, and a contract's people and adviser."""
    holds = Q(balances__total__gt=0) | Q(balances__due_in__gt=0)
    accounts = Account.objects.filter(holds, kind__in=HOLDING, balances__security_id=cebur.pk)
    contracts = Contract.objects.filter(account__in=accounts)
    clients = Q(id__in=Person.objects.filter(contract__in=contracts, is_active=True).values("user"))
    advisers = Q(id__in=contracts.values("client__adviser"))
    return list_keepers(accounts) | User.objects.filter(clients | advisers, is_active=True)
