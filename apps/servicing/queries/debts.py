"""What an issuer owes on a note and has not paid. Whoever shows it has checked who is asking."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.custody.models import OPEN, Cebur, Movement, Payout, Settlement, Status
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import Wait, name_source, sum_unpaid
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
    unpaid = sum_unpaid(cebur)
    running = {arrears.pk: arrears for arrears in find_running_arrears(cebur)}
    if not (unpaid or running):
        return []
    note = load_note(cebur, bank_calendar())
    first: list[Debt] = []
    later: list[Debt] = []
    for payout in cebur.payouts.all():
        if payout.interest and payout.interest_source in unpaid:
            first.append(Debt(payout, payout.interest_source, Movement.INTEREST, unpaid[payout.interest_source]))
        owes_principal = bool(payout.principal) and payout.source in unpaid
        if owes_principal:
            later.append(Debt(payout, payout.source, Movement.REDEMPTION, unpaid[payout.source]))
        default_interest = unpaid.get(payout.arrears_source, 0)
        if payout.id in running and (rate := find_overdue_rate(payout, note)) is not None:
            default_interest = sum(share_default_interest(running[payout.id], rate, today).values())
        if default_interest:
            # It is not known, and so not charged, until what earns it is paid.
            rank = later if owes_principal else first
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


def find_running_arrears(cebur: Cebur) -> list[Arrears]:
    """Returns those whose default interest is yet to be charged."""
    rows = Arrears.objects.filter(payout__note=cebur, charged_on=None).select_related("payout__note__security")
    return list(rows.order_by("pk"))


def find_due(payout: Payout, note: Note) -> Due:
    return next(due for due in list_dues(note) if name_source(payout.note, due) == payout.source)


def find_overdue_rate(payout: Payout, note: Note) -> Decimal | None:
    """Returns the note's rate for a late payment, without the margin. None while it lacks a value."""
    return payout.rate if payout.rate else fix_overdue_rate(note, find_due(payout, note)).rate


def list_rate_waits(cebur: Cebur, note: Note) -> list[Wait]:
    """Returns the values that a floating discount note's default interest lacks. No other payment of its needs any."""
    if not (note.terms.is_discounted and note.terms.is_floating):
        return []
    dues = {arrears.payout.arrears_source: find_due(arrears.payout, note) for arrears in find_running_arrears(cebur)}
    return [Wait(source, due, [gap]) for source, due in dues.items() if (gap := fix_overdue_rate(note, due).gap)]


def share_default_interest(arrears: Arrears, rate: Decimal, today: date) -> dict[int, int]:
    """Returns each account's centavos of default interest, taking what is still unpaid as paid today."""
    payout = arrears.payout
    parts = [part.name_source(source) for part in payout.note.part_payments.all() for source in payout.sources]
    lines = Settlement.objects.filter(source__in=[*payout.sources, *parts], status__in=(*OPEN, Status.SETTLED))
    late = defaultdict(list)
    for holder, cash, paid_at in lines.order_by("seller_id").values_list("seller", "cash", "closed_at"):
        paid_on = day_of(paid_at) if paid_at else today
        late[holder].append((cash, max(0, (paid_on - arrears.since).days)))
    margin = payout.note.terms.default_margin
    return {holder: work_out_default_interest(parts, rate, margin) for holder, parts in late.items()}
