"""What an issuer owes on a note and has not paid. Whoever shows it has checked who is asking."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.db.models import Sum

from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.custody.models import OPEN, Cebur, Movement, Payout, Settlement, Status
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import Wait, find_ledger_debts, name_source
from apps.notes.rules.arrears import fix_overdue_rate, work_out_default_interest
from apps.notes.rules.dues import Due, list_dues
from apps.notes.rules.note import Note
from apps.servicing.models import Arrears


class Debt(NamedTuple):
    """`amount` is in centavos. Default interest that is not yet charged is what it would be if all were paid today."""

    payout: Payout
    source: str
    kind: Movement
    amount: int

    @property
    def label(self) -> str:
        return str(self.kind.label)


def list_debts(cebur: Cebur, today: date) -> list[Debt]:
    """Returns them in the order in which they are paid: interest before principal, and the oldest first."""
    unpaid = dict(find_ledger_debts(cebur).values_list("source").annotate(Sum("cash")))
    running = group_running_arrears(cebur)
    if not (unpaid or running):
        return []
    note = load_note(cebur, bank_calendar())
    for group in running:
        if (rate := find_overdue_rate(group, note)) is not None:
            unpaid[group[-1].payout.arrears_source] = sum(share_default_interest(group, rate, today).values())
    first: list[Debt] = []
    later: list[Debt] = []
    for payout in cebur.payouts.all():
        if payout.interest and payout.interest_source in unpaid:
            first.append(Debt(payout, payout.interest_source, Movement.INTEREST, unpaid[payout.interest_source]))
        if payout.principal and payout.source in unpaid:
            later.append(Debt(payout, payout.source, Movement.REDEMPTION, unpaid[payout.source]))
        if default_interest := unpaid.get(payout.arrears_source):
            # It is not known, and so not charged, until all that earns it is paid.
            rank = later if later and later[-1].payout.due_on == payout.due_on else first
            rank.append(Debt(payout, payout.arrears_source, Movement.ARREARS, default_interest))
    return first + later


def spread_over(debts: list[Debt], amount: int) -> list[Debt]:
    """Returns the part of each debt that so many centavos pay."""
    parts = []
    for debt in debts:
        if part := min(amount, debt.amount):
            parts.append(debt._replace(amount=part))
            amount -= part
    return parts


def group_running_arrears(cebur: Cebur) -> list[list[Arrears]]:
    """Returns those whose default interest is yet to be charged. What fell due on one day is charged together."""
    rows = Arrears.objects.filter(payout__note=cebur, charged_on=None).select_related("payout__note__security")
    ordered = rows.order_by("payout__due_on", "payout__earned_until", "pk")
    return [list(group) for _day, group in groupby(ordered, key=lambda arrears: arrears.payout.due_on)]


def find_due(payout: Payout, note: Note) -> Due:
    return next(due for due in list_dues(note) if name_source(payout.note, due) == payout.source)


def find_overdue_rate(group: list[Arrears], note: Note) -> Decimal | None:
    """Returns the note's rate for a day's late payments, without the margin. None while it lacks a value."""
    payout = group[0].payout
    return payout.rate if payout.rate else fix_overdue_rate(note, find_due(payout, note)).rate


def list_rate_waits(cebur: Cebur, note: Note) -> list[Wait]:
    """Returns the values that a floating discount note's default interest lacks. No other payment of its needs any."""
    if not (note.terms.is_discounted and note.terms.is_floating):
        return []
    late = [group[0].payout for group in group_running_arrears(cebur)]
    dues = {payout.arrears_source: find_due(payout, note) for payout in late}
    return [Wait(source, due, [gap]) for source, due in dues.items() if (gap := fix_overdue_rate(note, due).gap)]


def share_default_interest(group: list[Arrears], rate: Decimal, today: date) -> dict[int, int]:
    """Returns each account's centavos of default interest, taking what is still unpaid as paid today."""
    cebur = group[0].payout.note
    part_payments = list(cebur.part_payments.all())
    late = defaultdict(list)
    for arrears in group:
        sources = arrears.payout.sources
        parts = [payment.name_source(source) for payment in part_payments for source in sources]
        lines = Settlement.objects.filter(
            source__in=sources + parts, status__in=(*OPEN, Status.SETTLED), is_outside=False
        )
        for holder, cash, paid_at in lines.values_list("seller", "cash", "closed_at"):
            paid_on = day_of(paid_at) if paid_at else today
            late[holder].append((cash, max(0, (paid_on - arrears.since).days)))
    return {
        holder: work_out_default_interest(late[holder], rate, cebur.terms.default_margin) for holder in sorted(late)
    }
