"""Corporate actions and warrants are public to everyone with an account, and actions to a brokerage's people too."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.clearing.models import Action, ActionState, Exercise, Warrant, WarrantAdjustment
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Balance, Kind, Security
from apps.custody.queries import accounts
from apps.exchange.models import Quote
from apps.participants.models import Role, User


def actions(user: User) -> QuerySet[Action]:
    if user.viewing_role not in (*accounts.VIEWERS, Role.CLIENT, Role.ADVISER, Role.COMPLIANCE):
        raise Http404
    return Action.objects.select_related("security", "target").order_by("-ex_date", "-id")


def action(user: User, action_id: int) -> Action:
    return get_object_or_404(actions(user), id=action_id)


def balances(row: Action, among: QuerySet[Any, Any]) -> QuerySet[Balance]:
    """What the accounts with these ids have of its security, and of what it gives."""
    return accounts.held_in(among).filter(security__in=[row.security_id, row.target_id or row.security_id])


def adjustments(row: Action) -> QuerySet[WarrantAdjustment]:
    return row.adjustments.select_related("warrant__security")


def applied_since(security_id: int, moment: datetime) -> list[Action]:
    """Returns, in turn, the security's applied actions that reached the books after that moment."""
    rows = Action.objects.filter(security_id=security_id, started_at__gt=moment, applied_at__isnull=False)
    return list(rows.order_by("applied_at", "id"))


def restate_holding(security_id: int, titles: int, applied: Iterable[Action]) -> dict[int, int]:
    """Returns, by security, the titles that these became under those actions of theirs."""
    held = Counter({security_id: titles})
    for one in applied:
        becomes, _cash = one.right.of(security_id, held.pop(security_id, 0))
        held.update(becomes)
    return dict(+held)


def may_announce(user: User, security: Security) -> bool:
    return user.role == Role.OPERATOR or (user.role == Role.ISSUER and user.organisation_id == security.issuer_id)


def announceable(user: User) -> QuerySet[Security]:
    rows = accounts.securities().filter(kind__in=(Kind.EQUITY, Kind.TRACKER), listings__is_delisted=False).distinct()
    return rows if user.role == Role.OPERATOR else rows.filter(issuer_id=user.organisation_id)


def not_announced() -> Conflict:
    return Conflict("not_announced", _("It is already applied or withdrawn."))


def find_obstacle_to_subscribing(row: Action, today: date) -> Conflict | None:
    return None if row.is_open_on(today) else Conflict("not_open", _("This subscription is not open today."))


def find_obstacle_to_exercising(row: Warrant, today: date) -> Conflict | None:
    unapplied = (ActionState.ANNOUNCED, ActionState.ADJUSTING)
    changes = row.underlying.actions.filter(state__in=unapplied, ex_date__lte=today)
    trading = Quote.objects.filter(data__phase__in=["continuous", "auction"], listing__security=row.underlying)
    if today > row.expires_on or changes.exists() or not trading.exists():
        message = _("A warrant is exercised up to its expiry, while its underlying is trading.")
        return Conflict("not_in_session", message)
    return None


def warrants(user: User) -> QuerySet[Warrant]:
    if user.viewing_role not in accounts.VIEWERS:
        raise Http404
    return Warrant.objects.select_related("security", "underlying").order_by("-expires_on", "security__symbol")


def warrant(user: User, security_id: int) -> Warrant:
    return get_object_or_404(warrants(user), security_id=security_id)


def exercises(user: User) -> QuerySet[Exercise]:
    rows = Exercise.objects.filter(account__in=accounts.accounts(user).values("id"))
    return rows.select_related("warrant__security", "account__organisation").order_by("-id")
