"""Offers part of a package to a client, and allocates it."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Q, Sum
from django.utils.translation import gettext

from apps.allocations import letters
from apps.allocations.models import Basis, Offer, OfferLot, OfferState, Package
from apps.allocations.queries import packages as queries
from apps.allocations.rules import offers as rules
from apps.allocations.rules import split
from apps.allocations.services import fills, pools
from apps.core import idempotency
from apps.core.edits import refuse_changes
from apps.core.money import pesos, scaled
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.notifications.services import notify
from apps.orders import topics
from apps.orders.models import Channel, Contract, Execution, Instruction, Modality, Order, Purpose, Route
from apps.orders.queries import clients
from apps.orders.services import checks, exposure, progress, records
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import Origin
from apps.participants.access import require
from apps.participants.models import Role, User

Lots = list[tuple[Execution, int]]
_WRITTEN = (Channel.LETTER, Channel.WEB, Channel.API)


def _save_offer(firm: Firm, offer: Offer) -> int:
    offer.save()
    live.changed(topics.brokerage(firm.id), topics.contract(offer.contract_id))
    return offer.id


def _require_offerer(by: User, package: Package, contract: Contract) -> None:
    require(by.role != Role.CLIENT and clients.instructable(by).filter(id=contract.id).exists())
    require(by.organisation_id == package.order.brokerage_id and not contract.is_own)


def _choose_lots(firm: Firm, package: Package, qty: int) -> Lots:
    """Takes the earliest titles that no other offer holds."""
    open_lots = OfferLot.objects.filter(offer__package=package, offer__state=OfferState.OFFERED)
    held = dict(open_lots.order_by().values_list("execution").annotate(Sum("qty")))
    spare = [
        (one, left - int(held.get(one.id, 0))) for one, left in fills.list_unallocated(firm.load_order(package.pk))
    ]
    free = sum(left for _one, left in spare)
    if not 0 < qty <= free:
        raise Conflict("qty_invalid", _("%(free)s titles are left to offer."), attr="qty", free=f"{free:,}")
    taken = split.in_turn([qty], [left for _one, left in spare])
    return [(spare[index][0], titles) for _taker, index, titles in taken]


def _draft_offer(firm: Firm, by: User, package: Package, contract: Contract, qty: int) -> tuple[Offer, Lots]:
    """Returns an offer that its contract could accept now, and its lots. Nothing is stored."""
    package.refresh_from_db()
    if obstacle := queries.find_obstacle_to_offering(package, firm.now):
        raise obstacle
    contract.refresh_from_db()
    lots = _choose_lots(firm, package, qty)
    order = firm.load_order(package.pk)
    made = Offer(
        package=package,
        contract=contract,
        qty=qty,
        best_price=queries.best_price(order, firm.market(order.security_id)),
        commission_pct=contract.commission_pct,
        iva_pct=firm.brokerage.iva_pct,
        by=by,
        at=firm.now,
        state=OfferState.OFFERED,
    )
    _draft_order(firm, by, made, lots, Origin(Channel.DISCRETION))
    return made, lots


def _quote_offer(made: Offer, lots: Lots) -> rules.Quote:
    priced = [rules.Lot(qty, execution.price) for execution, qty in lots]
    sign = made.package.order.sign
    return rules.quote_lots(priced, sign=sign, commission_pct=made.commission_pct, iva_pct=made.iva_pct)


def preview_offer(*, by: User, package: Package, contract: Contract, qty: int) -> rules.Quote:
    """Returns what an offer would come to, or raises its refusal."""
    _require_offerer(by, package, contract)
    with locked(by.organisation_id) as firm:
        return _quote_offer(*_draft_offer(firm, by, package, contract, qty))


@idempotency.keyed("apps.allocations.services.offers.offer", "package contract qty reason", optional="total")
def make_offer(
    *, by: User, package: Package, contract: Contract, qty: int, reason: str, total: Decimal | None = None, key: str
) -> int:
    """Offers titles at a firm price. A discretionary account gets a liquid share at once, and any other must consent.

    A `total`, in pesos, is what the offer must come to.
    """
    _require_offerer(by, package, contract)
    with locked(by.organisation_id) as firm:
        made, lots = _draft_offer(firm, by, package, contract, qty)
        comes_to = scaled(_quote_offer(made, lots).total, 2)
        if total is not None and total != comes_to:
            refuse_changes([(gettext("Total"), pesos(total), pesos(comes_to))])
        made.reason = reason
        made.save()
        OfferLot.objects.bulk_create(OfferLot(offer=made, execution=one, qty=titles) for one, titles in lots)
        if contract.is_discretionary and not package.is_illiquid:
            _allocate_offer(firm, by, made, Origin(Channel.DISCRETION))
        else:
            people = clients.people_of(contract).exclude(id=by.id)
            notify(people, letters.offered, offer=made.id, symbol=package.order.security.symbol)
        return _save_offer(firm, made)


def _require_answerable(firm: Firm, offer: Offer) -> None:
    offer.refresh_from_db()
    offer.package.refresh_from_db()
    if obstacle := queries.find_obstacle_to_answering(offer, firm.now):
        raise obstacle


def check_acceptance(*, by: User, offer: Offer, origin: Origin) -> str:
    """Raises what accepting it would raise, and stores nothing. Returns the name of whoever consents."""
    require(clients.instructable(by).filter(id=offer.contract_id).exists())
    with locked(by.organisation_id) as firm:
        _require_answerable(firm, offer)
        person = _name_consenter(by, offer, origin)
        _draft_order(firm, by, offer, _list_lots(offer), origin)
        return person


@idempotency.keyed("apps.allocations.services.offers.answer", "offer is_accepted origin")
def answer_offer(*, by: User, offer: Offer, is_accepted: bool, origin: Origin, key: str) -> int:
    """Accepts it on the terms that it was made with, or declines it. Either way it records who did."""
    require(clients.instructable(by).filter(id=offer.contract_id).exists())
    with locked(by.organisation_id) as firm:
        _require_answerable(firm, offer)
        if is_accepted:
            _allocate_offer(firm, by, offer, origin)
        else:
            # Staff who name no channel decline in their own name, as that commits the client to nothing.
            person = by.name if origin.channel == Channel.API else _name_person(by, offer, origin)
            _record_answer(firm, by, offer, OfferState.DECLINED, person, origin)
        return _save_offer(firm, offer)


def follow_cancellations(firm: Firm, executions: Sequence[Execution]) -> None:
    """Ends each open offer that held a cancelled trade, and each allocated one that has no trade left."""
    cancelled = [one.reverses_id for one in executions if one.reverses_id and one.order.modality == Modality.PACKAGE]
    if not cancelled:
        return
    touched = Offer.objects.filter(lots__execution__in=cancelled, state__in=(OfferState.OFFERED, OfferState.ALLOCATED))
    for one in touched.distinct():
        if one.state == OfferState.OFFERED or one.cancelled_qty == one.qty:
            one.state = OfferState.CANCELLED
        _save_offer(firm, one)


def lapse_offer(offer: Offer) -> None:
    """Ends an offer that was not answered in time. Its titles can then be offered to someone else."""
    with locked(offer.contract.brokerage_id) as firm:
        offer.refresh_from_db()
        if offer.state == OfferState.OFFERED:
            offer.state = OfferState.LAPSED
            offer.answered_at = firm.now
            _save_offer(firm, offer)


def _require_in_time(firm: Firm, offer: Offer) -> None:
    if firm.now > queries.answer_by(offer):
        raise Conflict("too_late", _("A discretionary account is allocated within 30 minutes of the trade."))


def _list_lots(offer: Offer) -> Lots:
    return [(one.execution, one.qty) for one in offer.lots.select_related("execution__listing__venue")]


def _name_person(by: User, offer: Offer, origin: Origin) -> str:
    told = Instruction(channel=origin.channel, reference=origin.reference.strip())
    return checks.check_authority(by, offer.contract, told, origin.person)


def _name_consenter(by: User, offer: Offer, origin: Origin) -> str:
    if offer.package.is_illiquid and origin.channel not in _WRITTEN:
        raise Refusal("writing_required", _("For an illiquid share the client consents in writing."), attr="channel")
    return _name_person(by, offer, origin)


def _record_answer(firm: Firm, by: User, offer: Offer, state: OfferState, person: str, origin: Origin) -> None:
    offer.state = state
    offer.answered_at = firm.now
    offer.answered_by = person
    offer.channel = origin.channel
    offer.reference = origin.reference.strip()
    offer.keyed_by = by


def _draft_order(firm: Firm, by: User, offer: Offer, lots: Lots, origin: Origin) -> tuple[Instruction, Order]:
    """Returns the client's instruction and order for these lots, checked and not yet stored."""
    _require_in_time(firm, offer)
    checks.check_contract_in_force(firm, offer.contract)
    source = firm.load_order(offer.package_id)
    own = Q(order__contract=offer.contract) | Q(order__grouping__parts__contract=offer.contract)
    if Execution.objects.filter(own, trade__in=[one.trade_id for one, _qty in lots]).exclude(order=source).exists():
        raise exposure.self_trade()
    prices = [execution.price for execution, _qty in lots]
    worst = max(prices) if source.sign > 0 else min(prices)
    terms = {"route": Route.DESK, "side": source.side, "type": "limit", "qty": offer.qty, "price": worst}
    instruction = records.draft_instruction(by, origin, Purpose.SHARE, **terms)
    records.describe_subject(firm, instruction, offer.contract, source.security)
    order = records.draft_order(
        firm,
        instruction,
        bound=worst,
        accrued=Decimal(0),
        expires_at=offer.package.closes_at,
        commission_pct=offer.commission_pct,
        iva_pct=offer.iva_pct,
    )
    pools.require_cover(firm, order, source=source)
    return instruction, order


def _allocate_offer(firm: Firm, by: User, offer: Offer, origin: Origin) -> None:
    """Books its lots as an order of the client's, which is recorded after the trade."""
    person = _name_consenter(by, offer, origin)
    lots = _list_lots(offer)
    instruction, order = _draft_order(firm, by, offer, lots, origin)
    instruction.person = person
    records.accept_order(firm, instruction, order)
    order.executed = offer.qty
    fills.book_shares(firm, [fills.Share(order, offer.contract, *one, Basis.PACKAGE) for one in lots])
    fills.keep_aside(firm, firm.load_order(offer.package_id))
    progress.advance_orders(firm, [order])
    offer.order = order
    _record_answer(firm, by, offer, OfferState.ALLOCATED, person, origin)
