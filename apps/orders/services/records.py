"""Gives an instruction its folio and its time, and an accepted one its order."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from apps.core import idempotency
from apps.core.fingerprints import hashed_as
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.engine.units import HIGHEST, PESO
from apps.orders.models import (
    AMENDABLE,
    Channel,
    ClientKind,
    Contract,
    Happening,
    Instruction,
    Order,
    Route,
    Status,
)
from apps.orders.queries import clients
from apps.orders.rules import priority
from apps.orders.services.firm import Firm
from apps.participants.access import require
from apps.participants.models import User

# What an order takes from its instruction.
ASKED = ("side", "route", "type", "amount", "mode", "tif", "short", "method", "venue_id", *AMENDABLE)
# Each with its decimals and its largest value.
_FIGURES = (("price", 4, HIGHEST // PESO), ("limit", 4, HIGHEST // PESO), ("amount", 2, 10**15))
_PREFERRED = (ClientKind.DIRECT, ClientKind.INSTITUTIONAL, ClientKind.FOREIGN, ClientKind.FUND_MANAGER)


@hashed_as("Origin", "channel person reference")
@dataclass(frozen=True)
class Origin:
    """How an instruction came.

    `person` is the id of whoever gave it to an adviser, and `reference` says where the recording or the letter is.
    """

    channel: str
    person: int | None = None
    reference: str = ""


def require_giver(by: User) -> None:
    """Refuses a user who may give no instruction at all. Such a request gets no folio."""
    require(by.role in clients.GIVERS and clients.is_brokerage(by))


def claim_key(by: User, key: str, request: str) -> Instruction | None:
    """Claims an idempotency key, and returns the instruction that it already gave, if any.

    Call it in a transaction, before the firm is locked. If it returns None, `answer_key` must follow.
    """
    earlier = idempotency.claim(user_id=by.id, key=key, request=request)
    return None if earlier is None else Instruction.objects.get(id=earlier)


def answer_key(by: User, key: str, instruction: Instruction) -> None:
    idempotency.answer(user_id=by.id, key=key, given=instruction.id)


def raise_if_refused(instruction: Instruction) -> None:
    """Raises a refused instruction's refusal. Call it after the transaction, which it would otherwise undo."""
    if refusal := instruction.refusal:
        raise refusal


def draft_instruction(by: User, origin: Origin, purpose: str, **fields: Any) -> Instruction:
    """Returns an instruction that has no folio yet, and is not stored."""
    return Instruction(by=by, purpose=purpose, channel=origin.channel, reference=origin.reference.strip(), **fields)


def describe_subject(
    firm: Firm, instruction: Instruction, contract: Contract | None, security: Security | None
) -> None:
    """Writes into an instruction how its contract, its security and the prices stand at this moment."""
    if contract:
        instruction.contract = contract
        instruction.account = contract.number
        instruction.client_name = str(contract.client)
        instruction.client_kind = contract.client.kind
    if security:
        known = firm.classification(security.id)
        instruction.security = security
        instruction.symbol = security.symbol
        instruction.classification = f"{known.liquidity} sic" if known.is_sic else str(known.liquidity)
        instruction.prices = firm.market(security.id).prices()


def clear_unstorable_figures(instruction: Instruction) -> Refusal | None:
    """Clears each figure that no column can hold, so that the instruction can be recorded. Returns its refusal."""
    refusal = None
    for name, places, most in _FIGURES:
        figure = getattr(instruction, name)
        if figure is None or (0 < figure <= most and has_places(figure, places)):
            continue
        message = _("%(figure)s is not a positive figure of the usual size, with at most %(places)s decimals.")
        refusal = Refusal(f"{name}_invalid", message, attr=name, figure=f"{figure:f}"[:50], places=places)
        setattr(instruction, name, None)
    for name in ("qty", "peak", "min_qty"):
        titles = getattr(instruction, name) or 0
        if not 0 <= titles <= LARGEST_QTY:
            refusal = Refusal("qty_invalid", REFUSALS["qty_invalid"], attr=name)
            setattr(instruction, name, 0)
    return refusal


def draft_order(firm: Firm, instruction: Instruction, **changes: Any) -> Order:
    """Returns the order that an instruction asks for, with these `changes`. It is neither checked nor stored."""
    fields = {name: getattr(instruction, name) for name in ASKED}
    fields["commission_pct"] = instruction.contract.commission_pct if instruction.contract else Decimal(0)
    fields["iva_pct"] = firm.brokerage.iva_pct
    fields.update(changes)
    return Order(
        brokerage_id=firm.id,
        contract=instruction.contract,
        security=instruction.security,
        by=instruction.by,
        rank=_find_rank(instruction),
        changed_at=firm.now,
        status=Status.HELD if instruction.route == Route.BOOK else Status.WAITING,
        **fields,
    )


def _find_rank(instruction: Instruction) -> int:
    if instruction.client_kind == ClientKind.OWN:
        return priority.OWN
    if instruction.client_kind in _PREFERRED or instruction.channel == Channel.DMA:
        return priority.PREFERRED
    return priority.CLIENT


def store_instruction(firm: Firm, instruction: Instruction) -> None:
    """Stores an instruction with the firm's next folio and the database's time."""
    instruction.brokerage_id = firm.id
    instruction.folio = firm.take_folio()
    instruction.at = firm.now
    instruction.save(force_insert=True)


def store_refusal(firm: Firm, instruction: Instruction, refusal: Refusal) -> None:
    """Stores a refused instruction, which gets a folio like any other."""
    instruction.problems = {"status": refusal.status, "found": [problem.stored() for problem in refusal.problems]}
    store_instruction(firm, instruction)


def accept_order(firm: Firm, instruction: Instruction, order: Order) -> None:
    """Stores an instruction and gives its order a turn. The caller must then advance the order, which stores it."""
    instruction.qty = order.qty
    store_instruction(firm, instruction)
    order.instruction = instruction
    order.turn = order.turn or instruction.folio
    order.due_at = order.expires_at
    firm.add_order(order)
    firm.record(order, Happening.RECEIVED, instruction.by, folio=instruction.folio)
