"""Puts executions into accounts, with commission and IVA, and takes cancelled ones out again."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from django.db.models import QuerySet, Sum

from apps.allocations import letters
from apps.allocations.models import Basis, Duty, Fill, Paper
from apps.allocations.services import deadlines
from apps.clearing.models import Action
from apps.clearing.queries.actions import applied_since, restate_holding
from apps.clearing.rules.sources import source_of
from apps.clearing.services import missed_rights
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


class Share(NamedTuple):
    order: Order
    contract: Contract
    execution: Execution
    qty: int
    basis: str


def value_of(execution: Execution, qty: int) -> int:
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
    """Those of a global or a package order wait in it. Returns the orders whose figures changed."""
    shares: list[Share] = []
    before = {one.order.pk: one.order.executed for one in executions}
    for one in executions:
        before[one.order.pk] -= max(0, one.qty)
    for one in executions:
        order = one.order
        if order.modality != Modality.INDIVIDUAL:
            order.filled, order.value = order.filled + one.qty, order.value + value_of(one, one.qty)
        elif one.qty > 0:
            assert order.contract is not None
            own = max(0, min(one.qty, _find_qty_ordered(order, one) - before[order.pk]))
            before[order.pk] += one.qty
            shares += [Share(order, order.contract, one, own, Basis.INDIVIDUAL)] * bool(own)
            if own < one.qty:
                shares.append(Share(order, firm.own_contract, one, one.qty - own, Basis.SURPLUS))
            if firm.now > one.at + AT_ONCE:
                deadlines.record_miss(firm.id, Duty.ALLOCATION, one.at + AT_ONCE, order=order)
    book_shares(firm, shares)
    changed = _reverse_fills(firm, [one for one in executions if one.reverses_id])
    for order in {one.order for one in executions if one.order.modality != Modality.INDIVIDUAL}:
        keep_aside(firm, order)
    return changed


def keep_aside(firm: Firm, order: Order) -> None:
    """What waits in a global or a package order sits in the firm's account, which may not use it.

    Titles are counted as the corporate actions since their trades have left them.
    """
    waiting, applied = list_unallocated(order), applied_since(order.security_id, order.changed_at)
    holder, account_id = f"pool:{order.pk}", firm.brokerage.account_id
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
    """A sale that waits in a global order also owes the other securities that its titles were given."""
    assert part.contract is not None
    applied = applied_since(part.security_id, part.changed_at)
    owed = restate_holding(part.security_id, part.left if part.group_id else 0, applied)
    for target_id in _list_targets(part, applied):
        commitments.commit(f"part:{part.pk}:{target_id}", part.contract.account_id, target_id, owed.get(target_id, 0))


def _list_targets(order: Order, applied: Sequence[Action]) -> set[int]:
    return {action.target_id for action in applied if action.target_id} - {order.security_id}


def _find_qty_ordered(order: Order, execution: Execution) -> int:
    """What the client wanted when it traded. Anything beyond is the firm's, as it was too late in taking it back."""
    if order.contract and order.contract.is_own:
        return order.executed
    if order.changed_at <= execution.at:
        return order.qty
    amendments = order.instruction.changes.filter(purpose=Purpose.AMEND, problems__isnull=True, at__lte=execution.at)
    return (amendments.order_by("-folio").first() or order.instruction).qty


def book_shares(firm: Firm, shares: Sequence[Share]) -> None:
    @cache
    def accrued(security_id: int, day: date) -> Fraction:
        pricing = notes.pricing(security_id, day, firm.calendar)
        return pricing.exact_accrued if pricing else Fraction(0)

    def fill(order: Order, contract: Contract, execution: Execution, qty: int, basis: str) -> Fill:
        day, is_note = day_of(execution.at), execution.listing.kind == Kind.CEBUR
        return Fill(
            order=order,
            contract=contract,
            execution=execution,
            basis=basis,
            day=day,
            due_on=firm.calendar.shift(day, 1),
            qty=qty,
            price=execution.price,
            value=value_of(execution, qty),
            accrued=centavos(qty * accrued(order.security_id, day)) if is_note else 0,
        )

    fills = _charge_and_store(firm, [fill(*share) for share in shares])
    _deliver_fills(firm, [one for one in fills if not one.contract.is_own])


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
        calendar=firm.calendar,
    )


def _charged(order_ids: list[int]) -> QuerySet[Any]:
    earlier = Fill.objects.filter(order__in=order_ids).values_list("order", "contract", "day")
    return earlier.annotate(Sum("value"), Sum("commission"), Sum("iva"))


def _charge_and_store(firm: Firm, fills: list[Fill]) -> list[Fill]:
    """Each is charged what it adds to the commission on its order's total for the day."""
    if not fills:
        return []
    totals: dict[tuple[int, int, date], Sequence[int]] = defaultdict(lambda: (0, 0, 0))
    totals |= {row[:3]: row[3:] for row in _charged([one.order_id for one in fills])}
    for one in fills:
        value, commission, iva = totals[place := (one.order_id, one.contract_id, one.day)]
        # The firm charges itself nothing on a client's surplus.
        commission_pct = Decimal(0) if one.contract.is_own else one.order.commission_pct
        owed = charges(value + one.value, commission_pct, one.order.iva_pct)
        one.brokerage_id, one.at, one.commission, one.iva = firm.id, firm.now, owed[0] - commission, owed[1] - iva
        totals[place] = (value + one.value, *owed)
        if one.basis not in (Basis.SURPLUS, Basis.REMAINDER):
            one.order.filled, one.order.value = one.order.filled + one.qty, one.order.value + one.value
        if one.qty > 0:
            kind = Happening.SURPLUS if one.basis == Basis.SURPLUS else Happening.ALLOCATED
            firm.record(one.order, kind, qty=one.qty, price=one.price, account=one.contract.number)
    days = {(one.contract_id, one.day) for one in fills if not one.contract.is_own}
    papers = [Paper(contract_id=contract_id, day=day, is_monthly=False) for contract_id, day in days]
    # A day's confirmation that was sent already is sent again.
    Paper.objects.bulk_create(
        papers, update_conflicts=True, unique_fields=["contract", "day", "is_monthly"], update_fields=["told_at"]
    )
    return Fill.objects.bulk_create(fills)


def _name_source(fill: Fill) -> str:
    """Under its trade's, so that a corporate action treats the two alike."""
    return f"{source_of(fill.execution.trade_id)}/{fill.id}"


def _build_delivery(firm: Firm, fill: Fill, qty: int, cash: int) -> Instruction:
    """The firm settles with the market, and the client with the firm. A negative `qty` goes the other way."""
    parties = (firm.brokerage.account_id, fill.contract.account_id)[:: fill.order.sign * (-1 if qty < 0 else 1)]
    listing, (seller, buyer) = fill.execution.listing, parties
    memo = f"{listing.symbol} @ {rate_text(fill.price)} · {listing.venue.code} · {fill.order.instruction.folio}"
    terms = (listing.security_id, abs(qty), -cash if qty < 0 else cash, fill.due_on, fill.due_on)
    return Instruction(_name_source(fill), 0, Movement.TRADE, memo, seller, buyer, *terms)


def _reverse_fills(firm: Firm, reversals: Sequence[Execution]) -> list[Order]:
    if not (by_original := {one.reverses_id: one for one in reversals}):
        return []
    found = list(Fill.objects.filter(execution__in=by_original).select_related("contract__client").order_by("id"))

    def opposite(fill: Fill) -> Fill:
        fill.order = firm.order(fill.order_id)
        same = {name: getattr(fill, name) for name in ("order", "contract", "basis", "day", "due_on", "price")}
        negated = {name: -getattr(fill, name) for name in ("qty", "value", "accrued")}
        return Fill(execution=by_original[fill.execution_id], reverses=fill, **same, **negated)

    for fill, back in zip(found, _charge_and_store(firm, [opposite(fill) for fill in found]), strict=True):
        if fill.contract.is_own:
            continue
        if (rows := Settlement.objects.filter(source=_name_source(fill))).filter(status=Status.SETTLED).exists():
            _deliver_fills(firm, [back])
        else:
            # What is left is a centavo of commission at most, from the rounding of the day's total.
            settlement.close(rows, Status.CANCELLED)
            settlement.instruct([_build_delivery(firm, back, 0, fill.cash + back.cash)])
        if fill.basis != Basis.INDIVIDUAL:
            firm.record(fill.order, Happening.BUSTED, qty=fill.qty, price=fill.price)
        notify(people_of(fill.contract), letters.undone, fill=fill.id, symbol=back.execution.listing.symbol)
    return [fill.order for fill in found]


def list_unallocated(order: Order) -> list[tuple[Execution, int]]:
    """What still waits in a global or a package order, in the order traded."""
    rows = order.executions.filter(reverses=None, reversal=None).annotate(given=Sum("fills__qty", default=0))
    found = rows.select_related("listing__venue").order_by("id")
    return [(one, one.qty - int(one.given)) for one in found if one.qty > one.given]
