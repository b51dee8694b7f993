"""Special trades: each member sees those that it is party to, and supervisors see all."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from apps.core.calendar import day_of
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.models import Inbox, Rejection, Special, SpecialKind, SpecialState
from apps.exchange.queries.market import SUPERVISORS, WATCHERS
from apps.participants.models import Role, User

BLOCKS = (SpecialKind.BLOCK,)
CROSSES = (SpecialKind.CROSS, SpecialKind.EXCEPTION, SpecialKind.REGISTRATION)


def specials(user: User, kinds: tuple[str, ...] = (*BLOCKS, *CROSSES)) -> QuerySet[Special]:
    if user.role not in WATCHERS:
        raise Http404
    rows = Special.objects.filter(kind__in=kinds).select_related("listing__venue", "buyer", "seller", "member")
    if user.role not in SUPERVISORS:
        rows = rows.filter(Q(buyer_id=user.organisation_id) | Q(seller_id=user.organisation_id))
    return rows.annotate(
        is_waiting=Exists(Inbox.objects.filter(id=OuterRef("command_id"))),
        refusal=Subquery(Rejection.objects.filter(id=OuterRef("command_id")).values("reason")),
    ).order_by("-id")


def special(user: User, special_id: int, kinds: tuple[str, ...]) -> Special:
    return get_object_or_404(specials(user, kinds), id=special_id)


def command_of(user: User, special_id: int) -> int | None:
    """None until it is sent to the engine."""
    return specials(user).values_list("command_id", flat=True).get(id=special_id)


def awaiting_the_exchange(user: User) -> QuerySet[Special]:
    return specials(user, (SpecialKind.REGISTRATION,)).filter(command_id=None, is_declined=False, is_lapsed=False)


def state(row: Any, today: date) -> SpecialState:
    """Of a row that `specials` gave. A block is on offer for its day, and a registration until it is answered."""
    if row.command_id:
        return SpecialState.PENDING if row.is_waiting else SpecialState.REJECTED if row.refusal else SpecialState.DONE
    if row.is_declined:
        return SpecialState.DECLINED
    if row.is_lapsed or (row.kind == SpecialKind.BLOCK and day_of(row.at) < today):
        return SpecialState.LAPSED
    return SpecialState.PROPOSED


def why_rejected(row: Any) -> str:
    return gettext(REFUSALS[row.refusal]) if row.refusal else ""


def may_accept(user: User, row: Special) -> bool:
    if row.kind == SpecialKind.REGISTRATION:
        return user.role == Role.OPERATOR
    return user.role == Role.TRADER and row.is_between_two and user.organisation_id == row.counterpart_id
