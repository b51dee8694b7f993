"""The one way to an account and what it holds: its organisation's people, the operator and the auditor."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F, Q, QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core import lookups
from apps.core.calendar import at, end_of
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import HOLDING, Account, AccountKind, Balance, Entry, Reservation, Security
from apps.participants.models import BIDDERS, SUPERVISORS, Permission, Role, User

HOLDERS = (Role.ISSUER, Role.COORDINATOR, Role.MEMBER, Role.INVESTOR, Role.TRADER, Role.BACK_OFFICE)
VIEWERS = (*HOLDERS, *SUPERVISORS)


def holders_of(*organisation_ids: int | None) -> QuerySet[User]:
    people = User.objects.filter(organisation_id__in=[one for one in organisation_ids if one], is_active=True)
    return people.filter(~Q(role__in=BIDDERS) | Q(permissions__contains=[Permission.VIEW]), role__in=HOLDERS)


def accounts(user: User) -> QuerySet[Account]:
    if user.viewing_role not in VIEWERS:
        raise Http404
    rows = Account.objects.select_related("organisation").order_by("organisation__name", "client", "id")
    if user.role in SUPERVISORS:
        return rows.exclude(kind=AccountKind.OUTSIDE)
    rows = rows.filter(organisation_id=user.organisation_id)
    if user.role == Role.BACK_OFFICE:
        return rows
    # A brokerage's tax account would tell what its clients were paid.
    return rows.exclude(kind=AccountKind.CONTRACT).exclude(
        kind=AccountKind.TAX, organisation__roles__contains=[Role.BACK_OFFICE]
    )


def account(user: User, account_id: int) -> Account:
    return get_object_or_404(accounts(user), id=account_id)


def may_act(user: User, account: Account) -> bool:
    """Of a brokerage's people, only the back office touches what is its clients'.

    Withheld tax leaves its account only when the operator records that it was remitted.
    """
    if account.kind == AccountKind.TAX:
        return user.role == Role.OPERATOR
    roles = (Role.BACK_OFFICE,) if account.kind == AccountKind.CONTRACT else HOLDERS
    return user.role == Role.OPERATOR or (user.acting_role in roles and user.organisation_id == account.organisation_id)


def markable_account(user: User, account_id: int) -> Account:
    """Returns an account that this user may mark as taxable or exempt."""
    found = account(user, account_id)
    if not (may_act(user, found) and found.kind in HOLDING):
        raise Http404
    return found


def positions(user: User) -> QuerySet[Balance]:
    return held_in(accounts(user).values("id"))


def held_in(account_ids: QuerySet[Any, Any]) -> QuerySet[Balance]:
    """The caller has scoped the accounts."""
    rows = Balance.objects.filter(account__in=account_ids).exclude(total=0, due_in=0, due_out=0)
    order = ("account__organisation__name", "account__client", "account", F("security__symbol").asc(nulls_first=True))
    return rows.select_related("account__organisation", "security").order_by(*order)


def holding(user: User, security_id: int | None) -> QuerySet[Account]:
    return accounts(user).filter(balances__security_id=security_id or 0, balances__total__gt=0)


def unused(user: User) -> QuerySet[Account]:
    return accounts(user).exclude(id__in=positions(user).order_by().values("account"))


def borrowers(user: User) -> QuerySet[Account]:
    """Its organisation's accounts, and the own account of each exchange member."""
    members = Q(kind=AccountKind.OWN, organisation__roles__contains=[Role.TRADER])
    rows = Account.objects.filter(members | Q(id__in=accounts(user).values("id"))).exclude(organisation=None)
    rows = rows.exclude(kind=AccountKind.TAX)
    return rows.select_related("organisation").order_by("organisation__name", "client")


def matching(rows: QuerySet[Balance], text: str) -> QuerySet[Balance]:
    named = ("security__symbol", "account__client", "account__organisation__name", "account__organisation__code")
    return rows.filter(lookups.match_words(text, *named))


def reservations(user: User) -> QuerySet[Reservation]:
    return Reservation.objects.filter(account__in=accounts(user).values("id")).select_related(
        "security", "account", "by"
    )


def register(user: User) -> QuerySet[Security]:
    """Returns every security that the user may know of, ended or not."""
    if user.viewing_role not in VIEWERS:
        raise Http404
    if user.role in SUPERVISORS:
        return Security.objects.all()
    held = Balance.objects.filter(account__organisation_id=user.organisation_id).values("security")
    return Security.objects.filter(Q(awaits_notice=False) | Q(issuer_id=user.organisation_id) | Q(id__in=held))


def securities() -> QuerySet[Security]:
    return Security.objects.filter(ended_on=None)


@dataclass(frozen=True)
class Summary:
    security: Security | None
    opening: int
    credits: int
    debits: int

    @property
    def closing(self) -> int:
        return self.opening + self.credits - self.debits


@dataclass(frozen=True)
class Statement:
    account: Account
    first: date
    last: date

    @classmethod
    def of(cls, account: Account, today: date, first: date | None = None, last: date | None = None) -> "Statement":
        """Returns the statement of a period, by default the month so far. It refuses one that runs backwards."""
        last = last or max(today, first or today)
        first = first or last.replace(day=1)
        if last < first:
            raise Refusal("period_invalid", _("The period cannot end before it starts."), attr="last")
        return cls(account, first, last)

    @property
    def entries(self) -> QuerySet[Entry]:
        rows = self.account.entries.filter(at__gte=at(self.first, 0), at__lt=end_of(self.last))
        return rows.select_related("transfer", "security").order_by("at", "id")

    def summaries(self) -> Iterator[Summary]:
        """Cash first."""
        starts = at(self.first, 0)
        sums = (
            self.account.entries.filter(at__lt=end_of(self.last))
            .values_list("security")
            .annotate(
                opening=Sum("amount", filter=Q(at__lt=starts)),
                credits=Sum("amount", filter=Q(at__gte=starts, amount__gt=0)),
                debits=Sum("amount", filter=Q(at__gte=starts, amount__lt=0)),
            )
        )
        found = {row[0]: [abs(figure or 0) for figure in row[1:]] for row in sums}
        for security in [None, *Security.objects.filter(id__in=[one for one in found if one])]:
            if any(figures := found.get(security.id if security else None, [])):
                yield Summary(security, *figures)
