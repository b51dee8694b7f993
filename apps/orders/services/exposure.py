"""The worst price at which an order may trade, what it therefore commits, and whether it could meet its own account."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Sum

from apps.clearing.queries.actions import applied_since, restate_holding
from apps.core import sql
from apps.core.money import pesos, scaled
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.services import commitments
from apps.orders.models import Modality, Order, Slice
from apps.orders.rules import costs
from apps.orders.rules.priority import APART
from apps.orders.services.firm import Firm

PROTECTED = ("market", "market_protected", "market_to_limit", "midpoint")
# For an instrument with no static range.
_WIDEST = Decimal(15)
_FACING = """
    SELECT type, bound, coalesce(group_id, instruction_id) FROM orders_order
    WHERE contract_id = ANY (%s::bigint[]) AND security_id = %s AND side = %s
        AND status IN ('held', 'waiting', 'working')
"""


class Out(NamedTuple):
    """The titles of one slice that may still trade, and their worst price."""

    qty: int
    bound: Decimal


class _Facing(NamedTuple):
    """A live order on the other side. `worked_as` is its own id, or that of its global order."""

    type: str
    bound: Decimal
    worked_as: int


def find_bound(firm: Firm, order: Order) -> Decimal:
    """Returns the worst price at which an order may trade. One that carries no price has the static range's edge."""
    if order.own_limit:
        return order.own_limit
    market = firm.market(order.security_id)
    rules = market.main.rules
    if order.type in PROTECTED:
        base = market.last
        pct = firm.brokerage.protection_pct(order.side, firm.classification(order.security_id).is_sic)
    else:
        reference = Decimal(market.main.quote["reference"])
        base = max(market.last, reference) if order.sign > 0 else min(market.last, reference)
        pct = order.sign * (scaled(rules.static, 4) or _WIDEST)
    return scaled(costs.moved(base, pct, order.sign, rules), 4)


def refresh_protection(firm: Firm, order: Order) -> Decimal:
    """Returns an order's worst price as of now. A market order's follows the last price.

    A purchase's rises only as far as its account can pay, and the order then keeps the higher one.
    """
    if order.type not in PROTECTED or order.price is not None:
        return order.bound
    former = order.bound
    fresh = find_bound(firm, order)
    if order.sign < 0 or fresh <= former:
        return fresh
    if order.contract and not order.amount:
        order.bound = fresh
        try:
            require_cover(firm, order)
        except Conflict:
            order.bound = former
    return order.bound


def count_needed(order: Order, out: Sequence[Out] = ()) -> int:
    """Returns what the rest of an order must commit: centavos for a purchase, and titles for a sale.

    The slices that are `out` may be larger or dearer than the order now is.
    """
    if order.contract is None:
        return 0
    if order.sign < 0 and order.group_id:
        # Its share of its global order's trades is yet to be delivered, with any right that they have gained.
        applied = applied_since(order.security_id, order.changed_at)
        return restate_holding(order.security_id, order.left, applied).get(order.security_id, 0)
    sent = sum(one.qty for one in out)
    if order.sign < 0:
        return max(order.left, sent)
    unsent = max(0, order.left - sent)
    cost_as_sent = sum(one.qty * one.bound for one in out) + unsent * order.bound
    most = max(cost_as_sent, order.left * order.bound) + (unsent + sent) * order.accrued
    return costs.most_cost(Fraction(most), order.commission_pct, order.iva_pct)


def _find_asset(order: Order) -> int | None:
    """Returns the security that a sale uses up, or None for a purchase, which uses cash."""
    return order.security_id if order.sign < 0 else None


def set_commitment(order: Order, amount: int) -> None:
    """Replaces what an order has committed in its contract's account."""
    if order.contract and amount != order.committed:
        commitments.commit(f"order:{order.pk}", order.contract.account_id, _find_asset(order), amount)
        order.committed = amount


def require_cover(firm: Firm, order: Order) -> None:
    """Refuses an order whose account lacks the cash or the titles for the rest of it.

    What it has already committed counts as its own. What is out may yet trade on its old terms.
    """
    assert order.contract is not None
    need = count_needed(order, _list_out(order))
    if need <= order.committed:
        return
    power = firm.power(order.contract, _find_asset(order))
    has = power._replace(free=power.free + order.committed).to_use(order.short)
    if has >= need:
        return
    attr = "amount" if order.amount else "qty"
    if order.sign > 0:
        message = _("It needs %(need)s with commission and IVA, and the buying power is %(has)s.")
        raise Conflict("no_buying_power", message, attr=attr, need=pesos(scaled(need, 2)), has=pesos(scaled(has, 2)))
    if order.short:
        message = _("A short sale needs borrowed titles, and %(has)s are free.")
        raise Conflict("no_loan", message, attr=attr, has=f"{has:,}")
    raise Conflict("no_position", _("Only %(has)s titles are free to sell."), attr=attr, has=f"{has:,}")


def _list_out(order: Order) -> list[Out]:
    if not order.out:
        return []
    standing = Slice.objects.filter(order=order, is_open=True).annotate(out=Sum("legs__open_qty"))
    return [Out(int(one.out), one.bound) for one in standing]


def self_trade() -> Conflict:
    """Returns the refusal of an order that could trade with its own account."""
    return Conflict("self_trade", _("It could trade with an order of the same account on the other side."), attr="side")


def require_no_opposite(order: Order) -> None:
    """Refuses an order that could trade with a live order of its own account, or with one of its slices."""
    facing = _list_facing_orders(order)
    others = [(one.type, one.bound) for one in facing] + _list_open_slices(facing)
    if _could_meet(order.sign, order.type, order.bound, others):
        raise self_trade()


def would_meet_itself(order: Order, new_slice: Slice) -> bool:
    """Says whether a slice could trade with one of its own account. Each is asked, since a protection moves."""
    others = _list_open_slices(_list_facing_orders(order))
    return _could_meet(order.sign, new_slice.type, new_slice.bound, others)


def _list_facing_orders(order: Order) -> list[_Facing]:
    if order.modality == Modality.GLOBAL:
        contracts = list(order.members.values_list("contract", flat=True))
    else:
        contracts = [order.contract_id] if order.contract_id else []
    other_side = "sell" if order.sign > 0 else "buy"
    return [_Facing(*row) for row in sql.fetch(_FACING, [contracts, order.security_id, other_side])]


def _list_open_slices(facing: list[_Facing]) -> list[tuple[str, Decimal]]:
    """Returns the type and the worst price of each open slice of these orders."""
    if not facing:
        return []
    rows = Slice.objects.filter(order__in={one.worked_as for one in facing}, is_open=True)
    return list(rows.values_list("type", "bound"))


def _could_meet(sign: int, kind: str, bound: Decimal, others: Iterable[tuple[str, Decimal]]) -> bool:
    """Says whether any of the `others` trades in the same book, at a price within `bound`."""
    return any(APART.get(kind) == APART.get(other) and sign * (bound - price) >= 0 for other, price in others)
