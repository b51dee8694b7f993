"""Keeps what waits in a global or a package order in step with the corporate actions on its security."""

import copy

from django.db.models import Q

from apps.allocations.services import fills
from apps.clearing.models import Action
from apps.clearing.queries.actions import applied_since, restate_holding
from apps.orders.models import Order
from apps.orders.services import exposure, progress
from apps.orders.services.firm import Firm, locked


def follow_action(action: Action) -> None:
    """Sets aside again what waits for a split or an offer. The caller holds the whole ledger's lock."""
    is_waiting = Q(grouping__isnull=False, grouping__split_at=None) | Q(package__isnull=False, package__closed_at=None)
    pools = Order.objects.filter(is_waiting, security=action.security).order_by("pk")
    for brokerage_id, order_id in pools.values_list("brokerage", "pk"):
        with locked(brokerage_id) as firm:
            order = firm.load_order(order_id)
            fills.keep_aside(firm, order)
            sales = firm.load_matching(order.members.filter(side="sell"))
            progress.advance_orders(firm, sales)
            for part in sales:
                fills.keep_rights_aside(part)


def require_cover(firm: Firm, order: Order, *, source: Order) -> None:
    """Refuses an `order` that cannot take on titles traded for `source`. A sale delivers what they have become."""
    if order.sign > 0:
        exposure.require_cover(firm, order)
        return
    applied = applied_since(source.security_id, source.changed_at)
    for security_id, titles in restate_holding(order.security_id, order.qty, applied).items():
        restated = copy.copy(order)
        restated.security_id = security_id
        restated.qty = titles
        exposure.require_cover(firm, restated)
