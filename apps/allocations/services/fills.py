"""Puts executions into accounts, with commission and IVA, and takes cancelled ones out again."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from django.db.models import Sum

from apps.allocations import letters
from apps.allocations.models import Basis, Duty, Fill
from apps.allocations.services import deadlines
from apps.clearing.models import Action
from apps.clearing.queries.actions import applied_since, restate_holding
from apps.clearing.rules.sources import source_of
from apps.clearing.services import missed_rights
from apps.core import sql
from apps.core.calendar import day_of
from apps.core.money import centavos, rate_text
from apps.custody.models import Kind, Movement, Settlement, Status
from apps.custody.queries import notes
from apps.custody.services import commitments, settlement
from apps.custody.services.settlement import Instruction
from apps.notifications.services import notify
from apps.orders.models import Contract, Execution, Happening, Modality, Order, Purpose
from apps.orders.queries.clients import people_of
from apps.orders.rules.costs import charges
from apps.orders.services.firm import Firm

AT_ONCE = timedelta(minutes=1)
_CHARGED = """
    SELECT order_id, contract_id, day, sum(value), sum(commission), sum(iva) FROM allocations_fill
    WHERE order_id = ANY (%s::bigint[]) GROUP BY order_id, contract_id, day
"""
# A day's confirmation that was sent already is sent again.
_OWE_CONFIRMATION = """
    INSERT INTO allocations_paper (contract_id, day, is_monthly) VALUES (%s, %s, false)
    ON CONFLICT (contract_id, day, is_monthly) DO UPDATE SET told_at = NULL
"""


class _Charged(NamedTuple):
    """The centavos that an order has traded for one contract on one day, and been charged on them."""

    value: int = 0
    commission: int = 0
    iva: int = 0


class Share(NamedTuple):
    """The titles of an execution that go to one contract."""

    order: Order
    contract: Contract
    execution: Execution
    qty: int
    basis: str


def value_of(execution: Execution, qty: int) -> int:
    """Returns the centavos that these titles of an execution are worth."""
    return centavos(qty * Fraction(execution.price))


def find_legs_awaiting_fixing(firm: Firm, executions: Sequence[Execution]) -> list[int]:
    """Returns the legs that traded a note whose accrued interest cannot be worked out yet."""

    @cache
    def is_waiting(security_id: int, day: date) -> bool:
        pricing = notes.pricing(security_id, day, firm.calendar)
        return bool(pricing and pricing.obstacle)

    of_notes = [one for one in executions if one.listing.kind == Kind.CEBUR]
    return [one.leg_id for one in of_notes if is_waiting(one.order.security_id, day_of(one.at))]


def allocate_executions(firm: Firm, executions: Sequence[Execution]) -> list[Order]:
    """Gives executions to their contracts, and returns the orders that lost a fill to a cancelled trade.

    Those of a global or a package order wait in it.
    """
    # By order, what it had traded before the execution at hand.
    traded = {one.order.pk: one.order.executed for one in executions}
    for execution in executions:
        if execution.qty > 0:
            traded[execution.order.pk] -= execution.qty

    shares: list[Share] = []
    pools = set()
    for execution in executions:
        order = execution.order
        if order.modality != Modality.INDIVIDUAL:
            order.filled += execution.qty
            order.value += value_of(execution, execution.qty)
            pools.add(order)
        elif execution.qty > 0:
            shares += _share_execution(firm, execution, traded[order.pk])
            traded[order.pk] += execution.qty
            if firm.now > execution.at + AT_ONCE:
                deadlines.record_miss(firm.id, Duty.ALLOCATION, execution.at + AT_ONCE, order=order)
    book_shares(firm, shares)
    changed = _reverse_fills(firm, [one for one in executions if one.reverses_id])
    for order in pools:
        keep_aside(firm, order)
    return changed


def _share_execution(firm: Firm, execution: Execution, traded_before: int) -> list[Share]:
    """Gives the client as much of an execution as it had ordered, and the firm any surplus."""
    order = execution.order
    assert order.contract is not None
    still_wanted = max(0, _find_qty_ordered(order, execution) - traded_before)
    clients_part = min(execution.qty, still_wanted)
    surplus = execution.qty - clients_part
    shares = []
    if clients_part:
        shares.append(Share(order, order.contract, execution, clients_part, Basis.INDIVIDUAL))
    if surplus:
        shares.append(Share(order, firm.own_contract, execution, surplus, Basis.SURPLUS))
    return shares


def keep_aside(firm: Firm, order: Order) -> None:
    """Sets aside, in the firm's account, the titles or the cash that wait in a global or a package order.

    Titles are counted as the corporate actions since their trades have left them.
    """
    waiting = list_unallocated(order)
    applied = applied_since(order.security_id, order.changed_at)
    holder = f"pool:{order.pk}"
    account_id = firm.brokerage.account_id
    if order.sign < 0:
        commitments.commit(holder, account_id, None, sum(value_of(one, qty) for one, qty in waiting))
        return
    held: Counter[int] = Counter()
    for one, qty in waiting:
        carried = [action for action in applied if action.is_carried_by(one.trade)]
        held.update(restate_holding(order.security_id, qty, carried))
    commitments.commit(holder, account_id, order.security_id, held[order.security_id])
    for target_id in _list_targets(order, applied):
        commitments.commit(f"{holder}:{target_id}", account_id, target_id, held[target_id])


def keep_rights_aside(part: Order) -> None:
    """Sets aside the other securities that a sale's titles were given while it waits in a global order."""
    assert part.contract is not None
    applied = applied_since(part.security_id, part.changed_at)
    owed = restate_holding(part.security_id, part.left if part.group_id else 0, applied)
    for target_id in _list_targets(part, applied):
        commitments.commit(f"part:{part.pk}:{target_id}", part.contract.account_id, target_id, owed.get(target_id, 0))


def _list_targets(order: Order, applied: Sequence[Action]) -> set[int]:
    return {action.target_id for action in applied if action.target_id} - {order.security_id}


def _find_qty_ordered(order: Order, execution: Execution) -> int:
    """Returns the order's quantity when it traded. Any excess is the firm's, which took it back too late."""
    if order.contract and order.contract.is_own:
        return order.executed
    if order.changed_at <= execution.at:
        return order.qty
    amendments = order.instruction.changes.filter(purpose=Purpose.AMEND, problems__isnull=True, at__lte=execution.at)
    return (amendments.order_by("-folio").first() or order.instruction).qty


def book_shares(firm: Firm, shares: Sequence[Share]) -> None:
    """Stores a fill for each share, with its charges, and instructs the clients' settlements."""

    @cache
    def find_accrued(security_id: int, day: date) -> Fraction:
        pricing = notes.pricing(security_id, day, firm.calendar)
        return pricing.exact_accrued if pricing else Fraction(0)

    fills = []
    for share in shares:
        day = day_of(share.execution.at)
        accrued = 0
        if share.execution.listing.kind == Kind.CEBUR:
            accrued = centavos(share.qty * find_accrued(share.order.security_id, day))
        fill = Fill(
            order=share.order,
            contract=share.contract,
            execution=share.execution,
            basis=share.basis,
            day=day,
            due_on=firm.calendar.shift(day, 1),
            qty=share.qty,
            price=share.execution.price,
            value=value_of(share.execution, share.qty),
            accrued=accrued,
        )
        fills.append(fill)
    _charge_and_store(firm, fills)
    _deliver_fills(firm, [fill for fill in fills if not fill.contract.is_own])


def _deliver_fills(firm: Firm, fills: Sequence[Fill]) -> None:
    """Instructs their settlements, with any right that their titles have gained since they traded."""
    if not fills:
        return
    settlement.instruct([_build_delivery(firm, one, one.qty, one.cash) for one in fills])
    traded = [one.reverses.execution if one.reverses else one.execution for one in fills]
    missed_rights.pass_on(
        {_name_source(one): one.execution.trade_id for one in fills},
        since=min(one.at for one in traded),
        is_overdue=any(one.due_on <= firm.today for one in fills),
    )


def _read_charged(order_ids: list[int]) -> dict[tuple[int, int, date], _Charged]:
    """Returns what these orders' fills add up to, by order, contract and day."""
    return {
        (order_id, contract_id, day): _Charged(int(value), int(commission), int(iva))
        for order_id, contract_id, day, value, commission, iva in sql.fetch(_CHARGED, [order_ids])
    }


def _charge_and_store(firm: Firm, fills: list[Fill]) -> None:
    """Stores fills, each charged what it adds to the commission on its order's total for the day."""
    if not fills:
        return
    totals = _read_charged([fill.order_id for fill in fills])
    for fill in fills:
        order = fill.order
        place = (fill.order_id, fill.contract_id, fill.day)
        before = totals.get(place, _Charged())
        # The firm charges itself nothing on a client's surplus.
        commission_pct = Decimal(0) if fill.contract.is_own else order.commission_pct
        value = before.value + fill.value
        commission, iva = charges(value, commission_pct, order.iva_pct)
        totals[place] = _Charged(value, commission, iva)

        fill.brokerage_id = firm.id
        fill.at = firm.now
        fill.commission = commission - before.commission
        fill.iva = iva - before.iva
        if fill.basis not in (Basis.SURPLUS, Basis.REMAINDER):
            order.filled += fill.qty
            order.value += fill.value
        if fill.qty > 0:
            kind = Happening.SURPLUS if fill.basis == Basis.SURPLUS else Happening.ALLOCATED
            firm.record(order, kind, qty=fill.qty, price=fill.price, account=fill.contract.number)

    for contract_id, day in {(fill.contract_id, fill.day) for fill in fills if not fill.contract.is_own}:
        sql.fetch(_OWE_CONFIRMATION, [contract_id, day])
    Fill.objects.bulk_create(fills)


def _name_source(fill: Fill) -> str:
    """Returns the source of a fill's settlement. It is under its trade's, so a corporate action treats both alike."""
    return f"{source_of(fill.execution.trade_id)}/{fill.id}"


def _build_delivery(firm: Firm, fill: Fill, qty: int, cash: int) -> Instruction:
    """Returns a client's settlement with the firm, which settles with the market. A negative `qty` goes back."""
    seller = firm.brokerage.account_id
    buyer = fill.contract.account_id
    if fill.order.sign < 0:
        seller, buyer = buyer, seller
    if qty < 0:
        seller, buyer = buyer, seller
        cash = -cash
    listing = fill.execution.listing
    return Instruction(
        source=_name_source(fill),
        line=0,
        kind=Movement.TRADE,
        memo=f"{listing.symbol} @ {rate_text(fill.price)} · {listing.venue.code} · {fill.order.instruction.folio}",
        seller_id=seller,
        buyer_id=buyer,
        security_id=listing.security_id,
        titles=abs(qty),
        cash=cash,
        owned_from=fill.due_on,
        due_on=fill.due_on,
    )


def _reverse_fills(firm: Firm, reversals: Sequence[Execution]) -> list[Order]:
    """Gives each fill of a cancelled trade its opposite, and undoes its settlement. Returns the fills' orders."""
    if not reversals:
        return []
    by_original = {one.reverses_id: one for one in reversals}
    fills = list(Fill.objects.filter(execution__in=by_original).select_related("contract__client").order_by("id"))
    for fill in fills:
        fill.order = firm.load_order(fill.order_id)
    opposites = [_draft_opposite(fill, by_original[fill.execution_id]) for fill in fills]
    _charge_and_store(firm, opposites)

    for fill, opposite in zip(fills, opposites, strict=True):
        if fill.contract.is_own:
            continue
        deliveries = Settlement.objects.filter(source=_name_source(fill))
        if deliveries.filter(status=Status.SETTLED).exists():
            _deliver_fills(firm, [opposite])
        else:
            settlement.close(deliveries, Status.CANCELLED)
            # What is left is a centavo of commission at most, from the rounding of the day's total.
            settlement.instruct([_build_delivery(firm, opposite, 0, fill.cash + opposite.cash)])
        if fill.basis != Basis.INDIVIDUAL:
            firm.record(fill.order, Happening.BUSTED, qty=fill.qty, price=fill.price)
        notify(people_of(fill.contract), letters.undone, fill=fill.id, symbol=opposite.execution.listing.symbol)
    return [fill.order for fill in fills]


def _draft_opposite(fill: Fill, reversal: Execution) -> Fill:
    return Fill(
        reverses=fill,
        execution=reversal,
        order=fill.order,
        contract=fill.contract,
        basis=fill.basis,
        day=fill.day,
        due_on=fill.due_on,
        price=fill.price,
        qty=-fill.qty,
        value=-fill.value,
        accrued=-fill.accrued,
    )


def list_unallocated(order: Order) -> list[tuple[Execution, int]]:
    """Returns the executions that still wait in a global or a package order, in turn, each with its titles left."""
    rows = order.executions.filter(reverses=None, reversal=None).annotate(given=Sum("fills__qty", default=0))
    found = rows.select_related("listing__venue").order_by("id")
    return [(one, one.qty - int(one.given)) for one in found if one.qty > one.given]
