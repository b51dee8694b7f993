"""Global orders: several instructions worked as one, and split once it ends."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from apps.allocations import letters
from apps.allocations.models import Basis, Duty, Grouping
from apps.allocations.queries import groups as queries
from apps.allocations.rules import grouping, split
from apps.allocations.services import deadlines, fills, pools
from apps.core import idempotency
from apps.core.calendar import day_of
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.orders.models import LIVE, Channel, Contract, Happening, Instruction, Modality, Order, Purpose, Route
from apps.orders.queries import clients
from apps.orders.services import checks, desk, exposure, progress, records
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import Origin
from apps.orders.services.seen import require_order_as_seen
from apps.participants.access import require
from apps.participants.models import Role, User

MOST_PARTS = 2000
_SAME = ("security_id", "side", "type", "price", "limit", "mode", "short", "venue_id")


class _Claim(NamedTuple):
    """Titles of a global order that go to a contract, under one of its parts."""

    part: Order
    contract: Contract
    qty: int


def _get_contract(order: Order) -> Contract:
    assert order.contract is not None
    return order.contract


def _describe_part(order: Order) -> grouping.Part:
    contract = _get_contract(order)
    terms = tuple(getattr(order, name) for name in _SAME)
    known = contract.people.filter(is_active=True).values_list("user", "tax_id")
    people = frozenset(one for user, rfc in [*known, (None, contract.client.tax_id)] for one in (user, rfc) if one)
    return grouping.Part(
        contract.id, contract.client_id, contract.client.kind, contract.is_discretionary, people, terms
    )


@idempotency.keyed("apps.allocations.services.groups.group", "orders is_directed", optional="seen")
def group_orders(
    *,
    by: User,
    orders: Sequence[int],
    is_directed: bool = False,
    seen: Mapping[str, Mapping[str, Any]] | None = None,
    key: str,
) -> int:
    """Makes a global order, and returns its id. It takes its latest part's turn, so that no part gains a place.

    It is refused unless each part still has the values that `seen` holds under its id.
    """
    require(by.role == Role.TRADER)
    with locked(by.organisation_id) as firm:
        parts = firm.load_matching(queries.free(firm.id).filter(pk__in=orders[:MOST_PARTS]).order_by("turn"))
        if not parts or len(parts) != len(set(orders)) or not firm.market(parts[0].security_id):
            message = _("Only orders that wait at the desk, not yet started, can be grouped.")
            raise Conflict("not_at_desk", message, attr="orders")
        for part in parts:
            require_order_as_seen(part, (seen or {}).get(str(part.pk), {}))
        if any(part.peak or part.min_qty for part in parts):
            message = _("An order with a visible part or a minimum is worked alone.")
            raise Refusal("not_groupable", message, attr="orders")
        first = parts[0]
        grouping.check([_describe_part(part) for part in parts], first.security.kind, is_directed=is_directed)
        terms = {name: getattr(first, name) for name in _SAME[1:]}
        qty = sum(part.left for part in parts)
        instruction = records.draft_instruction(
            by, Origin(Channel.WEB), Purpose.GLOBAL, route=Route.DESK, qty=qty, person=by.name, **terms
        )
        records.describe_subject(firm, instruction, None, first.security)
        order = records.draft_order(
            firm, instruction, modality=Modality.GLOBAL, turn=parts[-1].turn, accrued=Decimal(0)
        )
        order.rank = max(part.rank for part in parts)
        bounds = [exposure.refresh_protection(firm, part) for part in parts]
        order.bound = min(bounds) if order.sign > 0 else max(bounds)
        deadline = deadlines.find_evening_deadline(firm.now) if is_directed else None
        order.expires_at = min(checks.find_expiry(firm, order), *(part.expires_at for part in parts))
        if deadline:
            order.expires_at = min(order.expires_at, deadline)
        records.accept_order(firm, instruction, order)
        Grouping.objects.create(order=order, deadline=deadline).parts.set(parts)
        for part in parts:
            part.group = order
            firm.record(part, Happening.GROUPED, by, folio=instruction.folio)
        progress.advance_orders(firm, [order, *parts])
        return order.pk


def end_global_order(*, by: User, order: Order) -> None:
    """Ends a global order. What has traded is split, and the rest goes back to the desk. A repeat is harmless."""
    desk.require_trader(by, order)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        if order.is_open and order.modality == Modality.GLOBAL:
            order.ending = "requested"
            firm.record(order, Happening.CANCEL_ASKED, by)
            progress.advance_orders(firm, [order])
            split_due(firm)


def find_due(now: datetime) -> QuerySet[Grouping]:
    """Returns the global orders that have ended, and await nothing more for their split."""
    is_ready = Q(deadline=None) | Q(deadline__lte=now) | Q(order__filled=0)
    return Grouping.objects.filter(is_ready, split_at=None).exclude(order__status__in=LIVE)


def ask_for_split(found: Grouping) -> None:
    """Tells the client, once, that its order has ended and its split is awaited."""
    with locked(found.order.brokerage_id) as firm:
        found.refresh_from_db()
        if not (found.asked_at or found.split_at):
            _ask_client(firm, found)


def _ask_client(firm: Firm, found: Grouping) -> bool:
    """Asks the client to direct the split, and returns whether there was time left to.

    An order that could trade up to its deadline gets a later one.
    """
    assert found.deadline
    if found.order.expires_at > found.deadline - deadlines.TO_ANSWER and day_of(found.deadline) == firm.today:
        found.deadline = max(found.deadline, deadlines.find_evening_deadline(firm.now))
    if firm.now >= found.deadline:
        return False
    found.asked_at = firm.now
    found.save(update_fields=["deadline", "asked_at"])
    notify(queries.directors(found), letters.to_direct, order=found.pk, symbol=found.order.instruction.symbol)
    return True


def split_due(firm: Firm) -> None:
    """Splits, as they were ordered, the firm's global orders that await nothing more."""
    for found in find_due(firm.now).filter(order__brokerage_id=firm.id).order_by("pk"):
        order = firm.load_order(found.pk)
        parts = firm.load_matching(found.parts.order_by("turn"))
        if found.deadline and order.filled:
            if found.asked_at:
                deadlines.record_miss(firm.id, Duty.SPLIT, found.deadline, order=order)
            elif _ask_client(firm, found):
                continue
        _split_fills(firm, found, parts, [_Claim(part, _get_contract(part), part.left) for part in parts])


def _split_fills(firm: Firm, found: Grouping, parts: list[Order], claims: Sequence[_Claim]) -> None:
    """Allocates a global order's executions among the claims, price by price, and frees its parts."""
    waiting = sorted(fills.list_unallocated(firm.load_order(found.pk)), key=lambda one: one[0].price)
    by_price = [list(same) for _price, same in groupby(waiting, key=lambda one: one[0].price)]
    table = split.split([claim.qty for claim in claims], [sum(qty for _one, qty in same) for same in by_price])
    shares = []
    for column, same in enumerate(by_price):
        for claim, source, qty in split.in_turn([row[column] for row in table], [qty for _one, qty in same]):
            part, contract, _wanted = claims[claim]
            part.executed += qty
            shares.append(fills.Share(part, contract, same[source][0], qty, Basis.GLOBAL))
    fills.book_shares(firm, sorted(shares, key=lambda share: (share.execution.id, share.order.turn)))
    fills.keep_aside(firm, firm.load_order(found.pk))
    for part in parts:
        part.group = None
        if part.sign < 0:
            fills.keep_rights_aside(part)
        firm.record(part, Happening.UNGROUPED)
    progress.advance_orders(firm, parts)
    found.split_at = firm.now
    found.save()


@idempotency.keyed("apps.allocations.services.groups.direct", "order shares origin")
def direct_split(*, by: User, order: Order, shares: Mapping[str, int], origin: Origin, key: str) -> int:
    """Splits a global order as its client says, by contract number. Each account gets the same mix of prices."""
    require(by.role in clients.GIVERS and by.organisation_id == order.brokerage_id)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        found = Grouping.objects.get(pk=order.pk)
        parts = firm.load_matching(found.parts.order_by("turn"))
        contracts = {_get_contract(part).id for part in parts}
        require(clients.instructable(by).filter(id__in=contracts).count() == len(contracts))
        if obstacle := queries.find_obstacle_to_directing(found, firm.now):
            raise obstacle
        told = Instruction(channel=origin.channel, reference=origin.reference)
        person = checks.check_authority(by, _get_contract(parts[0]), told, origin.person)
        found.directed_by = f"{person} {origin.reference}".strip()
        wanted = {number.upper(): qty for number, qty in shares.items() if qty > 0 and number.isprintable()}
        if not sum(wanted.values()) == sum(shares.values()) == order.filled:
            message = _("The titles must add up to the %(filled)s that traded.")
            raise Refusal("shares_invalid", message, attr="shares", filled=f"{order.filled:,}")
        claims = _list_claims(firm, by, parts, wanted)
        for one in (order, *parts):
            firm.record(one, Happening.DIRECTED, by, person=person, channel=origin.channel, reference=origin.reference)
        _split_fills(firm, found, parts, claims)
        return order.pk


def _list_claims(firm: Firm, by: User, parts: list[Order], shares: dict[str, int]) -> list[_Claim]:
    """Returns which part serves each contract's titles, starting with the contract's own orders.

    An institution may move the rest to others of its contracts.
    """
    contracts = {one.number: one for one in clients.instructable(by).filter(number__in=shares)}
    room = {part.pk: part.left for part in parts}
    claims = []
    unserved = {}
    for number, wanted in shares.items():
        if number not in contracts:
            raise checks.unknown_account()
        contract = contracts[number]
        own = _claim_room(contract, wanted, [part for part in parts if part.contract_id == contract.id], room)
        claims += own
        if rest := wanted - sum(claim.qty for claim in own):
            unserved[number] = rest

    for number, qty in unserved.items():
        contract = contracts[number]
        first = parts[0]
        if contract.client_id != _get_contract(first).client_id or contract.client.kind not in grouping.INSTITUTIONS:
            message = _("Contract %(number)s did not order that many.")
            raise Refusal("more_than_ordered", message, attr="shares", number=number)
        checks.check_contract_in_force(firm, contract)
        same = {name: getattr(first, name) for name in (*_SAME, "bound", "accrued")}
        # Titles that change contract are charged at the rates of the order that they come from.
        rates = {name: max(getattr(part, name) for part in parts) for name in ("commission_pct", "iva_pct")}
        pools.require_cover(firm, Order(contract=contract, qty=qty, **same, **rates), source=first)
        claims += _claim_room(contract, qty, parts, room)
    return claims


def _claim_room(contract: Contract, wanted: int, parts: list[Order], room: dict[int, int]) -> list[_Claim]:
    """Claims up to `wanted` titles from these parts, in turn, and takes them out of each part's `room`."""
    claims = []
    for part in parts:
        if qty := min(wanted, room[part.pk]):
            claims.append(_Claim(part, contract, qty))
            wanted -= qty
            room[part.pk] -= qty
    return claims
