"""Every peso that some accounts are due to get or pay, by day.

An amount comes from one place at a time: from the award or the note's schedule until it is instructed, and from its
settlements after that.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from django.db.models import Q, Sum
from django.db.models.functions import Sign

from apps.awards.models import Award
from apps.convocatorias.models import Auction
from apps.core.calendar import BankCalendar, at
from apps.core.money import centavos, titles_of, units
from apps.core.queries import bank_calendar
from apps.custody.models import OPEN, AccountKind, Cebur, Entry, Movement, Payout, Settlement, Status
from apps.custody.queries.notes import load_notes
from apps.custody.queries.payments import list_made_sources, select_unpaid_dues
from apps.notes.rules import dues
from apps.notes.rules.dues import Due
from apps.notes.rules.note import Note
from apps.participants.models import Role
from apps.portfolio.queries.positions import read_positions
from apps.portfolio.queries.scopes import Scope
from apps.portfolio.rules.payments import forecast_due
from apps.treasury.queries import debt

AWARD, INTEREST, PRINCIPAL = "award", "interest", "principal"
DUE, OVERDUE, SETTLED, ELSEWHERE = "due", "overdue", "settled", "elsewhere"
USUAL_SPAN = timedelta(days=365)
DAYS_AT_HOME = 5
_KINDS: dict[str, str] = {Movement.PLACEMENT: AWARD, Movement.REDEMPTION: PRINCIPAL}


class Item(NamedTuple):
    """`amount` is in centavos, and is negative for what is paid. It is None if there is nothing to estimate it by."""

    day: date
    kind: str
    symbol: str
    is_incoming: bool
    status: str
    is_estimate: bool
    amount: int | None


class Day(NamedTuple):
    day: date
    items: list[Item]

    @property
    def incoming(self) -> int:
        return sum(item.amount or 0 for item in self.items if item.is_incoming)

    @property
    def outgoing(self) -> int:
        return -sum(item.amount or 0 for item in self.items if not item.is_incoming)

    @property
    def net(self) -> int:
        return self.incoming - self.outgoing

    @property
    def is_estimate(self) -> bool:
        return any(item.is_estimate for item in self.items)


def list_items(scope: Scope, today: date, until: date) -> list[Item]:
    """Returns what is overdue, what settled today and what falls due by a day, in the same queries however much."""
    calendar = bank_calendar()
    items = [*_list_instructed(scope, today), *_Holder(scope, today, until, calendar).list_payments()]
    if scope.is_of_the_firm:
        items += _list_awards(scope, today, until)
    if scope.is_of_the_firm and scope.user.role == Role.ISSUER:
        items += [*_list_debt(scope, today, until), *_list_paid_elsewhere(scope, today)]
    return _merge(item for item in items if item.day <= until and item.amount != 0)


def list_days(items: list[Item]) -> list[Day]:
    return [Day(day, list(own)) for day, own in groupby(items, lambda item: item.day)]


def list_next_days(scope: Scope, today: date) -> list[Day]:
    """Returns the next five business days, empty or not. What is overdue counts on the first."""
    calendar = bank_calendar()
    days = [calendar.shift(calendar.following(today), step) for step in range(DAYS_AT_HOME)]
    items = defaultdict(list)
    for item in list_items(scope, today, days[-1]):
        if item.status != SETTLED or today == days[0]:
            items[calendar.following(max(item.day, days[0]))].append(item)
    return [Day(day, items[day]) for day in days]


def _merge(items: Iterable[Item]) -> list[Item]:
    amounts = defaultdict(list)
    for item in items:
        amounts[item._replace(amount=None)].append(item.amount)
    merged = [key if None in own else key._replace(amount=sum(filter(None, own))) for key, own in amounts.items()]
    return sorted(merged, key=lambda item: (item.day, not item.is_incoming, item.symbol, item.kind, item.status))


def _list_instructed(scope: Scope, today: date) -> Iterator[Item]:
    """Yields the cash of settlements, whether it moves on this ledger or outside. None names the other side."""
    is_current = Q(status__in=OPEN) | Q(status=Status.SETTLED, closed_at__gte=at(today, 0))
    rows = scope.settlements.filter(is_current).exclude(cash=0).annotate(sign=Sign("cash"))
    for side, other, direction in (("seller", "buyer", 1), ("buyer", "seller", -1)):
        own = rows.filter(**{f"{side}__in": scope.ids}).exclude(**{f"{other}__in": scope.ids})
        # A contract's cash is on the ledger, so from its confirmation on the amount is its brokerage's claim.
        own = own.exclude(at_depository=True, status=Status.SETTLED, **{f"{side}__kind": AccountKind.CONTRACT})
        sums = own.values_list("due_on", "kind", "security__symbol", "status", "sign").annotate(Sum("cash"))
        for due_on, kind, symbol, state, _sign, cash in sums.order_by():
            day, status = (today, SETTLED) if state == Status.SETTLED else (due_on, _find_status(due_on, today))
            amount = direction * cash
            yield Item(day, _KINDS.get(kind, kind), symbol or "", amount > 0, status, False, amount)


def _find_status(day: date, today: date) -> str:
    return OVERDUE if day < today else DUE


def _forecast(symbol: str, note: Note, due: Due, today: date, paid: Iterable[tuple[date, int]]) -> Iterator[Item]:
    """Yields a payment for each day and titles in `paid`. Whoever owes it has negative titles."""
    if not (holdings := [(day, titles) for day, titles in paid if titles]):
        return
    each, is_estimate = forecast_due(note, due, today)
    kind = INTEREST if due.kind == dues.INTEREST else PRINCIPAL
    for day, titles in holdings:
        amount = None if each is None else centavos(titles * each)
        yield Item(day, kind, symbol, titles > 0, _find_status(day, today), is_estimate, amount)


class _Delivery(NamedTuple):
    account: int
    titles: int
    is_loan: bool
    owned_from: date
    due_on: date
    is_open: bool


class _Holder:
    """Works out what the notes that some accounts own will pay them."""

    def __init__(self, scope: Scope, today: date, until: date, calendar: BankCalendar) -> None:
        self.scope = scope
        self.today = today
        self.until = until
        self.calendar = calendar
        self.positions = read_positions(scope)
        self.deliveries = self._read_deliveries()

    def _read_deliveries(self) -> dict[int, list[_Delivery]]:
        """Returns by note those that may leave a payment to someone other than today's owner."""
        accounts = self.scope.kinds
        is_a_side = Q(seller__in=accounts) | Q(buyer__in=accounts)
        # A payment that waits for a value is still owed to those who held the note on its record day.
        is_recent = Q(status=Status.SETTLED, owned_from__gte=self.today - timedelta(days=30))
        rows = Settlement.objects.filter(is_a_side, Q(status__in=OPEN) | is_recent, titles__gt=0)
        rows = rows.filter(kind__in=(Movement.TRADE, Movement.PLACEMENT, Movement.ASSIGNMENT, Movement.RETURN))
        wanted = ("security", "seller", "buyer", "kind", "owned_from", "due_on", "status")
        sums = rows.filter(security__note__isnull=False, security__ended_on=None).values_list(*wanted)
        found = defaultdict(list)
        for note_id, seller, buyer, kind, owned_from, due_on, status, titles in sums.annotate(Sum("titles")):
            for account, change in ((buyer, titles), (seller, -titles)):
                if account in accounts:
                    is_loan = kind == Movement.RETURN
                    found[note_id].append(_Delivery(account, change, is_loan, owned_from, due_on, status in OPEN))
        return found

    def list_payments(self) -> Iterator[Item]:
        live = Cebur.objects.filter(pk__among={*self.positions, *self.deliveries}, security__ended_on=None)
        ceburs = list(live.select_related("security"))
        notes = load_notes(ceburs, self.calendar, since=self.today - timedelta(days=30))
        made = list_made_sources(ceburs)
        for cebur in ceburs:
            note = notes[cebur.pk]
            for due in select_unpaid_dues(cebur, note, made=made).values():
                if due.due_on <= self.until:
                    yield from _forecast(cebur.security.symbol, note, due, self.today, self._share(cebur, due))

    def _share(self, cebur: Cebur, due: Due) -> list[tuple[date, int]]:
        """Returns the titles that each account is paid for, and when. A reporto's buyer passes it on the same day."""
        record_on = self.calendar.shift(due.due_on, -1)
        owned = Counter({account: one.owned for account, one in self.positions.get(cebur.pk, {}).items()})
        later = []
        for one in self.deliveries.get(cebur.pk, ()):
            if not one.is_loan and one.owned_from > record_on and not due.is_last:
                owned[one.account] -= one.titles
            elif one.is_loan and one.is_open and one.owned_from <= record_on and one.due_on > due.due_on:
                # A borrower is paid on the day, and its lender when the titles come back.
                owned[one.account] -= one.titles
                later.append((one.due_on, one.titles))
        is_issuer = cebur.security.issuer_id == self.scope.user.organisation_id
        paid = [n for account, n in owned.items() if not (is_issuer and self.scope.kinds[account] == AccountKind.OWN)]
        return [*((due.due_on, titles) for titles in paid), *later]


def _list_awards(scope: Scope, today: date, until: date) -> Iterator[Item]:
    """Yields what a firm pays for what it has won and is not yet placed, and what those titles will pay."""
    user = scope.user
    unplaced = debt.list_unplaced(today)
    won: dict[int, tuple[int, int]] = {}
    if user.may_view:
        awards = Award.objects.filter(bid__auction__in=unplaced, bid__organisation=user.organisation_id)
        sums = awards.values_list("bid__auction").annotate(Sum("titles"), Sum("cash"))
        won = {auction_id: (int(titles), units(cash, 2)) for auction_id, titles, cash in sums}
    elif user.role == Role.COORDINATOR:
        topped_up = unplaced.filter(coordinator=user.organisation_id, result__top_up__gt=0)
        taken = topped_up.values_list("id", "result__top_up", "result__top_up_cash")
        won = {auction_id: (titles_of(amount), units(cash, 2)) for auction_id, amount, cash in taken}
    for owed in debt.list_awarded(unplaced.filter(id__in=won), today, bank_calendar()):
        assert owed.auction
        titles, cash = won[owed.auction.id]
        yield _describe_award(owed.auction, -cash, today)
        # Which of the firm's accounts get the titles is settled only when they are placed.
        for due in owed.unpaid if scope.account is None else ():
            if due.due_on <= until:
                yield from _forecast(owed.ticker, owed.note, due, today, [(due.due_on, titles)])


def _describe_award(auction: Auction, amount: int, today: date) -> Item:
    day = auction.settlement_date
    return Item(day, AWARD, auction.ticker, amount > 0, _find_status(day, today), False, amount)


def _list_debt(scope: Scope, today: date, until: date) -> Iterator[Item]:
    """Yields what an issuer gets for the awards that are not yet placed, and what it will pay on all its notes."""
    for owed in debt.list_debts(scope.user):
        if owed.auction:
            yield _describe_award(owed.auction, units(owed.auction.result.proceeds, 2), today)
        for due in owed.unpaid:
            if due.due_on <= until:
                yield from _forecast(owed.ticker, owed.note, due, today, [(due.due_on, -owed.titles)])


def _list_paid_elsewhere(scope: Scope, today: date) -> Iterator[Item]:
    """Yields an issuer's payments of today on the titles that are not kept here, which have no settlement."""
    own = Payout.objects.filter(note__security__issuer=scope.user.organisation_id)
    payouts = list(own.filter(due_on=today).select_related("note__security"))
    moved = Entry.objects.filter(
        security__in=[payout.note_id for payout in payouts],
        account__kind=AccountKind.OUTSIDE,
        transfer__kind__in=(Movement.DEPOSIT, Movement.WITHDRAWAL),
    )
    elsewhere = dict(moved.values_list("security").annotate(Sum("amount")))
    for payout in payouts:
        amounts = payout.entitlement.pay(elsewhere.get(payout.note_id, 0))
        for kind, amount in zip((INTEREST, PRINCIPAL), amounts, strict=True):
            yield Item(today, kind, payout.note.security.symbol, False, ELSEWHERE, False, -amount)
