"""Takes new instructions, amendments and cancellations, from any channel.

Each gets a folio, even one that is refused. So a refusal is stored and committed first, and only then raised.
"""

import copy
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F
from msgspec.structs import asdict

from apps.core import idempotency
from apps.core.fingerprints import hashed_as
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.core.together import Together
from apps.custody.models import Security
from apps.exchange.models import Venue
from apps.exchange.queries import rates
from apps.exchange.rules.rates import Rate
from apps.exchange.rules.tickets import OrderTerms
from apps.exchange.services import inbox
from apps.orders.models import (
    AMENDABLE,
    Guidance,
    Happening,
    Instruction,
    Modality,
    Order,
    Policy,
    Purpose,
    Route,
    Slice,
)
from apps.orders.queries import clients
from apps.orders.services import checks, exposure, progress, records, slices
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import Origin
from apps.orders.services.seen import require_order_as_seen
from apps.participants.access import require
from apps.participants.models import User
from apps.routing.queries.markets import Market


@hashed_as(
    "Terms",
    "symbol side route type qty amount price limit mode tif until peak min_qty short venue method ground",
    optional="rate",
)
class Terms(OrderTerms, kw_only=True, frozen=True):
    """What a new instruction asks for. It has either a `qty` or an `amount`.

    `venue` is a code, and `ground` is an adviser's exception for the desk. `guidance` holds the terms that the client
    set for the `method`, as `rules.algorithms.TAKES` names them. A note's `rate` gives the price, and any `price` is
    then the one that a review showed for it.
    """

    symbol: str
    route: str = Route.BOOK
    qty: int | None = None
    amount: Decimal | None = None
    venue: str | None = None
    method: str | None = None
    ground: str | None = None
    guidance: dict[str, Any] | None = None
    rate: Rate | None = None


class _Request(NamedTuple):
    """A new instruction that waits for its firm's lock."""

    by: User
    account: str
    terms: Terms
    origin: Origin
    quoted: Mapping[str, Any]
    key: str
    fingerprint: str


def take_instruction(
    *, by: User, account: str, terms: Terms, origin: Origin, key: str, quoted: Mapping[str, Any] | None = None
) -> int:
    """Takes a new instruction, and returns its id. With `quoted`, it is refused unless its order has those rates."""
    records.require_giver(by)
    idempotency.check_key(key)
    guidance = sorted(terms.guidance.items()) if terms.guidance else []
    fingerprint = idempotency.fingerprint("instruction", account, terms, origin, *guidance)
    request = _Request(by, account, terms, origin, quoted or {}, key, fingerprint)
    instruction = _queues[by.organisation_id].do(request)
    records.raise_if_refused(instruction)
    return instruction.id


@transaction.atomic
def _take_queued(requests: Sequence[_Request]) -> list[Instruction]:
    """Takes, in one transaction, the requests that have queued for one firm. A retry gets its first instruction."""
    earlier = [records.claim_key(request.by, request.key, request.fingerprint) for request in requests]
    taken = []
    with locked(requests[0].by.organisation_id, savepoint=False) as firm:
        for request, instruction in zip(requests, earlier, strict=True):
            if instruction is None:
                instruction = _take_request(firm, request)
                records.answer_key(request.by, request.key, instruction)
            taken.append(instruction)
    return taken


# By brokerage.
_queues: dict[int, Together[_Request, Instruction]] = defaultdict(lambda: Together(_take_queued))


def _take_request(firm: Firm, request: _Request) -> Instruction:
    """Checks one new instruction, stores it, and sends its order or leaves it at the desk."""
    instruction = _draft_new(firm, request.by, request.account, request.terms, request.origin)
    try:
        order = _check_new(firm, instruction, request.terms, request.origin)
        require_order_as_seen(order, request.quoted)
    except Refusal as refusal:
        records.store_refusal(firm, instruction, refusal)
        return instruction

    if order.route == Route.BOOK:
        # Those that wait for the market have earlier folios.
        progress.release_held_orders(firm, order.security_id)
    records.accept_order(firm, instruction, order)
    progress.advance_orders(firm, [order])
    if request.terms.guidance:
        Guidance.objects.create(instruction=instruction, **request.terms.guidance)
    return instruction


def preview_instruction(*, by: User, account: str, terms: Terms, origin: Origin) -> tuple[Order, int]:
    """Returns the order that an instruction would make, and what that would commit. Only a refusal is recorded."""
    records.require_giver(by)
    with locked(by.organisation_id) as firm:
        instruction = _draft_new(firm, by, account, terms, origin)
        try:
            order = _check_new(firm, instruction, terms, origin)
            return order, exposure.count_needed(order)
        except Refusal as error:
            refusal = error
        records.store_refusal(firm, instruction, refusal)
    raise refusal


def _draft_new(firm: Firm, by: User, account: str, terms: Terms, origin: Origin) -> Instruction:
    """Returns the instruction as it was given. An unknown contract or symbol is kept as it was typed."""
    number = account.strip().upper()[:20]
    symbol = " ".join(terms.symbol.upper().split())[:20]
    fields = asdict(terms)
    del fields["venue"], fields["guidance"], fields["rate"]
    fields.update(
        account=number,
        symbol=symbol,
        qty=terms.qty or 0,
        short=terms.short or terms.type == "dynamic_short",
        mode=terms.mode or "",
        method=terms.method or "",
        ground=terms.ground or "",
    )
    instruction = records.draft_instruction(by, origin, Purpose.NEW, **fields)
    contract = clients.instructable_by_number(by, number)
    records.describe_subject(firm, instruction, contract, _find_security(symbol))
    return instruction


def _find_security(symbol: str) -> Security | None:
    found = Security.objects.raw("SELECT * FROM custody_security WHERE symbol = %s", [symbol])
    return next(iter(found), None)


def _check_new(firm: Firm, instruction: Instruction, terms: Terms, origin: Origin) -> Order:
    """Makes every check on a new instruction, and returns its order, which is not yet stored."""
    # First, so that the instruction can be stored whichever check refuses it.
    bad_figure = records.clear_unstorable_figures(instruction)

    contract = instruction.contract
    if contract is None:
        raise checks.unknown_account()
    instruction.person = checks.check_authority(instruction.by, contract, instruction, origin.person)
    checks.check_contract_in_force(firm, contract)

    security = instruction.security
    if security is None or not firm.market(security.id):
        raise Refusal("unknown_symbol", _("The firm cannot trade an instrument of this name."), attr="symbol")
    if terms.venue:
        instruction.venue = _require_venue(firm.market(security.id), terms.venue)

    if bad_figure:
        raise bad_figure
    if terms.rate:
        _price_by_rate(firm.market(security.id), instruction, terms.rate)
    if (terms.qty is None) == (terms.amount is None):
        raise Refusal("size_required", _("Give either a number of titles or an amount."), attr="qty")
    checks.check_route(firm, contract, instruction)
    if terms.guidance:
        checks.check_guidance(instruction, terms.guidance)

    order = records.draft_order(firm, instruction)
    checks.complete_and_check_terms(firm, order)
    exposure.require_no_opposite(order)
    exposure.require_cover(firm, order)
    return order


def _price_by_rate(market: Market, instruction: Instruction, rate: Rate) -> None:
    reviewed_price = instruction.price
    instruction.price = rates.find_price(market.main.listing, rate, instruction.side)
    instruction.rate = rate.figure
    if bad_figure := records.clear_unstorable_figures(instruction):
        raise bad_figure
    if reviewed_price not in (None, instruction.price):
        raise Conflict("changed_meanwhile", _("This rate now gives another price. Review it again."), attr="rate")


def _require_venue(market: Market, code: str) -> Venue:
    venue = market.find_venue(code)
    if venue is None:
        raise Refusal("unknown_venue", _("The firm cannot trade it on that venue."), attr="venue")
    return venue


def amend_order(
    *,
    by: User,
    order: Order,
    changes: dict[str, Any],
    origin: Origin,
    key: str,
    seen: Mapping[str, Any] | None = None,
    reviewed_qty: int | None = None,
) -> int:
    """Amends an order, and returns the id of the amendment's instruction.

    `changes` holds some of `AMENDABLE`, and its `qty` is the new total, with what has traded. The amendment is refused
    unless the order still has the values in `seen`, and would come to `reviewed_qty` titles.
    """
    records.require_giver(by)
    seen = seen or {}
    request = idempotency.fingerprint(
        "amend instruction", order.pk, sorted(changes.items()), origin, *sorted(seen.items())
    )
    with transaction.atomic():
        instruction = records.claim_key(by, key, request)
        if instruction is None:
            with locked(by.organisation_id) as firm:
                order = firm.load_order(order.pk)
                if isinstance(rate := changes.get("price"), Rate):
                    changes = changes | {"price": _find_amended_price(firm, order, rate)}
                instruction = _take_amendment(firm, by, order, changes, origin, seen, reviewed_qty)
            records.answer_key(by, key, instruction)
    records.raise_if_refused(instruction)
    return instruction.id


def _find_amended_price(firm: Firm, order: Order, rate: Rate) -> Decimal:
    if not (market := firm.market(order.security_id)):
        raise Refusal("unknown_symbol", _("The firm cannot trade an instrument of this name."), attr=rate.kind)
    return rates.find_price(market.main.listing, rate, order.side)


def _take_amendment(
    firm: Firm,
    by: User,
    order: Order,
    changes: dict[str, Any],
    origin: Origin,
    seen: Mapping[str, Any],
    reviewed_qty: int | None,
) -> Instruction:
    """Checks an amendment, stores it, and applies it to its order."""
    instruction = _draft_change(firm, by, order, origin, Purpose.AMEND, changes)
    try:
        amended = _check_amendment(firm, order, instruction, changes, origin, seen)
        if reviewed_qty:
            require_order_as_seen(amended, {"qty": reviewed_qty})
    except Refusal as refusal:
        records.store_refusal(firm, instruction, refusal)
        return instruction

    instruction.qty = amended.qty
    instruction.amount = amended.amount
    records.store_instruction(firm, instruction)
    keeps_turn = _only_shrinks(order, changes) and firm.brokerage.policy == Policy.MEXICO
    _apply_amendment(firm, order, amended, instruction, keeps_turn=keeps_turn)
    return instruction


def preview_amendment(
    *, by: User, order: Order, changes: dict[str, Any], origin: Origin, seen: Mapping[str, Any]
) -> tuple[Order, int]:
    """Returns the order as it would stand, and what the rest of it would commit. Only a refusal is recorded."""
    require(by.role in clients.GIVERS and by.organisation_id == order.brokerage_id)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        instruction = _draft_change(firm, by, order, origin, Purpose.AMEND, changes)
        try:
            amended = _check_amendment(firm, order, instruction, changes, origin, seen)
            return amended, exposure.count_needed(amended)
        except Refusal as error:
            refusal = error
        records.store_refusal(firm, instruction, refusal)
    raise refusal


def _draft_change(
    firm: Firm, by: User, order: Order, origin: Origin, purpose: str, changes: dict[str, Any]
) -> Instruction:
    """Returns an instruction about an order, with the order's terms but for the `changes`."""
    terms = {name: getattr(order, name) for name in records.ASKED}
    terms.update(changes)
    instruction = records.draft_instruction(by, origin, purpose, amends_id=order.pk, **terms)
    records.describe_subject(firm, instruction, order.contract, order.security)
    return instruction


def _check_change(order: Order, instruction: Instruction, origin: Origin) -> None:
    """Makes the checks that an amendment and a cancellation share, and writes down who gave the instruction."""
    by = instruction.by
    if order.contract is None or not clients.instructable(by).filter(id=order.contract.id).exists():
        raise checks.unknown_account()
    instruction.person = checks.check_authority(by, order.contract, instruction, origin.person)
    if obstacle := _find_obstacle_to_changing(order):
        raise obstacle


def _find_obstacle_to_changing(order: Order) -> Conflict | None:
    if not order.is_open or order.modality != Modality.INDIVIDUAL:
        return Conflict("not_open", _("The order has ended, or is already being cancelled."))
    return None


def find_obstacle_to_amending(order: Order) -> Conflict | None:
    """Returns the refusal that any amendment of it would meet."""
    if obstacle := _find_obstacle_to_changing(order):
        return obstacle
    if order.group_id:
        return Conflict("grouped", _("It is part of a global order. It can be cancelled, but not amended."))
    return None


def _list_changed_terms(order: Order, changes: dict[str, Any]) -> set[str]:
    return {name for name in AMENDABLE if name in changes and changes[name] != getattr(order, name)}


def _only_shrinks(order: Order, changes: dict[str, Any]) -> bool:
    return _list_changed_terms(order, changes) == {"qty"} and changes["qty"] < order.qty


def _check_amendment(
    firm: Firm, order: Order, instruction: Instruction, changes: dict[str, Any], origin: Origin, seen: Mapping[str, Any]
) -> Order:
    """Makes every check on an amendment, and returns a copy of the order as it would stand."""
    # First, so that the instruction can be stored whichever check refuses it.
    bad_figure = records.clear_unstorable_figures(instruction)
    _check_change(order, instruction, origin)
    require_order_as_seen(order, seen)
    if bad_figure:
        raise bad_figure
    changed_terms = _list_changed_terms(order, changes)
    if not changed_terms:
        raise inbox.refusal("nothing_to_amend")
    if obstacle := find_obstacle_to_amending(order):
        raise obstacle

    amended = copy.copy(order)
    for name in changed_terms:
        setattr(amended, name, changes[name])
    if "qty" in changed_terms or order.executed:
        amended.amount = None
    if "until" in changed_terms:
        amended.uncut_expires_at = None

    if not amended.amount and amended.qty <= order.executed:
        message = _("%(done)s titles have traded already. Give a larger total, or cancel the rest.")
        raise Conflict("already_traded", message, attr="qty", done=f"{order.executed:,}")
    if amended.type == "market_protected" and amended.price and order.route == Route.BOOK:
        raise Refusal("desk_only", _("Only an instruction to the desk may choose its protection."), attr="price")
    only_shrinks = _only_shrinks(order, changes)
    if only_shrinks:
        amended.peak = slices.cap_part(order.peak, amended.qty)
        amended.min_qty = slices.cap_part(order.min_qty, amended.qty)
    elif order.contract:
        checks.check_contract_in_force(firm, order.contract)
    checks.complete_and_check_terms(firm, amended, is_repriced=not only_shrinks)
    if "until" not in changed_terms:
        amended.expires_at = order.expires_at

    # What cannot be taken back would be the firm's surplus, at the client's choice.
    if amended.left < order.out and _is_locked_at_venue(firm, order):
        raise inbox.refusal("preassigned")
    exposure.require_no_opposite(amended)
    exposure.require_cover(firm, amended)
    return amended


def _is_locked_at_venue(firm: Firm, order: Order) -> bool:
    if order.type in ("at_close", "day_average"):
        return True
    return any(book.phase == "auction" for book in firm.market(order.security_id))


def _apply_amendment(firm: Firm, order: Order, amended: Order, instruction: Instruction, *, keeps_turn: bool) -> None:
    """Gives the order its amended terms, and shrinks or takes back the slices that are out."""
    if not keeps_turn:
        slices.withdraw_slices(firm, order)
        order.turn = instruction.folio
        order.is_started = False
    elif order.route == Route.BOOK:
        reduction = order.qty - amended.qty
        Slice.objects.filter(order=order, is_open=True).update(qty=F("qty") - reduction)
    elif amended.left < order.out:
        slices.withdraw_slices(firm, order)

    for name in (*AMENDABLE, "amount", "bound", "accrued", "expires_at", "uncut_expires_at"):
        setattr(order, name, getattr(amended, name))
    order.changed_at = firm.now
    order.save()
    firm.record(order, Happening.AMENDED, instruction.by, folio=instruction.folio, qty=order.qty, price=order.own_limit)
    if not keeps_turn:
        progress.stop_algorithm(firm, order, "order_amended")
    progress.advance_orders(firm, [order])


def cancel_order(*, by: User, order: Order, origin: Origin, key: str) -> int:
    """Cancels an order, and returns the id of the cancellation's instruction.

    What trades before the exchange hears of it is still the client's. A global order ends with any of its parts.
    """
    records.require_giver(by)
    request = idempotency.fingerprint("cancel instruction", order.pk, origin)
    with transaction.atomic():
        instruction = records.claim_key(by, key, request)
        if instruction is None:
            with locked(by.organisation_id) as firm:
                order = firm.load_order(order.pk)
                instruction = _take_cancellation(firm, by, order, origin)
            records.answer_key(by, key, instruction)
    records.raise_if_refused(instruction)
    return instruction.id


def _take_cancellation(firm: Firm, by: User, order: Order, origin: Origin) -> Instruction:
    """Checks a cancellation, stores it, and starts to take its order back."""
    instruction = _draft_change(firm, by, order, origin, Purpose.CANCEL, {})
    if order.group_id:
        order.group = firm.load_order(order.group_id)
    try:
        _check_change(order, instruction, origin)
        if obstacle := find_obstacle_to_cancelling(order):
            raise obstacle
    except Refusal as refusal:
        records.store_refusal(firm, instruction, refusal)
        return instruction

    records.store_instruction(firm, instruction)
    ending = [order]
    if order.group and order.group.is_open:
        ending.append(order.group)
    for one in ending:
        one.ending = "requested"
        firm.record(one, Happening.CANCEL_ASKED, by, folio=instruction.folio)
    progress.advance_orders(firm, ending)
    return instruction


def find_obstacle_to_cancelling(order: Order) -> Conflict | None:
    """Returns the refusal that its cancellation would meet."""
    if obstacle := _find_obstacle_to_changing(order):
        return obstacle
    if order.group and order.group.filled >= order.group.qty:
        message = _("All of it has traded in its global order, and only awaits the split. Nothing is left to cancel.")
        return Conflict("already_traded", message)
    return None
