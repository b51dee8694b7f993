"""A member's orders. Each function returns its command's id, by which the runner's answer is found."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from apps.core import audit, clock, idempotency
from apps.exchange.engine import admission, commands
from apps.exchange.models import Listing, Order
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


def check(*, by: User, listing: Listing, ticket: Ticket) -> commands.Order:
    """All that can be refused without the book."""
    gate.require_member(by, listing)
    return _checked(by, listing, ticket)


def _checked(by: User, listing: Listing, ticket: Ticket) -> commands.Order:
    command = commands.Order(id=0, symbol=listing.symbol, member=by.organisation_id, **_as_text(asdict(ticket)))
    with inbox.engine_checks():
        admission.read_order(command, listing.symbol, market.rules_of(listing))
    gate.check(listing, qty=ticket.qty, prices={"price": ticket.price, "limit": ticket.limit})
    return command


def place(*, by: User, listing: Listing, ticket: Ticket, key: str) -> int:
    """The command's id is also the order's."""

    def act() -> int:
        membership, command = gate.require_member(by, listing), _checked(by, listing, ticket)
        gate.count_message(membership, listing)
        command = replace(command, id=(order_id := inbox.next_id()))
        is_short = ticket.short or ticket.type == "dynamic_short"
        terms = asdict(ticket) | {"mode": ticket.mode or "", "short_for": ticket.short_for or "own" * is_short}
        del terms["short"]
        owner = {"organisation_id": by.organisation_id, "user": by}
        Order.objects.create(
            id=order_id, listing=listing, created_at=clock.now(), open_qty=ticket.qty, **owner, **terms
        )
        return inbox.send(listing.partition_id, command, order_id)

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
