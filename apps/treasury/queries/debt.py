"""What an issuer owes and when: its notes, their coming payments, and its maturities by week.

Amounts are pesos at the latest UDI and reference, for every title but those that the issuer itself holds.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from django.db.models import Q, QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries.notes import load_auctioned_notes
from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.core.money import rounded, titles_of
from apps.core.queries import bank_calendar
from apps.custody.models import AccountKind, Balance, Cebur, Entry, Movement
from apps.custody.queries.notes import load_notes
from apps.custody.queries.payments import list_made_sources, select_unpaid_dues
from apps.notes.rules import dues, outlook
from apps.notes.rules.dues import Due
from apps.notes.rules.note import Note
from apps.participants.models import Role, User
from apps.rates.queries.market import load_market
from apps.treasury.models import RollOver

WEEKS_AHEAD = 26
_ENDED = (State.VOID, State.CANCELLED)


def own_notes(user: User) -> QuerySet[Cebur]:
    if user.role != Role.ISSUER:
        raise Http404
    rows = Cebur.objects.filter(security__issuer=user.organisation_id, security__ended_on=None)
    return rows.select_related("security__issuer").order_by("maturity_date", "pk")


def own_note(user: User, note_id: int) -> Cebur:
    return get_object_or_404(own_notes(user), pk=note_id)


def list_roll_overs(notes: list[Cebur]) -> dict[int, Auction]:
    """Returns by note the issue that refinances it. One that was void or cancelled does not."""
    rows = RollOver.objects.filter(note__in=notes).exclude(auction__state__in=_ENDED).select_related("auction__issuer")
    return {row.note_id: row.auction for row in rows}


@dataclass(frozen=True)
class Debt:
    """A note, or with no `cebur` an award that has yet to settle. `unpaid` are the payments still to be instructed."""

    ticker: str
    note: Note
    titles: int
    unpaid: list[Due]
    today: date
    cebur: Cebur | None = None
    auction: Auction | None = None
    rolled_into: Auction | None = None

    def value(self, face: Decimal) -> Decimal:
        unit = outlook.estimate_unit(self.note, self.today) or 0
        return rounded(self.titles * Fraction(face) * Fraction(unit), 2)

    @property
    def outstanding(self) -> Decimal:
        return self.value(sum((due.face for due in self.unpaid), Decimal(0)))

    @property
    def may_roll_over(self) -> bool:
        is_near = self.note.redeemed_on < self.today + timedelta(weeks=WEEKS_AHEAD)
        return bool(self.cebur and is_near and self.outstanding and not self.rolled_into)


@dataclass(frozen=True)
class Outflow:
    debt: Debt
    due: Due

    @property
    def day(self) -> date:
        return self.due.due_on

    @property
    def kind(self) -> str:
        return "redemption" if self.due.is_last and not self.due.call else self.due.kind

    @cached_property
    def principal(self) -> Decimal:
        return self.debt.value(self.due.face)

    @cached_property
    def _entitlement(self) -> dues.Entitlement | None:
        return dues.work_out(self.debt.note, self.due).entitlement

    @property
    def is_estimate(self) -> bool:
        return self._entitlement is None

    @property
    def amount(self) -> Decimal | None:
        """All that is paid, with a call's premium and interest. None if there is no value to estimate it by."""
        debt = self.debt
        each = self._entitlement.total if self._entitlement else dues.estimate(debt.note, self.due, debt.today)
        return None if each is None else rounded(debt.titles * each, 2)


@dataclass(frozen=True)
class Week:
    monday: date
    outflows: list[Outflow]

    @cached_property
    def principal(self) -> Decimal:
        return sum((outflow.principal for outflow in self.outflows), Decimal("0.00"))


def count_owed_titles(notes: list[Cebur], issuer_id: int) -> dict[int, int]:
    """Returns by note the titles that were issued, less those that the issuer holds and owes nobody."""
    ids = [note.pk for note in notes]
    issues = Entry.objects.filter(security__in=ids, transfer__kind=Movement.ISSUE, amount__gt=0)
    issued = dict(issues.values_list("security").annotate(Sum("amount")))
    own = Balance.objects.filter(security__in=ids, account__organisation=issuer_id, account__kind=AccountKind.OWN)
    kept = {row.security_id: max(0, row.total - row.due_out) for row in own}
    return {note_id: int(issued.get(note_id, 0) - kept.get(note_id, 0)) for note_id in ids}


def list_debts(user: User) -> list[Debt]:
    today = clock.today()
    calendar = bank_calendar()
    ceburs = list(own_notes(user))
    titles = count_owed_titles(ceburs, user.organisation_id)
    rolled = list_roll_overs(ceburs)
    notes = load_notes(ceburs, calendar, since=today - timedelta(days=7))
    made = list_made_sources(ceburs)
    debts = []
    for cebur in ceburs:
        note = notes[cebur.pk]
        unpaid = list(select_unpaid_dues(cebur, note, made=made).values())
        debts.append(
            Debt(cebur.security.symbol, note, titles[cebur.pk], unpaid, today, cebur, None, rolled.get(cebur.pk))
        )
    awarded = list_awarded(list_unplaced(today).filter(issuer=user.organisation_id), today, calendar)
    return sorted([*debts, *awarded], key=lambda debt: debt.note.redeemed_on)


def list_unplaced(today: date) -> QuerySet[Auction]:
    """An award that matured without ever settling here is owed no more, as the programme's room has it."""
    unplaced = Q(state=State.ALLOCATED, is_rehearsal=False, placement=None, settled_outside=None)
    return Auction.objects.filter(unplaced, maturity_date__gte=today)


def list_awarded(rows: QuerySet[Auction], today: date, calendar: BankCalendar) -> Iterator[Debt]:
    """Yields the debt that each of these unplaced awards will be. The caller has scoped them."""
    auctions = list(rows.select_related("result", "reopens").defer("terms", "result__conditions"))
    notes = load_auctioned_notes(auctions)
    codes = {code for note in notes.values() for code in note.terms.list_series()}
    market = load_market(codes, calendar, since=today - timedelta(days=30))
    for auction in auctions:
        note = notes[auction.id]
        if not auction.is_reopening:
            note = Note(replace(note.terms, rate=auction.result.rate or Decimal(0)), market)
        unpaid = [due for due in dues.list_dues(note) if due.due_on > auction.settlement_date]
        yield Debt(auction.ticker, note, titles_of(auction.issued), unpaid, today, auction=auction)


def list_outflows(debts: list[Debt]) -> list[Outflow]:
    """Returns every payment to come, the first first. An amount is worked out only when it is read."""
    outflows = [Outflow(debt, due) for debt in debts if debt.titles for due in debt.unpaid]
    return sorted(outflows, key=lambda outflow: outflow.day)


def list_weeks(debts: list[Debt]) -> list[Week]:
    """Returns the weeks in which principal is repaid, by a maturity, an amortisation or an announced call."""
    repaying = (outflow for outflow in list_outflows(debts) if outflow.due.face)
    return [Week(monday, list(group)) for monday, group in groupby(repaying, lambda one: find_monday(one.day))]


def find_monday(day: date) -> date:
    return day - timedelta(days=day.weekday())
