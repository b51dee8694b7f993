"""What falls due with time: expiries, orders that wait for the market, algorithms, and corporate actions."""

from datetime import datetime, timedelta

from django.db.models import Exists, F, OuterRef, QuerySet

from apps.clearing.models import Action, ActionKind
from apps.exchange.models import Listing
from apps.orders.models import LIVE, Order, Status
from apps.orders.services import algorithms, progress
from apps.orders.services.firm import Firm

MOST_AT_ONCE = 500
_RECENT = timedelta(days=10)


def _find_adjusted_orders(now: datetime) -> QuerySet[Order]:
    """Returns the open orders that were given before their security's price was adjusted.

    The exchange cancels what rests there at an adjustment, and what waits here is just as stale.
    """
    recent = Action.objects.filter(started_at__gt=now - _RECENT).exclude(commands=[])
    # These two leave the price, and so the book, as it was.
    recent = recent.exclude(kind=ActionKind.CASH_DIVIDEND)
    recent = recent.exclude(kind=ActionKind.SUBSCRIPTION, amount__gte=F("base_price"))
    since = recent.filter(security=OuterRef("security"), started_at__gt=OuterRef("changed_at"))
    repaid = Listing.objects.filter(face_changed_at__gt=now - _RECENT)
    repaid_since = repaid.filter(security=OuterRef("security"), face_changed_at__gt=OuterRef("changed_at"))
    securities = list(recent.values_list("security").union(repaid.values_list("security")))
    return Order.objects.filter(
        Exists(since) | Exists(repaid_since), status__in=LIVE, ending="", security__in=[one for (one,) in securities]
    )


def _list_firms(orders: QuerySet[Order]) -> QuerySet[Order, int]:
    return orders.values_list("brokerage", flat=True).distinct()


def find_firms_with_work(now: datetime) -> set[int]:
    """Returns the brokerages that have an order that is due, held or stale."""
    due = _list_firms(Order.objects.filter(due_at__lte=now))
    held = _list_firms(Order.objects.filter(status=Status.HELD))
    return {*due, *held, *_list_firms(_find_adjusted_orders(now))}


def do_due_work(firm: Firm) -> None:
    """Ends a firm's stale orders, advances those that are due, sends the held ones and runs the algorithms."""
    stale = firm.load_matching(_find_adjusted_orders(firm.now))
    for order in stale:
        order.ending = "adjusted"
    due = Order.objects.filter(brokerage_id=firm.id, due_at__lte=firm.now).order_by("due_at")
    orders = stale + firm.load_orders(due.values_list("pk", flat=True)[:MOST_AT_ONCE])
    progress.advance_orders(firm, orders)
    progress.release_held_orders(firm)
    algorithms.run_algorithms(firm, orders)
