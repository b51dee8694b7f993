"""The ISR that was withheld. A user sees that of the accounts that it may see."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, F, OuterRef, QuerySet, Sum

from apps.core.calendar import FIRST_DAY, LAST_DAY
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import OPEN, Account, Settlement
from apps.custody.queries.accounts import accounts
from apps.orders.models import Client
from apps.participants.models import Role, User
from apps.servicing.models import DeferredTax, TaxLine, TaxYear


@dataclass(frozen=True)
class Month:
    """The list that an intermediary reports. `first` is the month's first day."""

    user: User
    first: date

    @classmethod
    def read(cls, user: User, typed: str, today: date) -> "Month":
        """Takes a month such as 2026-12, or with none today's."""
        if not typed:
            return cls(user, today.replace(day=1))
        named = re.fullmatch(r"([0-9]{4})-(0[1-9]|1[0-2])", typed)
        if not (named and FIRST_DAY.year <= int(named[1]) <= LAST_DAY.year):
            raise Refusal("month_invalid", _("Write a month, such as 2026-12."), attr="month")
        return cls(user, date(int(named[1]), int(named[2]), 1))

    def __str__(self) -> str:
        return f"{self.first:%Y-%m}"

    @property
    def previous(self) -> "Month":
        return Month(self.user, (self.first - timedelta(days=1)).replace(day=1))

    @property
    def next(self) -> "Month":
        return Month(self.user, (self.first + timedelta(days=31)).replace(day=1))

    @property
    def lines(self) -> QuerySet[TaxLine]:
        """Each says whether it `is_owed`: its account had spent the payment, and has yet to cover the tax."""
        rows = TaxLine.objects.filter(account__in=accounts(self.user).values("id"), withheld__gt=0)
        rows = rows.filter(day__gte=self.first, day__lt=self.next.first)
        owed = Exists(Settlement.objects.filter(source=OuterRef("source"), status__in=OPEN))
        related = ("account__organisation", "account__contract__client", "note__security")
        return rows.annotate(is_owed=owed).select_related(*related).order_by("id")

    @property
    def total(self) -> int:
        return int(self.lines.aggregate(total=Sum("withheld", default=0))["total"])


def find_client(user: User, account: Account) -> Client | None:
    """Returns whose contract an account is, which only the brokerage's back office may know."""
    return account.contract.client if user.role == Role.BACK_OFFICE and hasattr(account, "contract") else None


def count_deferred(user: User) -> int:
    return DeferredTax.objects.filter(account__in=accounts(user).values("id")).count()


def sum_carried(user: User) -> int:
    """Returns the centavos that were assessed, and wait for their accounts' next payments."""
    rows = TaxLine.objects.filter(account__in=accounts(user).values("id")).exclude(assessed=F("withheld"))
    sums = rows.aggregate(owed=Sum("assessed", default=0), taken=Sum("withheld", default=0))
    return int(sums["owed"] - sums["taken"])


def list_years_without_rate(today: date) -> list[int]:
    """Returns those that some tax waits for, this one, and from December the next."""
    wanted = {today.year, (today + timedelta(days=31)).year}
    wanted |= {year for year in DeferredTax.objects.values_list("year", flat=True).distinct() if year}
    return sorted(wanted - set(TaxYear.objects.values_list("year", flat=True)))
