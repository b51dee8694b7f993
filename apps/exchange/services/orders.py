"""A member's orders. Each function returns its command's id, by which the runner's answer is found."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string
from msgspec.structs import asdict, replace

from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.exchange.engine import admission, commands
from apps.exchange.engine.parameters import Rules
from apps.exchange.models import Listing, Membership, OrderType, VenueOrder
from apps.exchange.queries import market, rates
from apps.exchange.rules.limits import Limits
from apps.exchange.rules.rates import Rate
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import gate, inbox
from apps.participants.access import require
from apps.participants.models import Role, User

_MOVING = ("price", "limit", "min_qty", "until", "short_for", "folio", "standing_price")


def _spell_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """Returns the fields with decimals and times as text, which is how the engine takes them."""
    spelt = dict(fields)
    for name, value in fields.items():
        if isinstance(value, Decimal):
            spelt[name] = f"{value:f}"
        elif isinstance(value, datetime):
            spelt[name] = value.isoformat()
    return spelt


def build_command(member_id: int, listing: Listing, ticket: Ticket, rules: Rules | None = None) -> commands.Enter:
    """Returns the engine's command for a ticket, with no id yet. Refuses terms that the engine would on any day."""
    command = commands.Enter(id=0, symbol=listing.symbol, member=member_id, **_spell_fields(asdict(ticket)))
    with inbox.engine_checks():
        admission.read_order(command, listing.symbol, rules or market.rules_of(listing))
    return command


def check(*, by: User, listing: Listing, ticket: Ticket) -> commands.Enter:
    """Makes every check that can be made before an order reaches the book, and returns its command."""
    gate.require_purpose(gate.require_member(by, listing), ticket.short_for)
    _check_own(by.organisation_id, listing, ticket.side)
    command = build_command(by.organisation_id, listing, ticket)
    gate.check(listing, qty=ticket.qty, prices={"price": ticket.price, "limit": ticket.limit})
    gate.check_phase(listing, [phase for phase, kinds in admission.TAKEN_IN.items() if ticket.type in kinds])
    return command


def _check_own(member_id: int, listing: Listing, side: str) -> None:
    for name in settings.OWN_ORDER_CHECKS:
        import_string(name)(member_id, listing.security_id, side)


def enter(
    membership: Membership,
    listing: Listing,
    ticket: Ticket,
    *,
    user_id: int,
    is_agency: bool = False,
    filters: gate.Filter | None = None,
) -> int:
    """Sends an order that the caller has authorised. Returns its id, which is also its command's."""
    if ticket.short_for:
        gate.require_purpose(membership, ticket.short_for)
    command = build_command(membership.organisation_id, listing, ticket)
    filters = filters or gate.Filter(listing, clock.now())
    filters.check(qty=ticket.qty, prices={"price": ticket.price, "limit": ticket.limit})
    gate.count_message(membership, listing)
    order_id = inbox.next_id()
    command = replace(command, id=order_id)
    owner = {"organisation_id": membership.organisation_id, "user_id": user_id, "is_agency": is_agency}
    VenueOrder.objects.create(**_build_row(order_id, listing, ticket, filters.now, **owner))
    return inbox.send(listing.partition_id, command, order_id)


def _build_row(order_id: int, listing: Listing, ticket: Ticket, now: datetime, **owner: int) -> dict[str, Any]:
    terms = asdict(ticket)
    is_short = terms.pop("short") or ticket.type == "dynamic_short"
    terms["mode"] = ticket.mode or ""
    if not ticket.short_for:
        terms["short_for"] = "own" if is_short else ""
    return {"id": order_id, "listing_id": listing.id, "created_at": now, "open_qty": ticket.qty, **owner, **terms}


@transaction.atomic
def place(*, by: User, listing: Listing, ticket: Ticket, key: str, rate: Rate | None = None) -> int:
    """Sends a member's own order, and returns its id. A `rate` gives its price."""
    request = idempotency.fingerprint("order", listing.id, ticket, *([rate] if rate else []))
    if earlier := idempotency.claim(user_id=by.id, key=key, request=request):
        return earlier
    if rate:
        ticket = replace(ticket, price=rates.find_price(listing, rate, ticket.side))
    membership = gate.require_member(by, listing)
    _check_own(by.organisation_id, listing, ticket.side)
    order_id = enter(membership, listing, ticket, user_id=by.id)
    return idempotency.answer(user_id=by.id, key=key, given=order_id)


@transaction.atomic
def amend(
    *, by: User, order: VenueOrder, changes: dict[str, Any], key: str, seen: Mapping[str, object] | None = None
) -> int:
    """Sends an amendment, whose `changes` are fields of the engine's `amend`.

    `seen` holds the order's fields that the sender read, which the caller has compared with `order`. The engine
    refuses the amendment if one of them has moved by the time that it gets there.
    """
    _require_own(by, order)
    asked = dict(changes)
    if seen:
        asked["seen"] = sorted(seen.items())
    request = idempotency.fingerprint("amend", order.id, sorted(asked.items()))
    if earlier := idempotency.claim(user_id=by.id, key=key, request=request):
        return earlier

    if isinstance(rate := changes.get("price"), Rate):
        changes = changes | {"price": rates.find_price(order.listing, rate, order.side)}
    membership = gate.require_member(by, order.listing)
    gate.require_purpose(membership, changes.get("short_for"))
    if figures := _choose_figures_to_filter(order, changes):
        gate.check(order.listing, **figures)
        _check_own(by.organisation_id, order.listing, order.side)
    gate.count_message(membership, order.listing)
    audit.record(by, audit.Action.ORDER_AMEND_SENT, order.listing, order=order.id, **changes)
    command = commands.Amend(id=order.id, seen=_list_figures(order, seen or {}) or None, **_spell_fields(changes))
    command_id = inbox.send(order.listing.partition_id, command)
    return idempotency.answer(user_id=by.id, key=key, given=command_id)


def _list_figures(order: VenueOrder, names: Collection[str]) -> dict[str, Any]:
    """Returns those of the order's named fields that can move, as the engine knows them."""
    figures = {name: getattr(order, name) for name in _MOVING if name in names}
    if "open_qty" in names or "filled" in names:
        figures["qty"] = order.open_qty
    # To the engine it is a limit order at the price that it took.
    if order.type == OrderType.MARKET_TO_LIMIT and "price" in figures:
        figures["price"] = order.standing_price
    return _spell_fields(figures)


def _choose_figures_to_filter(order: VenueOrder, changes: dict[str, Any]) -> dict[str, Any] | None:
    """Returns the amended figures that must pass the filters, or None for an order that only shrinks."""
    qty = changes.get("qty") or order.open_qty - changes.get("less", 0)
    if not (changes.keys() - {"qty", "less"} or qty > order.open_qty):
        return None
    return {"qty": qty, "prices": {name: changes.get(name) or getattr(order, name) for name in ("price", "limit")}}


@transaction.atomic
def cancel(*, by: User, order: VenueOrder, key: str) -> int:
    """Sends the cancellation of a member's own order."""
    _require_own(by, order)
    request = idempotency.fingerprint("cancel", order.id)
    if earlier := idempotency.claim(user_id=by.id, key=key, request=request):
        return earlier
    audit.record(by, audit.Action.ORDER_CANCEL_SENT, order.listing, order=order.id)
    command_id = inbox.send(order.listing.partition_id, commands.Cancel(id=order.id))
    return idempotency.answer(user_id=by.id, key=key, given=command_id)


def _require_own(by: User, order: VenueOrder) -> None:
    require(by.role == Role.TRADER and by.organisation_id == order.organisation_id)
    if order.is_agency:
        raise Conflict("agency_order", _("This order comes from an instruction. Change or cancel the instruction."))


class Batch:
    """`place`, `amend` and `cancel` for up to `size` commands at one moment, with the same checks in the same order.

    What the checks read is read once, and `save` writes all at once. A command that is refused leaves nothing behind.
    The caller holds the transaction, and must itself tell a retry from a new command.
    """

    def __init__(self, *, by: User, size: int, now: datetime) -> None:
        self._by = by
        self._size = size
        self._now = now
        self._ids: list[int] = []
        self._orders: dict[int, dict[str, Any]] = {}
        self._commands: list[tuple[int, int, commands.Command]] = []
        # By venue: the member, what it had sent in this second, and what this batch adds.
        self._members: dict[int, Membership] = {}
        self._sent: dict[int, int] = {}
        self._added: Counter[int] = Counter()
        self._rules = cache(market.rules_of)
        self._filter = cache(lambda listing: gate.Filter(listing, now))
        self._check_own = cache(lambda listing, side: _check_own(by.organisation_id, listing, side))

    def place(self, listing: Listing, ticket: Ticket) -> int:
        member = self._member(listing)
        if ticket.short_for:
            gate.require_purpose(member, ticket.short_for)
        self._check_own(listing, ticket.side)
        command = build_command(member.organisation_id, listing, ticket, self._rules(listing))
        self._filter(listing).check(qty=ticket.qty, prices={"price": ticket.price, "limit": ticket.limit})
        self._count(member, self._filter(listing).limits)
        order_id = self._next_id()
        owner = {"organisation_id": member.organisation_id, "user_id": self._by.id}
        self._orders[order_id] = _build_row(order_id, listing, ticket, self._now, **owner)
        return self._send(listing, replace(command, id=order_id), order_id)

    def amend(self, order_id: int, listing: Listing, changes: dict[str, Any]) -> int:
        order = self._own(order_id, listing)
        member = self._member(listing)
        gate.require_purpose(member, changes.get("short_for"))
        if figures := _choose_figures_to_filter(order, changes):
            self._filter(listing).check(**figures)
            self._check_own(listing, order.side)
        self._count(member, market.limits_of(listing))
        audit.record(self._by, audit.Action.ORDER_AMEND_SENT, listing, order=order_id, **changes)
        return self._send(listing, commands.Amend(id=order_id, **_spell_fields(changes)), self._next_id())

    def cancel(self, order_id: int, listing: Listing) -> int:
        self._own(order_id, listing)
        audit.record(self._by, audit.Action.ORDER_CANCEL_SENT, listing, order=order_id)
        return self._send(listing, commands.Cancel(id=order_id), self._next_id())

    def save(self) -> None:
        for venue_id, count in self._added.items():
            gate.add_messages(self._members[venue_id], count)
        inbox.insert_all(VenueOrder, list(self._orders.values()))
        inbox.send_all(self._commands)

    def _member(self, listing: Listing) -> Membership:
        venue_id = listing.venue_id
        if venue_id not in self._members:
            member = gate.require_member(self._by, listing)
            self._sent[venue_id] = gate.add_messages(member, 0)
            self._members[venue_id] = member
        return self._members[venue_id]

    def _count(self, member: Membership, limits: Limits) -> None:
        gate.check_pace(member, limits, self._sent[member.venue_id] + self._added[member.venue_id] + 1)
        self._added[member.venue_id] += 1

    def _own(self, order_id: int, listing: Listing) -> VenueOrder:
        unsaved = self._orders.get(order_id)
        order = VenueOrder(**unsaved) if unsaved else VenueOrder.objects.get(id=order_id, listing=listing)
        _require_own(self._by, order)
        return order

    def _next_id(self) -> int:
        self._ids = self._ids or inbox.next_ids(max(1, self._size - len(self._commands)))[::-1]
        return self._ids.pop()

    def _send(self, listing: Listing, command: commands.Command, command_id: int) -> int:
        self._commands.append((command_id, listing.partition_id, command))
        return command_id
