"""Keeps each live order within its contract's dates, and gives back what a later end allows."""

from datetime import datetime

from apps.core.calendar import end_of
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.orders import letters
from apps.orders.models import LIVE, Contract, Happening, Order
from apps.orders.queries.clients import people_of
from apps.orders.services.firm import Firm


def fit_orders_to_contract(firm: Firm, contract: Contract) -> None:
    """Moves the expiry of each order that the contract's end now cuts, or no longer cuts, and tells its people.

    Refuses a start that would leave an open order with no contract in force.
    """
    latest = end_of(contract.ends_on) if contract.ends_on else None
    orders = firm.load_matching(contract.orders.filter(status__in=LIVE, ending="").order_by("turn"))
    if orders and contract.starts_on > firm.today:
        message = _("Folio %(folio)s is still open, so the contract cannot start after today.")
        raise Conflict("orders_open", message, attr="starts_on", folio=orders[0].instruction.folio)
    for order in orders:
        if _limit_expiry(firm, order, latest):
            facts = {"order": order.pk, "folio": order.instruction.folio, "expires": order.expires_at.isoformat()}
            notify(people_of(contract), letters.expiry_moved, **facts)
    for group in firm.load_orders({order.group_id for order in orders if order.group_id}):
        if group.is_open:
            parts = firm.load_matching(group.members.all())
            _limit_expiry(firm, group, min(part.expires_at for part in parts))


def _limit_expiry(firm: Firm, order: Order, latest: datetime | None) -> bool:
    """Makes it expire when it was given to, or at `latest` if that is sooner. Returns whether that moved it."""
    given = order.uncut_expires_at or order.expires_at
    expires_at = min(given, latest or given)
    if expires_at == order.expires_at or order.expires_at <= firm.now:
        return False
    kind = Happening.SHORTENED if expires_at < order.expires_at else Happening.RESTORED
    order.expires_at = expires_at
    order.uncut_expires_at = given if expires_at < given else None
    order.due_at = firm.now
    order.save(update_fields=["expires_at", "uncut_expires_at", "due_at"])
    firm.record(order, kind, expires=expires_at.isoformat())
    return True
