"""A note's payments, made and to come. Whether an issuer has paid is as public as the note."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext

from apps.core.money import has_places, rounded
from apps.core.queries import bank_calendar
from apps.core.refusals import translatable as _
from apps.custody.models import OPEN, Cebur, Movement, Payout, PayoutKind, Settlement, Status
from apps.custody.queries.notes import load_note
from apps.notes.rules import dues, outlook
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.dues import Due, UsedValue, UsedValues
from apps.notes.rules.fixings import list_wanted_days
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.rates.rules.market import UDI, Gap

_STATUSES = {
    "scheduled": _("Scheduled"),
    "estimated": _("Not fixed yet"),
    "no_rate": _("Waiting for a value"),
    "pending": _("Pending"),
    "failed": _("Overdue"),
    "settled": _("Paid"),
    "elsewhere": _("Paid elsewhere"),
}


def name_source(cebur: Cebur, due: Due) -> str:
    """Returns the name under which a payment is stored and settled."""
    if due.call:
        return f"call:{cebur.pk}:{due.call.day:%Y%m%d}"
    return f"redemption:{cebur.pk}" if due.is_last else f"{due.kind}:{cebur.pk}:{due.period.number}"


def find_open_lines(cebur: Cebur) -> QuerySet[Settlement]:
    """Returns what a note's issuer has been instructed to pay, and has not paid."""
    return _find_all_open_lines([cebur])


def find_ledger_debts(cebur: Cebur) -> QuerySet[Settlement]:
    """Returns those that it pays on the ledger. One that is open at the depository may only lack its confirmation."""
    return find_open_lines(cebur).filter(is_outside=False)


def _find_all_open_lines(ceburs: Iterable[Cebur]) -> QuerySet[Settlement]:
    kinds = (Movement.INTEREST, Movement.REDEMPTION, Movement.ARREARS)
    return Settlement.objects.filter(security__in=[cebur.pk for cebur in ceburs], kind__in=kinds, status__in=OPEN)


def sum_unpaid(*ceburs: Cebur) -> dict[str, int]:
    """Returns the centavos that the issuer still owes under each source."""
    return dict(_find_all_open_lines(ceburs).values_list("source").annotate(Sum("cash")))


def list_unpaid_dues(cebur: Cebur, note: Note) -> dict[str, Due]:
    """Returns by source, in order, the payments that are yet to be instructed."""
    return select_unpaid_dues(cebur, note, made=list_made_sources([cebur]))


def list_made_sources(ceburs: list[Cebur]) -> set[str]:
    """Returns the source of each payment of these notes that was instructed."""
    return set(Payout.objects.filter(note__among=[cebur.pk for cebur in ceburs]).values_list("source", flat=True))


def select_unpaid_dues(cebur: Cebur, note: Note, *, made: set[str]) -> dict[str, Due]:
    payable = (due for due in dues.list_dues(note) if not cebur.was_paid_elsewhere(due.due_on))
    return {source: due for due in payable if (source := name_source(cebur, due)) not in made}


def list_used_values(cebur: Cebur) -> UsedValues:
    used = UsedValues()
    for payout in cebur.payouts.all():
        if payout.kind == PayoutKind.CALL:
            used.of_calls[payout.earned_until] = payout.used_values
        else:
            used.units.extend(value for value in payout.used_values if value.series == UDI)
    return used


class Wait(NamedTuple):
    """A payment, and the values that it needs and that should be in by now."""

    source: str
    due: Due
    gaps: list[Gap]


def list_waits(cebur: Cebur, note: Note, today: date) -> list[Wait]:
    unpaid = list_unpaid_dues(cebur, note).items()
    return [Wait(source, due, gaps) for source, due in unpaid if (gaps := dues.list_overdue_gaps(note, due, today))]


@dataclass(frozen=True)
class Payment:
    """A line of the schedule. `amount` is in pesos a title, and is an estimate if `status` says so."""

    note_id: int
    due: Due
    status: str
    rate: Decimal | None
    amount: Decimal | None
    reference: Decimal | None
    unit: Decimal | None
    values: list[UsedValue]
    missing: list[Gap]
    fixing_day: date | None
    payout: Payout | None

    @property
    def kind(self) -> str:
        return "redemption" if self.due.is_last and not self.due.call else self.due.kind

    @property
    def key(self) -> str:
        """Names it within its note, in an address."""
        if self.due.call:
            return f"call-{self.due.call.day}"
        return self.kind if self.due.is_last else f"{self.kind}-{self.due.period.number}"

    @property
    def number(self) -> int | None:
        return self.due.period.number if self.due.kind == dues.INTEREST else None

    @property
    def starts(self) -> date | None:
        return self.due.period.starts if self.number else None

    @property
    def day(self) -> date:
        return self.payout.due_on if self.payout else self.due.due_on

    @property
    def days(self) -> int | None:
        return self.due.period.days if self.number else None

    @property
    def name(self) -> str:
        if self.kind == "redemption":
            return gettext("Redemption")
        return f"{PayoutKind(self.kind).label} {self.number or ''}".strip()

    @property
    def label(self) -> str:
        return gettext(_STATUSES[self.status])


def list_payments(cebur: Cebur, today: date) -> list[Payment]:
    """Returns a note's schedule. A payment that was made is shown as it was stored."""
    return list(_describe_payments(cebur, today))


def find_coming_payment(cebur: Cebur, today: date) -> Payment | None:
    """Returns the first that is not paid, without working out those after it."""
    made = (Status.SETTLED, "elsewhere")
    return next((payment for payment in _describe_payments(cebur, today) if payment.status not in made), None)


def _describe_payments(cebur: Cebur, today: date) -> Iterator[Payment]:
    note = load_note(cebur, bank_calendar())
    payouts = {payout.source: payout for payout in cebur.payouts.all()}
    # Where some of a payment's lines have failed and others await the depository, it has failed.
    still_open = dict(find_open_lines(cebur).values_list("source", "status").order_by("-status").distinct())
    for due in dues.list_dues(note):
        if payout := payouts.get(name_source(cebur, due)):
            yield _describe_made(note, due, payout, still_open)
        elif cebur.was_paid_elsewhere(due.due_on):
            yield _describe_made_elsewhere(cebur.pk, due)
        else:
            yield _describe_coming(cebur.pk, note, due, today)


def _describe_made(note: Note, due: Due, payout: Payout, still_open: dict[str, str]) -> Payment:
    values = payout.used_values
    sources = [*payout.sources, payout.arrears_source]
    fixed_on = [value.day for value in values if value.days]
    return Payment(
        payout.note_id,
        due,
        status=next((still_open[source] for source in sources if source in still_open), Status.SETTLED.value),
        rate=show_rate(payout.rate),
        amount=rounded(payout.entitlement.total, PRICE_PLACES),
        reference=show_rate(payout.reference),
        unit=payout.unit if note.terms.is_in_udis else None,
        values=values,
        missing=[],
        fixing_day=fixed_on[-1] if fixed_on else _find_fixing_day(note, due),
        payout=payout,
    )


def _describe_made_elsewhere(note_id: int, due: Due) -> Payment:
    """What it came to is not known here, so it has no figures and lacks no values."""
    return Payment(
        note_id,
        due,
        status="elsewhere",
        rate=None,
        amount=None,
        reference=None,
        unit=None,
        values=[],
        missing=[],
        fixing_day=None,
        payout=None,
    )


def _describe_coming(note_id: int, note: Note, due: Due, today: date) -> Payment:
    working = dues.work_out(note, due)
    missing = dues.list_overdue_gaps(note, due, today)
    rate = working.rate
    amount: Fraction | None = None
    if working.entitlement:
        status = "scheduled"
        amount = working.entitlement.total
    elif missing:
        status = "no_rate"
    else:
        status = "estimated"
        if due.kind == dues.INTEREST:
            rate = outlook.estimate_rate(note, due.period, today)
        amount = dues.estimate(note, due, today)
    return Payment(
        note_id,
        due,
        status=status,
        rate=show_rate(rate),
        amount=None if amount is None else rounded(amount, PRICE_PLACES),
        reference=show_rate(working.reference),
        unit=working.unit if note.terms.is_in_udis else None,
        values=list(working.values),
        missing=missing,
        fixing_day=_find_fixing_day(note, due),
        payout=None,
    )


def _find_fixing_day(note: Note, due: Due) -> date | None:
    if due.kind != dues.INTEREST or not note.terms.is_floating:
        return None
    return list_wanted_days(note.terms, note.market.calendar, due.period.starts, due.period.ends)[-1][0]


def show_rate(rate: Decimal | None) -> Decimal | None:
    """Returns four decimals, or six if the terms give it that many."""
    if rate is None:
        return None
    return round_half_up(rate, 6 if has_places(rate, 6) and not has_places(rate, 4) else 4)
