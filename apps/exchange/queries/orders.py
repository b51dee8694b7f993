"""The one way to an order or a fill: its own member's traders."""

import time
from datetime import date
from typing import NamedTuple, TypeVar

from django.db.models import BigIntegerField, Exists, F, Func, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Cast, Coalesce
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core import lookups
from apps.core.calendar import at, end_of
from apps.core.refusals import Conflict
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.models import Inbox, Listing, Membership, Rejection, Side, Trade, VenueOrder
from apps.participants.models import Role, User

# Short, since it holds one of the web process's few threads.
LONGEST_WAIT = 0.5
Row = TypeVar("Row", VenueOrder, Trade)


class Fill(NamedTuple):
    trade: Trade
    side: Side
    order: int


def _member(user: User) -> int:
    if user.role != Role.TRADER:
        raise Http404
    return user.organisation_id


def describe(rows: QuerySet[VenueOrder]) -> QuerySet[VenueOrder]:
    """Prepares orders to be shown, the latest first and each with its `voided` titles."""
    own = Trade.objects.filter(Q(buy_order=OuterRef("id")) | Q(sell_order=OuterRef("id")))
    titles = own.filter(cancellation__isnull=False).annotate(titles=Func("qty", function="SUM")).values("titles")
    voided = Coalesce(Cast(Subquery(titles), BigIntegerField()), 0, output_field=BigIntegerField())
    counted = rows.annotate(voided=voided)  # type: ignore[no-redef]
    return counted.select_related("listing__venue").order_by("-id")


def orders(user: User) -> QuerySet[VenueOrder]:
    return describe(VenueOrder.objects.filter(organisation_id=_member(user)))


def orders_with_offers(user: User) -> QuerySet[VenueOrder]:
    """Adds what decides whether each can be amended or cancelled now: its book's `phase`, and `is_member`."""
    member = Membership.objects.filter(venue=OuterRef("listing__venue"), organisation=_member(user), is_active=True)
    return orders(user).annotate(phase=F("listing__quote__data__phase"), is_member=Exists(member))


def order(user: User, order_id: int) -> VenueOrder:
    return get_object_or_404(orders(user), id=order_id)


def own_trades(user: User) -> QuerySet[Trade]:
    mine = Q(buyer_id=_member(user)) | Q(seller_id=_member(user))
    return Trade.objects.filter(mine).select_related("listing__venue", "cancellation").order_by("-id")


def matching(rows: QuerySet[Row], *, symbol: str = "", day: date | None = None) -> QuerySet[Row]:
    """Orders or trades. The symbol may be only its start, like ACME for ACME A."""
    if symbol:
        rows = rows.filter(
            listing__in=list(Listing.objects.filter(lookups.match_start(symbol, "symbol")).values_list("id", flat=True))
        )
    when = "created_at" if rows.model is VenueOrder else "at"
    return rows.filter(**{f"{when}__gte": at(day, 0), f"{when}__lt": end_of(day)}) if day else rows


def fills_of(user: User, trade: Trade) -> list[Fill]:
    """Two for a cross. The other side's order and member are never given."""
    sides = [(Side.BUY, trade.buyer_id, trade.buy_order_id), (Side.SELL, trade.seller_id, trade.sell_order_id)]
    return [Fill(trade, side, order_id) for side, member, order_id in sides if member == user.organisation_id]


def is_answered(command_id: int) -> bool:
    """Waits a moment for the runner, and raises its refusal. If false, the command is safe and still waiting."""
    deadline = time.monotonic() + LONGEST_WAIT
    pause = 0.004
    while Inbox.objects.filter(id=command_id).exists():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause := min(0.05, 1.5 * pause))
    if rejection := Rejection.objects.filter(id=command_id).first():
        raise Conflict(rejection.reason, REFUSALS[rejection.reason], attr=rejection.field or None)
    return True
