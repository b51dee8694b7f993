"""Takes instructions. Each gets a folio, even one that is refused, and each function returns its id."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import F

from apps.core.fingerprints import hashed_as
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.exchange.services import inbox
from apps.orders.models import (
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
from apps.orders.services import checks, exposure, progress, slices
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import (
    AMENDABLE,
    ASKED,
    Origin,
    accept_order,
    clear_unstorable_figures,
    describe_subject,
    draft_instruction,
    draft_order,
    recorded,
    store_instruction,
    store_refusal,
)
from apps.orders.services.seen import require_order_as_seen
from apps.participants.access import require
from apps.participants.models import User


@hashed_as(
    "Terms", "symbol side route type qty amount price limit mode tif until peak min_qty short venue method ground"
)
@dataclass(frozen=True, kw_only=True)
class Terms:
    """Give `qty` or `amount`. `venue` is a code, and `ground` an adviser's exception for the desk.

    `guidance` holds the terms that the client set for the `method`, as `rules.algorithms.TAKES` names them.
    """

    symbol: str
    side: str
    route: str = Route.BOOK
    type: str = "limit"
    qty: int | None = None
    amount: Decimal | None = None
    price: Decimal | None = None
    limit: Decimal | None = None
    mode: str | None = None
    tif: str = "day"
    until: datetime | None = None
    peak: int | None = None
    min_qty: int | None = None
    short: bool = False
    venue: str | None = None
    method: str | None = None
    ground: str | None = None
    guidance: dict[str, Any] | None = None


def _checked(firm: Firm, by: User, instruction: Instruction, terms: Terms, origin: Origin) -> Order:
    unfit, contract, security = clear_unstorable_figures(instruction), instruction.contract, instruction.security
    describe_subject(firm, instruction, contract, security)
    if contract is None:
        raise checks.unknown_account()
    instruction.person = checks.check_authority(by, contract, instruction, origin.person)
    checks.check_contract_in_force(firm, contract)
    if security is None or not (market := firm.market(security.id)):
        raise Refusal("unknown_symbol", _("The firm cannot trade an instrument of this name."), attr="symbol")
    if terms.venue:
        instruction.venue = next((book.venue for book in market if book.venue.code == terms.venue.upper()), None)
        if instruction.venue is None:
            raise Refusal("unknown_venue", _("The firm cannot trade it on that venue."), attr="venue")
    if unfit:
        raise unfit
    if (terms.qty is None) == (terms.amount is None):
        raise Refusal("size_required", _("Give either a number of titles or an amount."), attr="qty")
    checks.check_route(firm, by, contract, instruction)
    if terms.guidance:
        checks.check_guidance(instruction, terms.guidance)
    checks.complete_and_check_terms(firm, order := draft_order(firm, instruction))
    exposure.require_no_opposite(order)
    exposure.require_cover(firm, order)
    return order


def _find_security(symbol: str) -> Security | None:
    return Security.objects.filter(symbol=_tidy_symbol(symbol)).first()


def _tidy_symbol(symbol: str) -> str:
    return " ".join(symbol.upper().split())[:20]


def _new(by: User, account: str, terms: Terms, origin: Origin, security: Security | None) -> Instruction:
    """Builds the instruction as it was given. The caller holds the firm's lock, which guards the contract."""
    given = {name: value for name, value in vars(terms).items() if name not in ("venue", "guidance")}
    given |= {name: given[name] or "" for name in ("mode", "method", "ground")}
    given |= {"qty": terms.qty or 0, "short": terms.short or terms.type == "dynamic_short"}
    given["symbol"] = _tidy_symbol(terms.symbol)
    number = account.strip().upper()[:20]
    contract = clients.instructable_by_number(by, number)
    return draft_instruction(by, origin, Purpose.NEW, account=number, contract=contract, security=security, **given)


def preview_instruction(*, by: User, account: str, terms: Terms, origin: Origin) -> tuple[Order, int]:
    """The order that it would make, and what that would commit. Only a refusal is recorded."""
    require(by.role in clients.GIVERS and clients.is_brokerage(by))
    with locked(by.organisation_id) as firm:
        instruction = _new(by, account, terms, origin, _find_security(terms.symbol))
        try:
            order = _checked(firm, by, instruction, terms, origin)
            return order, exposure.count_needed(firm, order)
        except Refusal as refusal:
            store_refusal(firm, instruction, found := refusal)
    raise found


def take_instruction(
    *, by: User, account: str, terms: Terms, origin: Origin, key: str, quoted: Mapping[str, Any] | None = None
) -> int:
    """Takes a new instruction. With `quoted`, it is refused unless its order has those rates."""
    security = _find_security(terms.symbol)

    def take(firm: Firm) -> Instruction:
        instruction = _new(by, account, terms, origin, security)
        try:
            order = _checked(firm, by, instruction, terms, origin)
            require_order_as_seen(order, quoted or {})
        except Refusal as refusal:
            return store_refusal(firm, instruction, refusal)
        if order.route == Route.BOOK:
            progress.release_held_orders(firm, order.security_id)
        progress.advance_orders(firm, [accept_order(firm, instruction, order)])
        if terms.guidance:
            Guidance.objects.create(instruction=instruction, **terms.guidance)
        return instruction

    guidance = sorted(terms.guidance.items()) if terms.guidance else ()
    return recorded(
        by, key, ("instruction", account, terms, origin, *guidance), take, security.id if security else None
    )


def _about(firm: Firm, by: User, order: Order, origin: Origin, purpose: str, changes: dict[str, Any]) -> Instruction:
    terms = {name: getattr(order, name) for name in ASKED} | changes
    instruction = draft_instruction(by, origin, purpose, amends_id=order.pk, **terms)
    describe_subject(firm, instruction, order.contract, order.security)
    return instruction


def not_open() -> Conflict:
    return Conflict("not_open", _("The order has ended, or is already being cancelled."))


def find_obstacle_to_amending(order: Order) -> Conflict | None:
    """Returns the refusal that any amendment of it would meet."""
    if not order.is_open or order.modality != Modality.INDIVIDUAL:
        return not_open()
    if order.group_id:
        return Conflict("grouped", _("It is part of a global order. It can be cancelled, but not amended."))
    return None


def find_obstacle_to_cancelling(order: Order) -> Conflict | None:
    """Returns the refusal that its cancellation would meet."""
    if not order.is_open or order.modality != Modality.INDIVIDUAL:
        return not_open()
    if order.group and order.group.filled >= order.group.qty:
        message = _("All of it has traded in its global order, and only awaits the split. Nothing is left to cancel.")
        return Conflict("already_traded", message)
    return None


def _require_changeable(by: User, order: Order, instruction: Instruction, origin: Origin) -> None:
    if order.contract is None or not clients.instructable(by).filter(id=order.contract.id).exists():
        raise checks.unknown_account()
    instruction.person = checks.check_authority(by, order.contract, instruction, origin.person)
    if not order.is_open or order.modality != Modality.INDIVIDUAL:
        raise not_open()


def _amended(firm: Firm, order: Order, changes: dict[str, Any]) -> tuple[Order, bool]:
    """A checked copy, and whether it only shrinks."""
    changed = copy.copy(order)
    if not (different := {name for name in AMENDABLE if name in changes and changes[name] != getattr(order, name)}):
        raise inbox.refusal("nothing_to_amend")
    if obstacle := find_obstacle_to_amending(order):
        raise obstacle
    for name in different:
        setattr(changed, name, changes[name])
    changed.amount = None if "qty" in different or order.executed else order.amount
    if not changed.amount and changed.qty <= order.executed:
        message = _("%(done)s titles have traded already. Give a larger total, or cancel the rest.")
        raise Conflict("already_traded", message, attr="qty", done=f"{order.executed:,}")
    if changed.type == "market_protected" and changed.price and order.route == Route.BOOK:
        raise Refusal("desk_only", _("Only an instruction to the desk may choose its protection."), attr="price")
    only_shrinks = different == {"qty"} and changed.qty < order.qty
    if only_shrinks:
        changed.peak, changed.min_qty = (n and min(n, changed.qty) for n in (order.peak, order.min_qty))
    elif order.contract:
        checks.check_contract_in_force(firm, order.contract)
    if "until" in different:
        changed.uncut_expires_at = None
    checks.complete_and_check_terms(firm, changed, is_repriced=not only_shrinks)
    if "until" not in different:
        changed.expires_at = order.expires_at
    # Else the rest would be the firm's surplus, at the client's choice.
    in_a_call = any(book.phase == "auction" for book in firm.market(order.security_id))
    if changed.left < order.out and (in_a_call or order.type in ("at_close", "day_average")):
        raise inbox.refusal("preassigned")
    exposure.require_no_opposite(changed)
    exposure.require_cover(firm, changed)
    return changed, only_shrinks


def _check_amendment(
    firm: Firm, order: Order, instruction: Instruction, changes: dict[str, Any], origin: Origin, seen: Mapping[str, Any]
) -> tuple[Order, bool]:
    """Returns the order as it would stand, and whether it only shrinks."""
    unfit = clear_unstorable_figures(instruction)
    _require_changeable(instruction.by, order, instruction, origin)
    require_order_as_seen(order, seen)
    if unfit:
        raise unfit
    return _amended(firm, order, changes)


def preview_amendment(
    *, by: User, order: Order, changes: dict[str, Any], origin: Origin, seen: Mapping[str, Any]
) -> tuple[Order, int]:
    """Returns the order as it would stand, and what the rest of it would commit. Only a refusal is recorded."""
    require(by.role in clients.GIVERS and by.organisation_id == order.brokerage_id)
    with locked(by.organisation_id) as firm:
        own = firm.order(order.pk)
        instruction = _about(firm, by, own, origin, Purpose.AMEND, changes)
        try:
            changed, _only_shrinks = _check_amendment(firm, own, instruction, changes, origin, seen)
            return changed, exposure.count_needed(firm, changed)
        except Refusal as refusal:
            found = refusal
        store_refusal(firm, instruction, found)
    raise found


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
    """Amends an order. `changes` holds some of `AMENDABLE`, and its `qty` is the new total, with what has traded.

    It is refused unless the order still has the values in `seen`, and would come to `reviewed_qty` titles.
    """

    def take(firm: Firm) -> Instruction:
        own = firm.order(order.pk)
        instruction = _about(firm, by, own, origin, Purpose.AMEND, changes)
        try:
            changed, only_shrinks = _check_amendment(firm, own, instruction, changes, origin, seen or {})
            if reviewed_qty:
                require_order_as_seen(changed, {"qty": reviewed_qty})
        except Refusal as refusal:
            return store_refusal(firm, instruction, refusal)
        instruction.qty, instruction.amount = changed.qty, changed.amount
        _apply(
            firm,
            own,
            changed,
            store_instruction(firm, instruction),
            only_shrinks and firm.brokerage.policy == Policy.MEXICO,
        )
        return instruction

    # Without `seen`, the request keeps the fingerprint that its key was stored with.
    conditions = sorted(seen.items()) if seen else ()
    return recorded(by, key, ("amend instruction", order.pk, sorted(changes.items()), origin, *conditions), take)


def _apply(firm: Firm, order: Order, changed: Order, instruction: Instruction, keeps_turn: bool) -> None:
    if keeps_turn and order.route == Route.BOOK:
        Slice.objects.filter(order=order, is_open=True).update(qty=F("qty") - (order.qty - changed.qty))
    elif not keeps_turn or changed.left < order.out:
        slices.withdraw_slices(firm, order)
    if not keeps_turn:
        order.turn, order.is_started = instruction.folio, False
    for name in (*AMENDABLE, "amount", "bound", "accrued", "expires_at", "uncut_expires_at"):
        setattr(order, name, getattr(changed, name))
    order.changed_at = firm.now
    order.save()
    firm.record(order, Happening.AMENDED, instruction.by, folio=instruction.folio, qty=order.qty, price=order.own_limit)
    if not keeps_turn:
        progress.stop_algorithm(firm, order, "order_amended")
    progress.advance_orders(firm, [order])


def cancel_order(*, by: User, order: Order, origin: Origin, key: str) -> int:
    """What trades before the exchange hears of it is still the client's. A global order ends with any of its parts."""

    def take(firm: Firm) -> Instruction:
        own = firm.order(order.pk)
        instruction = _about(firm, by, own, origin, Purpose.CANCEL, {})
        try:
            _require_changeable(by, own, instruction, origin)
            if own.group_id:
                own.group = firm.order(own.group_id)
            if obstacle := find_obstacle_to_cancelling(own):
                raise obstacle
        except Refusal as refusal:
            return store_refusal(firm, instruction, refusal)
        store_instruction(firm, instruction)
        ended = [one for one in (own, own.group_id and firm.order(own.group_id)) if one and one.is_open]
        for one in ended:
            one.ending = "requested"
            firm.record(one, Happening.CANCEL_ASKED, by, folio=instruction.folio)
        progress.advance_orders(firm, ended)
        return instruction

    return recorded(by, key, ("cancel instruction", order.pk, origin), take)
