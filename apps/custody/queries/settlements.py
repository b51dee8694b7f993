"""Settlements and loans, as each party may see them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import CharField, Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Concat
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from apps.core.calendar import day_of
from apps.custody.models import (
    OPEN,
    Account,
    AccountKind,
    Entry,
    Hold,
    Lack,
    Loan,
    LoanState,
    Movement,
    Settlement,
    Status,
)
from apps.custody.queries.accounts import accounts
from apps.custody.rules.claims import Claim, find_waiting
from apps.participants.models import SUPERVISORS, Role, User

# In the others the two sides never dealt with each other by name.
_NAMED = (Movement.PLACEMENT, Movement.LOAN, Movement.RETURN, Movement.REPORTO, Movement.REPURCHASE)


def _hidden(user: User, *sides: str) -> Q:
    """A brokerage's dealings with its clients, which its own account is a side of."""
    if user.role in (Role.BACK_OFFICE, *SUPERVISORS):
        return Q()
    own = (
        Q(**{f"{side}__kind": AccountKind.CONTRACT, f"{side}__organisation": user.organisation_id}) for side in sides
    )
    return Q(*own, _connector=Q.OR)


def settlements(user: User, *, status: str = "", due_on: date | None = None) -> QuerySet[Settlement]:
    """`status` may also be `open`."""
    own = accounts(user).values_list("id", flat=True)
    rows = Settlement.objects.select_related("security", "seller__organisation", "buyer__organisation").order_by("-id")
    if user.role not in SUPERVISORS:
        ids = list(own)
        rows = rows.filter(Q(seller_id__in=ids) | Q(buyer_id__in=ids)).exclude(_hidden(user, "seller", "buyer"))
    if status:
        rows = rows.filter(status__in=OPEN if status == "open" else [status])
    return rows.filter(due_on=due_on) if due_on else rows


def list_held(now: datetime) -> QuerySet[Hold, Any]:
    """Returns the sources that must wait, such as those of a trade that is under review."""
    return Hold.objects.filter(until__gt=now).values("source")


def list_waiting_claims(*, only_outside: bool = False) -> set[str]:
    """Returns the sources of the open claims that pass on a note's payment that their payer has yet to get.

    With `only_outside` it counts only the payments that a confirmation closes.
    """
    claims = Settlement.objects.filter(status__in=OPEN, kind=Movement.CLAIM, titles=0)
    # What a brokerage makes good to its clients has already moved at the depository.
    claims = claims.exclude(source__endswith=":seller").exclude(source__endswith=":buyer")
    rows = list(claims.values_list("source", "security", "due_on", "buyer", "seller"))
    payments = Settlement.objects.filter(
        status__in=OPEN,
        kind__in=(Movement.INTEREST, Movement.REDEMPTION),
        security__in={row[1] for row in rows},
        seller__in={row[3] for row in rows},
        **({"at_depository": True} if only_outside else {}),
    )
    return find_waiting(map(Claim._make, rows), payments.values_list("security", "due_on", "seller"))


def settlement(user: User, settlement_id: int) -> Settlement:
    return get_object_or_404(settlements(user), id=settlement_id)


@dataclass(frozen=True)
class Party:
    """`account` is None where the user may not know it."""

    account: Account | None
    name: str
    lacks: str

    @property
    def lack(self) -> str:
        return str(Lack(self.lacks).label) if self.lacks else ""


@dataclass(frozen=True)
class Seen:
    row: Settlement
    seller: Party
    buyer: Party


def seen_by(user: User, row: Settlement) -> Seen:
    def party(account: Account, lacks: str) -> Party:
        if user.role in SUPERVISORS or account.organisation_id == user.organisation_id:
            return Party(account, str(account), lacks)
        is_issuer = row.kind != Movement.TRADE and row.security and row.security.issuer_id == account.organisation_id
        if account.organisation and (row.kind in _NAMED or is_issuer):
            return Party(None, account.organisation.code, lacks)
        return Party(None, gettext("Counterparty") if account.organisation else account.label, lacks)

    return Seen(row, party(row.seller, row.seller_lacks), party(row.buyer, row.buyer_lacks))


def loans(user: User) -> QuerySet[Loan]:
    own = accounts(user).values("id")
    rows = Loan.objects.filter(Q(lender__in=own) | Q(borrower__in=own)).exclude(_hidden(user, "lender", "borrower"))
    return with_state(rows)


def with_state(rows: QuerySet[Loan]) -> QuerySet[Loan]:
    """Adds what `loan_state` and `loan_return` read."""
    returns = Settlement.objects.filter(source=Concat(Value("loan:"), OuterRef("id"), output_field=CharField()))
    flags = {name: Exists(returns.filter(status=name)) for name in (Status.PENDING, Status.FAILED, Status.CANCELLED)}
    related = ("security", "answer", "lender__organisation", "borrower__organisation")
    rows = rows.annotate(**{f"is_{name}": flag for name, flag in flags.items()})
    recounts = Entry.objects.filter(
        security=OuterRef("security"),
        account=OuterRef("lender"),
        at__gt=OuterRef("offered_at"),
        transfer__kind=Movement.RIGHT,
    )
    rows = rows.annotate(is_recounted=Exists(recounts))
    latest = returns.filter(kind=Movement.RETURN).exclude(status=Status.REPLACED).order_by("-line")
    rows = rows.annotate(
        return_symbol=Subquery(latest.values("security__symbol")[:1]),
        return_titles=Subquery(latest.values("titles")[:1]),
        return_cash=Subquery(latest.values("cash")[:1]),
        return_day=Subquery(latest.values("due_on")[:1]),
    )
    return rows.select_related(*related).order_by("-id")


def loan(user: User, loan_id: int) -> Loan:
    return get_object_or_404(loans(user), id=loan_id)


def loan_state(loan: Any, today: date) -> LoanState:
    """Returns the state of a row that `with_state` gave."""
    if not hasattr(loan, "answer"):
        # Its titles were counted before any corporate action that has changed them since.
        stands = today == day_of(loan.offered_at) and not loan.is_recounted
        return LoanState.OFFERED if stands else LoanState.LAPSED
    if not loan.answer.is_accepted:
        return LoanState.DECLINED
    # A return at the depository never fails here.
    if loan.is_pending and loan.return_day and loan.return_day < today:
        return LoanState.OVERDUE
    states = {"is_failed": LoanState.OVERDUE, "is_pending": LoanState.RUNNING, "is_cancelled": LoanState.GIVEN_UP}
    return next((state for flag, state in states.items() if getattr(loan, flag)), LoanState.RETURNED)


@dataclass(frozen=True)
class Return:
    """What the borrower gives back. `cash` is the premium, and what the titles were paid meanwhile."""

    symbol: str
    titles: int
    cash: int
    due_on: date


def loan_return(loan: Any) -> Return:
    """Returns the return as corporate actions and payments have left it, for a row that `with_state` gave."""
    if loan.return_day:
        return Return(loan.return_symbol, int(loan.return_titles), -int(loan.return_cash), loan.return_day)
    is_accepted = hasattr(loan, "answer") and loan.answer.is_accepted
    # An accepted loan has no line left once its titles have ended, and it carried no cash.
    return Return(loan.security.symbol, 0 if is_accepted else loan.titles, loan.premium, loan.due_on)
