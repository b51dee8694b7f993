"""Offers part of a package to a client, and allocates it."""

from decimal import Decimal

from django.db.models import Q, Sum

from apps.allocations import letters
from apps.allocations.models import Basis, Offer, OfferState, Package
from apps.allocations.queries import packages as queries
from apps.allocations.rules import offers as rules
from apps.allocations.rules import split
from apps.allocations.services import fills
from apps.core import idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.notifications.services import notify
from apps.orders import topics
from apps.orders.models import Channel, Contract, Execution, Purpose, Route
from apps.orders.queries import clients
from apps.orders.services import checks, exposure, progress, records
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import Origin
from apps.participants.access import require
from apps.participants.models import Role, User

AT_DISCRETION = rules.AT_DISCRETION
_WRITTEN = (Channel.LETTER, Channel.WEB, Channel.API)


def _require_open(firm: Firm, package: Package) -> None:
    package.refresh_from_db()
    if package.closed_at or firm.now >= package.closes_at:
        raise Conflict("package_closed", _("The package is closed. Its remainder is the firm's."))


def _tell(firm: Firm, offer: Offer) -> int:
    offer.save()
    live.changed(topics.brokerage(firm.id), topics.contract(offer.contract_id))
    return offer.id


@idempotency.keyed
def offer(*, by: User, package: Package, contract: Contract, qty: int, reason: str, key: str) -> int:
    """A discretionary account gets a liquid share at once. Any other waits for the client's consent."""
    require(by.role != Role.CLIENT and clients.instructable(by).filter(id=contract.id).exists())
    require(by.organisation_id == package.order.brokerage_id and not contract.is_own)
    with locked(by.organisation_id) as firm:
        _require_open(firm, package)
        checks.validity(firm, contract)
        order = firm.order(package.pk)
        offered = package.offers.filter(state=OfferState.OFFERED).aggregate(qty=Sum("qty", default=0))["qty"]
        if not 0 < qty <= (free := sum(left for _one, left in fills.unallocated(order)) - offered):
            raise Conflict("qty_invalid", _("%(free)s titles are left to offer."), attr="qty", free=f"{max(0, free):,}")
        best = queries.best_price(order, firm.market(order.security_id))
        made = Offer(package=package, contract=contract, qty=qty, reason=reason, best_price=best, by=by, at=firm.now)
        made.state = OfferState.OFFERED
        if contract.is_discretionary and not package.is_illiquid:
            _allocate(firm, by, made, Origin(Channel.DISCRETION))
        else:
            _require_in_time(firm, made)
            notify(
                clients.people_of(contract).exclude(id=by.id),
                letters.offered,
                offer=_tell(firm, made),
                symbol=order.security.symbol,
            )
        return _tell(firm, made)


@idempotency.keyed
def answer(*, by: User, offer: Offer, is_accepted: bool, origin: Origin, key: str) -> int:
    require(clients.instructable(by).filter(id=offer.contract_id).exists())
    with locked(by.organisation_id) as firm:
        offer.refresh_from_db()
        _require_open(firm, offer.package)
        if offer.state != OfferState.OFFERED:
            raise Conflict("not_on_offer", _("This is no longer on offer."))
        if not is_accepted:
            offer.state, offer.answered_at = OfferState.DECLINED, firm.now
        elif offer.package.is_illiquid and origin.channel not in _WRITTEN:
            raise Refusal(
                "writing_required", _("For an illiquid share the client consents in writing."), attr="channel"
            )
        else:
            _allocate(firm, by, offer, origin)
        return _tell(firm, offer)


def lapse(offer: Offer) -> None:
    """Its titles can then be offered to someone else."""
    with locked(offer.contract.brokerage_id) as firm:
        offer.refresh_from_db()
        if offer.state == OfferState.OFFERED:
            offer.state, offer.answered_at = OfferState.LAPSED, firm.now
            _tell(firm, offer)


def _require_in_time(firm: Firm, offer: Offer) -> None:
    if firm.now > queries.answer_by(offer):
        raise Conflict("too_late", _("A discretionary account is allocated within 30 minutes of the trade."))


def _allocate(firm: Firm, by: User, offer: Offer, origin: Origin) -> None:
    """At the prices traded, earliest first. It is recorded as an order of the client's, after the trade."""
    _require_in_time(firm, offer)
    checks.validity(firm, offer.contract)
    source = firm.order(offer.package_id)
    waiting = fills.unallocated(source)
    if sum(left for _one, left in waiting) < offer.qty:
        raise Conflict("not_on_offer", _("This is no longer on offer."))
    taken = [(waiting[index][0], qty) for _taker, index, qty in split.in_turn([offer.qty], [n for _one, n in waiting])]
    own = Q(order__contract=offer.contract) | Q(order__grouping__parts__contract=offer.contract)
    if Execution.objects.filter(own, trade__in=[one.trade_id for one, _qty in taken]).exclude(order=source).exists():
        raise exposure.self_trade()
    worst = (max if source.sign > 0 else min)(execution.price for execution, _qty in taken)
    terms = {"route": Route.DESK, "side": source.side, "type": "limit", "qty": offer.qty, "price": worst}
    instruction = records.blank(by, origin, Purpose.SHARE, **terms)
    records.describe(firm, instruction, offer.contract, source.security)
    instruction.person = checks.authority(by, offer.contract, instruction, origin.person)
    order = records.order_of(firm, instruction, bound=worst, accrued=Decimal(0), expires_at=offer.package.closes_at)
    exposure.require_cover(firm, order)
    records.accept(firm, instruction, order).executed = offer.qty
    fills.book(firm, [fills.Share(order, offer.contract, *one, Basis.PACKAGE) for one in taken])
    fills.keep_aside(firm, source)
    progress.advance(firm, [order])
    offer.state, offer.answered_at, offer.order = OfferState.ALLOCATED, firm.now, order
