"""Gives an instruction its folio and its time, and an accepted one its order."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction

from apps.core import idempotency
from apps.core.fingerprints import hashed_as
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.together import Together
from apps.custody.models import Security
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.engine.units import HIGHEST, PESO
from apps.orders.models import (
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

AMENDABLE = ("qty", "price", "limit", "until", "peak", "min_qty")
ASKED = ("side", "route", "type", "amount", "mode", "tif", "short", "method", "venue_id", *AMENDABLE)
# Each with its decimals and its largest value.
_FIGURES = (("price", 4, HIGHEST // PESO), ("limit", 4, HIGHEST // PESO), ("amount", 2, 10**15))
_PREFERRED = (ClientKind.DIRECT, ClientKind.INSTITUTIONAL, ClientKind.FOREIGN, ClientKind.FUND_MANAGER)


@hashed_as("Origin", "channel person reference")
@dataclass(frozen=True)
class Origin:
    """`person` is the id of who gave it to an adviser, and `reference` where the recording or letter is."""

    channel: str
    person: int | None = None
    reference: str = ""


def clear_unstorable_figures(instruction: Instruction) -> Refusal | None:
    """A figure that no column can hold is left out of the record, and named in its refusal."""
    found = None
    for name, places, most in _FIGURES:
        if (figure := getattr(instruction, name)) is not None and not (
            0 < figure <= most and has_places(figure, places)
        ):
            message = _("%(figure)s is not a positive figure of the usual size, with at most %(places)s decimals.")
            found = Refusal(f"{name}_invalid", message, attr=name, figure=f"{figure:f}"[:50], places=places)
            setattr(instruction, name, None)
    for name in ("qty", "peak", "min_qty"):
        if not 0 <= (getattr(instruction, name) or 0) <= LARGEST_QTY:
            found = Refusal("qty_invalid", REFUSALS["qty_invalid"], attr=name)
            setattr(instruction, name, 0)
    return found


def describe_subject(
    firm: Firm, instruction: Instruction, contract: Contract | None, security: Security | None
) -> None:
    if contract:
        instruction.contract, instruction.account = contract, contract.number
        instruction.client_name, instruction.client_kind = str(contract.client), contract.client.kind
    if security:
        known = firm.classification(security.id)
        instruction.security, instruction.symbol = security, security.symbol
        instruction.classification = f"{known.liquidity}{' sic' * known.is_sic}"
        instruction.prices = firm.market(security.id).prices()


def store_instruction(firm: Firm, instruction: Instruction) -> Instruction:
    instruction.brokerage_id, instruction.folio, instruction.at = firm.id, firm.next_folio(), firm.now
    instruction.save(force_insert=True)
    return instruction


def draft_order(firm: Firm, instruction: Instruction, **more: Any) -> Order:
    """Not yet checked or stored."""
    kind, channel = instruction.client_kind, instruction.channel
    rank = priority.PREFERRED if kind in _PREFERRED or channel == Channel.DMA else priority.CLIENT
    rates = {
        "commission_pct": instruction.contract.commission_pct if instruction.contract else Decimal(0),
        "iva_pct": firm.brokerage.iva_pct,
    }
    return Order(
        brokerage_id=firm.id,
        contract=instruction.contract,
        security=instruction.security,
        by=instruction.by,
        rank=priority.OWN if kind == ClientKind.OWN else rank,
        changed_at=firm.now,
        status=Status.HELD if instruction.route == Route.BOOK else Status.WAITING,
        **{name: getattr(instruction, name) for name in ASKED} | rates | more,
    )


def accept_order(firm: Firm, instruction: Instruction, order: Order) -> Order:
    """The caller then advances the order, which stores it."""
    instruction.qty = order.qty
    order.instruction = store_instruction(firm, instruction)
    order.turn, order.due_at = order.turn or instruction.folio, order.expires_at
    firm.record(firm.adopt(order), Happening.RECEIVED, instruction.by, folio=instruction.folio)
    return order


def draft_instruction(by: User, origin: Origin, purpose: str, **fields: Any) -> Instruction:
    return Instruction(by=by, purpose=purpose, channel=origin.channel, reference=origin.reference.strip(), **fields)


class _Job(NamedTuple):
    by: User
    key: str
    request: str
    take: Callable[[Firm], Instruction]
    security_id: int | None


def _record_all(jobs: Sequence[_Job]) -> list[Instruction]:
    firm, found = Firm(jobs[0].by.organisation_id), []
    firm.read_ahead({job.security_id for job in jobs if job.security_id})
    with transaction.atomic():
        earlier = [idempotency.claim(user_id=job.by.id, key=job.key, request=job.request) for job in jobs]
        with firm.locked(savepoint=False):
            for job, known in zip(jobs, earlier, strict=True):
                found.append(job.take(firm) if known is None else Instruction.objects.get(id=known))
                idempotency.answer(user_id=job.by.id, key=job.key, given=found[-1].id)
    return found


_queues: dict[int, Together[_Job, Instruction]] = defaultdict(lambda: Together(_record_all))


def recorded(
    by: User, key: str, request: tuple[object, ...], take: Callable[[Firm], Instruction], security_id: int | None = None
) -> int:
    """The refusal is raised only once its record is safe, and a repeat of the key raises it again."""
    require(by.role in clients.GIVERS and clients.is_brokerage(by))
    idempotency.check_key(key)
    instruction = _queues[by.organisation_id].do(_Job(by, key, idempotency.fingerprint(*request), take, security_id))
    if refusal := instruction.refusal:
        raise refusal
    return instruction.id


def store_refusal(firm: Firm, instruction: Instruction, refusal: Refusal) -> Instruction:
    instruction.problems = {"status": refusal.status, "found": [problem.stored() for problem in refusal.problems]}
    return store_instruction(firm, instruction)
