"""The worst price at which an order may trade, what it therefore commits, and whether it could meet its own account."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet, Sum

from apps.clearing.queries.actions import applied_since, restate_holding
from apps.core.money import pesos, scaled
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.services import commitments
from apps.orders.models import LIVE, Modality, Order, Slice
from apps.orders.models.instructions import Asked
from apps.orders.rules import costs
from apps.orders.rules.priority import APART
from apps.orders.services.firm import Firm

PROTECTED = ("market", "market_protected", "market_to_limit", "midpoint")
# For an instrument with no static range.
_WIDEST = Decimal(15)


def follows_market(terms: Asked) -> bool:
    return terms.type in PROTECTED and terms.price is None


def find_bound(firm: Firm, security_id: int, terms: Asked) -> Decimal:
    """An order that can carry no price at all is bounded only by the static range."""
    if terms.own_limit:
        return terms.own_limit
    market = firm.market(security_id)
    rules, base = market.main.rules, market.last
    if terms.type in PROTECTED:
        pct = firm.brokerage.protection_pct(terms.side, firm.classification(security_id).is_sic)
    else:
        pct = terms.sign * (scaled(rules.static, 4) or _WIDEST)
        base = (max if terms.sign > 0 else min)(base, Decimal(market.main.quote["reference"]))
    return scaled(costs.moved(base, pct, terms.sign, rules), 4)


def count_needed(firm: Firm, order: Order, slices: Sequence[Slice] = (), out: Sequence[int] = ()) -> int:
    """Centavos for a purchase and titles for a sale. Slices that are out may be larger or dearer than it now is."""
    if order.contract is None:
        return 0
    if order.sign < 0 and order.group_id:
        # Its share of its global order's trades is yet to be delivered, with any right that they have gained.
        applied = applied_since(order.security_id, order.changed_at)
        return restate_holding(order.security_id, order.left, applied).get(order.security_id, 0)
    if order.sign < 0:
        return max(order.left, sum(out))
    unsent = max(0, order.left - sum(out))
    as_sent = sum(qty * one.bound for one, qty in zip(slices, out, strict=True)) + unsent * order.bound
    most = max(as_sent, order.left * order.bound) + (unsent + sum(out)) * order.accrued
    return costs.most_cost(Fraction(most), order.commission_pct, order.iva_pct)


def _asset(order: Order) -> int | None:
    return order.security_id if order.sign < 0 else None


def set_commitment(order: Order, amount: int) -> None:
    if order.contract and amount != order.committed:
        commitments.commit(f"order:{order.pk}", order.contract.account_id, _asset(order), amount)
        order.committed = amount


def require_cover(firm: Firm, order: Order) -> None:
    """For all that is left of it, beyond what it has already committed. What is out may yet trade on its old terms."""
    assert order.contract is not None
    standing = Slice.objects.filter(order=order, is_open=True).annotate(out=Sum("legs__open_qty")) if order.out else ()
    if (need := count_needed(firm, order, list(standing), [int(one.out) for one in standing])) <= order.committed:
        return
    power = firm.power(order.contract, _asset(order))
    if (has := power._replace(free=power.free + order.committed).to_use(order.short)) >= need:
        return
    attr = "amount" if order.amount else "qty"
    if order.sign > 0:
        message = _("It needs %(need)s with commission and IVA, and the buying power is %(has)s.")
        raise Conflict("no_buying_power", message, attr=attr, need=pesos(scaled(need, 2)), has=pesos(scaled(has, 2)))
    if order.short:
        message = _("A short sale needs borrowed titles, and %(has)s are free.")
        raise Conflict("no_loan", message, attr=attr, has=f"{has:,}")
    raise Conflict("no_position", _("Only %(has)s titles are free to sell."), attr=attr, has=f"{has:,}")


def refresh_protection(firm: Firm, order: Order) -> Decimal:
    """It follows the last price, but a purchase only as far as the account can pay."""
    if not follows_market(order):
        return order.bound
    fresh, held = find_bound(firm, order.security_id, order), order.bound
    if order.sign < 0 or fresh <= held:
        return fresh
    if order.contract and not order.amount:
        order.bound = fresh
        try:
            require_cover(firm, order)
        except Conflict:
            order.bound = held
    return order.bound


def _meets(order: Order, kind: str, bound: Decimal, others: Iterable[tuple[str, Decimal]]) -> bool:
    return any(APART.get(kind) == APART.get(other) and order.sign * (bound - price) >= 0 for other, price in others)


def self_trade() -> Conflict:
    return Conflict("self_trade", _("It could trade with an order of the same account on the other side."), attr="side")


def _facing(
    contract_ids: list[Any], security_id: int, side: str
) -> QuerySet[Order, tuple[str, Decimal, int, int | None]]:
    live = Order.objects.filter(contract__in=contract_ids, security_id=security_id, status__in=LIVE, side=side)
    return live.values_list("type", "bound", "pk", "group")


def _opposite(order: Order) -> list[tuple[str, Decimal, int, int | None]]:
    is_global = order.modality == Modality.GLOBAL
    contracts = list(order.members.values_list("contract", flat=True)) if is_global else [order.contract_id]
    return list(_facing(contracts, order.security_id, "sell" if order.sign > 0 else "buy"))


def require_no_opposite(order: Order) -> None:
    """Neither with a live order, nor with its slices."""
    facing = _opposite(order)
    if _meets(order, order.type, order.bound, [*(row[:2] for row in facing), *_slices_of(facing)]):
        raise self_trade()


def _slices_of(facing: list[tuple[str, Decimal, int, int | None]]) -> list[tuple[str, Decimal]]:
    ids = {group or own for _kind, _bound, own, group in facing}
    return list(Slice.objects.filter(order__in=ids, is_open=True).values_list("type", "bound")) if ids else []


def would_meet_itself(order: Order, kind: str, bound: Decimal) -> bool:
    """Asked again for each slice, since a protection moves with the market."""
    return _meets(order, kind, bound, _slices_of(_opposite(order)))
