"""Special trades: each member sees those that it is party to, and supervisors see all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from apps.core.calendar import day_of
from apps.core.money import divide_half_up, scaled, units
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.models import Inbox, Rejection, Special, SpecialKind, SpecialOutcome, SpecialState, Trade
from apps.exchange.queries.market import WATCHERS
from apps.exchange.rules.crosses import Result
from apps.participants.models import SUPERVISORS, Role, User

BLOCKS = (SpecialKind.BLOCK,)
CROSSES = (SpecialKind.CROSS, SpecialKind.EXCEPTION, SpecialKind.REGISTRATION)


class Entry(NamedTuple):
    """A line of the register. `outside_price` is the average of what a cross traded with better-priced orders."""

    special: Special
    state: SpecialState
    outcome: SpecialOutcome | None
    result: Result
    outside_price: Decimal | None

    @property
    def status(self) -> SpecialOutcome | SpecialState:
        return self.outcome or self.state

    @property
    def why(self) -> str:
        return why_rejected(self.special)


def _add_answers(rows: QuerySet[Special]) -> QuerySet[Special]:
    return rows.annotate(
        is_waiting=Exists(Inbox.objects.filter(id=OuterRef("command_id"))),
        refusal=Subquery(Rejection.objects.filter(id=OuterRef("command_id")).values("reason")),
    )


def specials(user: User, kinds: tuple[str, ...] = (*BLOCKS, *CROSSES)) -> QuerySet[Special]:
    if user.role not in WATCHERS:
        raise Http404
    rows = Special.objects.filter(kind__in=kinds).select_related("listing__venue", "buyer", "seller", "member")
    if user.role not in SUPERVISORS:
        rows = rows.filter(Q(buyer_id=user.organisation_id) | Q(seller_id=user.organisation_id))
    return _add_answers(rows).order_by("-id")


def with_answers() -> QuerySet[Special]:
    """Returns every member's, for the notices that their parties get."""
    return _add_answers(Special.objects.all())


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


def list_entries(rows: Iterable[Special], today: date) -> list[Entry]:
    """Returns rows that `specials` gave, each with what its trades say came of it."""
    rows = list(rows)
    ids = [row.id for row in rows]
    trades = defaultdict(list)
    for trade in Trade.objects.filter(Q(buy_order__in=ids) | Q(sell_order__in=ids)).select_related("cancellation"):
        for order_id in {trade.buy_order_id, trade.sell_order_id}:
            trades[order_id].append(trade)
    return [_make_entry(row, state(row, today), trades[row.id]) for row in rows]


def _make_entry(row: Special, reached: SpecialState, trades: Sequence[Trade]) -> Entry:
    if reached != SpecialState.DONE:
        return Entry(row, reached, None, Result(), None)
    standing = [trade for trade in trades if not trade.is_cancelled]
    outside = [trade for trade in standing if trade.buy_order_id != trade.sell_order_id]
    all_bought = sum(trade.qty for trade in trades if trade.buy_order_id == row.id)
    all_sold = sum(trade.qty for trade in trades if trade.sell_order_id == row.id)
    result = Result(
        crossed=sum(trade.qty for trade in standing if trade.buy_order_id == trade.sell_order_id),
        bought=sum(trade.qty for trade in outside if trade.buy_order_id == row.id),
        sold=sum(trade.qty for trade in outside if trade.sell_order_id == row.id),
        cancelled=abs(all_bought - all_sold),
        voided=sum(trade.qty for trade in trades if trade.is_cancelled),
    )
    return Entry(row, reached, _name_outcome(row.qty, result), result, _average_price(outside))


def _name_outcome(qty: int, result: Result) -> SpecialOutcome:
    if result.crossed == qty:
        return SpecialOutcome.TRADED
    if result.crossed:
        return SpecialOutcome.PARTLY_CROSSED
    return SpecialOutcome.NOT_CROSSED if result.bought or result.sold else SpecialOutcome.CANCELLED


def _average_price(trades: Sequence[Trade]) -> Decimal | None:
    if not trades:
        return None
    value = sum(trade.qty * units(trade.price, 4) for trade in trades)
    return scaled(divide_half_up(value, sum(trade.qty for trade in trades)), 4)
