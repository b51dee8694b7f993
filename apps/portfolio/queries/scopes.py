"""The one way to a portfolio or a cash calendar: whose accounts a user may add up."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.custody.models import HOLDING, Account, AccountKind, Settlement
from apps.custody.queries import accounts as custody
from apps.custody.queries import settlements
from apps.orders.queries import clients
from apps.participants.models import Role, User

# An organisation's own account, and those that it keeps for its clients without a brokerage contract.
OF_THE_FIRM = (AccountKind.OWN, AccountKind.CLIENT)


@dataclass(frozen=True)
class Scope:
    """The accounts that are shown together. `account` is the one that was asked for, if one was."""

    user: User
    accounts: QuerySet[Account]
    account: Account | None = None

    @cached_property
    def kinds(self) -> dict[int, str]:
        return dict(self.accounts.values_list("id", "kind"))

    @property
    def ids(self) -> list[int]:
        return list(self.kinds)

    @property
    def is_of_the_firm(self) -> bool:
        """Says whether it has the organisation's own account, which is opened only when it is first needed."""
        if self.account:
            return self.account.kind == AccountKind.OWN
        return self.user.role not in (Role.CLIENT, Role.ADVISER)

    @property
    def settlements(self) -> QuerySet[Settlement]:
        """Those that its user may see, with a side in it."""
        seen = Settlement.objects.all() if _has_contracts(self.user) else settlements.settlements(self.user)
        return seen.filter(Q(seller__in=self.ids) | Q(buyer__in=self.ids))


def _has_contracts(user: User) -> bool:
    return user.role in clients.EVERYONE and clients.is_brokerage(user)


def list_accounts(user: User) -> QuerySet[Account]:
    """Returns those that custody shows this user of its own organisation, and those of the contracts that it sees."""
    if user.viewing_role not in custody.HOLDERS and not _has_contracts(user):
        raise Http404
    is_seen = Q(pk__in=[])
    if user.viewing_role in custody.HOLDERS:
        is_seen |= Q(id__in=custody.accounts(user).values("id"))
    if _has_contracts(user):
        is_seen |= Q(id__in=clients.contracts(user).values("account"))
    rows = Account.objects.filter(is_seen, organisation=user.organisation_id, kind__in=HOLDING)
    return rows.order_by("client", "id")


def list_usual_accounts(user: User) -> QuerySet[Account]:
    """Returns a client's or an adviser's contracts, and for anyone else the organisation's accounts but contracts."""
    rows = list_accounts(user)
    return rows if user.role in (Role.CLIENT, Role.ADVISER) else rows.filter(kind__in=OF_THE_FIRM)


def find_scope(user: User, account_id: int | None = None) -> Scope:
    if account_id is None:
        return Scope(user, list_usual_accounts(user))
    account = get_object_or_404(list_accounts(user), id=account_id)
    return Scope(user, Account.objects.filter(id=account.id), account)


def find_contract_scope(user: User, number: str) -> Scope:
    return find_scope(user, get_object_or_404(list_accounts(user), contract__number=number).id)
