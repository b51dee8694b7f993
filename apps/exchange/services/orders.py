"""A member's orders. Each function returns its command's id, by which the runner's answer is found."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string
from msgspec.structs import replace

from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.exchange.engine import admission, commands
from apps.exchange.engine.parameters import Rules
from apps.exchange.models import Listing, Membership, Order
from apps.exchange.queries import market
from apps.exchange.services import gate, inbox
from apps.participants.access import require
from apps.participants.models import Role, User


@dataclass(frozen=True, kw_only=True)
class Ticket:
    side: str
    qty: int
    type: str = "limit"
    price: Decimal | None = None
    limit: Decimal | None = None
    mode: str | None = None
    tif: str = "day"
    until: datetime | None = None
    peak: int | None = None
    min_qty: int | None = None
    short: bool = False
    short_for: str | None = None


def _as_text(fields: dict[str, Any]) -> dict[str, Any]:
    def text(value: Any) -> Any:
        return (
            f"{value:f}" if isinstance(value, Decimal) else value.isoformat() if isinstance(value, datetime) else value
        )

    return {name: text(value) for name, value in fields.items()}


def read(member_id: int, listing: Listing, ticket: Ticket, rules: Rules | None = None) -> commands.Order:
    """Refuses terms that the engine would refuse on any day."""
    command = commands.Order(id=0, symbol=listing.symbol, member=member_id, **_as_text(vars(ticket)))
    with inbox.engine_checks():
        admission.read_order(command, listing.symbol, rules or market.rules_of(listing))
    return command


def check(*, by: User, listing: Listing, ticket: Ticket) -> commands.Order:
    """All that can be refused without the book."""
    gate.require_member(by, listing)
    _check_own(by.organisation_id, listing, ticket.side)
    return _checked(by.organisation_id, listing, ticket)


def _check_own(member_id: int, listing: Listing, side: str) -> None:
    for name in settings.OWN_ORDER_CHECKS:
        import_string(name)(member_id, listing.security_id, side)


def _checked(member_id: int, listing: Listing, ticket: Ticket) -> commands.Order:
    command = read(member_id, listing, ticket)
    gate.check(listing, qty=ticket.qty, prices={"price": ticket.price, "limit": ticket.limit})
    return command


def enter(membership: Membership, listing: Listing, ticket: Ticket, *, user_id: int, is_agency: bool = False) -> int:
    """The caller has authorised it. The command's id is also the order's."""
    command = _checked(membership.organisation_id, listing, ticket)
    gate.count_message(membership, listing)
    command = replace(command, id=(order_id := inbox.next_id()))
    is_short = ticket.short or ticket.type == "dynamic_short"
    terms = vars(ticket) | {"mode": ticket.mode or "", "short_for": ticket.short_for or "own" * is_short}
    del terms["short"]
    owner = {"organisation_id": membership.organisation_id, "user_id": user_id, "is_agency": is_agency}
    Order.objects.create(id=order_id, listing=listing, created_at=clock.now(), open_qty=ticket.qty, **owner, **terms)
    return inbox.send(listing.partition_id, command, order_id)


def place(*, by: User, listing: Listing, ticket: Ticket, key: str) -> int:
    def act() -> int:
        membership = gate.require_member(by, listing)
        _check_own(by.organisation_id, listing, ticket.side)
        return enter(membership, listing, ticket, user_id=by.id)

    request = idempotency.fingerprint("order", listing.id, ticket)
    return idempotency.once(user_id=by.id, key=key, request=request, action=act)


def amend(*, by: User, order: Order, changes: dict[str, Any], key: str) -> int:
    """`changes` holds fields of the engine's `amend`."""
    _require_own(by, order)

    def act() -> int:
        membership, qty = gate.require_member(by, order.listing), changes.get("qty") or order.open_qty
        # An order that only shrinks passes, even if the market has since left it outside a filter.
        if changes.keys() - {"qty"} or qty > order.open_qty:
            prices = {name: changes.get(name) or getattr(order, name) for name in ("price", "limit")}
            gate.check(order.listing, qty=qty, prices=prices)
            _check_own(by.organisation_id, order.listing, order.side)
        gate.count_message(membership, order.listing)
        audit.record(by, audit.Action.ORDER_AMEND_SENT, order.listing, order=order.id, **changes)
        return inbox.send(order.listing.partition_id, commands.Amend(id=order.id, **_as_text(changes)))

    request = idempotency.fingerprint("amend", order.id, sorted(changes.items()))
    return idempotency.once(user_id=by.id, key=key, request=request, action=act)


def cancel(*, by: User, order: Order, key: str) -> int:
    _require_own(by, order)

    def act() -> int:
        audit.record(by, audit.Action.ORDER_CANCEL_SENT, order.listing, order=order.id)
        return inbox.send(order.listing.partition_id, commands.Cancel(id=order.id))

    return idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("cancel", order.id), action=act)


def _require_own(by: User, order: Order) -> None:
    require(by.role == Role.TRADER and by.organisation_id == order.organisation_id)
    if order.is_agency:
        raise Conflict("agency_order", _("This order comes from an instruction. Change or cancel the instruction."))
