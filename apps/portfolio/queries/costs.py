"""What each account's titles cost: the clean price in pesos of the trades and placements that settle them.

A settlement's cash will not do for the price. It holds accrued interest and commissions, and a coupon that falls
before a late delivery is taken off it.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from django.db.models import Q

from apps.allocations.models import Fill
from apps.core.calendar import LAST_DAY, at
from apps.custody.models import OPEN, Account, AccountKind, Entry, Movement, Settlement, Status
from apps.exchange.models import Trade as ExchangeTrade
from apps.notes.rules.note import Note
from apps.otc.models import Trade
from apps.placements.models import Placement
from apps.portfolio.queries.scopes import OF_THE_FIRM, Scope
from apps.portfolio.rules.costs import Change, find_costs

_DEALT = (Movement.TRADE, Movement.PLACEMENT, Movement.ASSIGNMENT)
_MOVED = (Movement.DEPOSIT, Movement.WITHDRAWAL, Movement.TRANSFER)
# What all the settlements of one deal begin with: a winner's purchase, or a trade.
_DEAL = re.compile(r"placement:[0-9]+:[0-9]+|[^/]*")
_UNSETTLED = at(LAST_DAY, 0)
# A change, after what puts it in order and its note.
Dated = tuple[datetime, int, int, Change]


@dataclass
class _Deal:
    """One account's net part in a trade or a placement. What a firm passes on to its clients is no part of it."""

    note_id: int
    account: int
    source: str
    day: date
    closed_at: datetime
    first_line: int
    titles: int = 0


def read_costs(scope: Scope, notes: Mapping[int, Note]) -> dict[int, dict[int, Fraction | None]]:
    """Returns by note and account the average pesos paid for each unit of a title's face."""
    accounts = _list_sharing_accounts(scope)
    changes = defaultdict(list)
    dated = [*_read_deals(accounts, notes), *_read_moves(accounts, notes)]
    for _moment, _turn, note_id, change in sorted(dated, key=lambda one: one[:2]):
        changes[note_id].append(change)
    return {note_id: find_costs(changes[note_id]) for note_id in notes}


def _list_sharing_accounts(scope: Scope) -> dict[int, str]:
    """Titles keep their cost between a firm's accounts. A contract's is its own secret, and the firm's is not its."""
    if scope.account is None or scope.account.kind == AccountKind.CONTRACT:
        return scope.kinds
    rows = Account.objects.filter(organisation=scope.account.organisation_id, kind__in=OF_THE_FIRM)
    return dict(rows.values_list("id", "kind"))


def _read_deals(accounts: Mapping[int, str], notes: Mapping[int, Note]) -> Iterator[Dated]:
    is_a_side = Q(seller__in=accounts) | Q(buyer__in=accounts)
    rows = Settlement.objects.filter(is_a_side, security__among=notes, kind__in=_DEALT, titles__gt=0)
    wanted = ("id", "source", "security", "seller", "buyer", "titles", "due_on", "closed_at")
    deals: dict[tuple[int, str], _Deal] = {}
    standing = rows.filter(status__in=(*OPEN, Status.SETTLED)).order_by("id").values_list(*wanted)
    for line, source, note_id, seller, buyer, titles, due_on, closed_at in standing:
        name = _name_deal(source)
        for account, change in ((buyer, titles), (seller, -titles)):
            if account not in accounts:
                continue
            if (account, name) not in deals:
                priced_by = source if accounts[account] == AccountKind.CONTRACT else name
                deals[account, name] = _Deal(note_id, account, priced_by, due_on, closed_at or _UNSETTLED, line)
            deals[account, name].titles += change
    prices = _read_prices({deal.source for deal in deals.values() if deal.titles > 0})
    for deal in deals.values():
        price = prices.get(deal.source)
        face = find_face(notes[deal.note_id], deal.day)
        change = Change(deal.account, deal.titles, None if price is None else price / face)
        yield deal.closed_at, deal.first_line, deal.note_id, change


def _name_deal(source: str) -> str:
    found = _DEAL.match(source)
    assert found, "The pattern matches any text."
    return found[0]


def find_face(note: Note, day: date) -> Fraction:
    """Returns a title's face on a day. From the day that it is redeemed, that is the face that it last had."""
    if not (note.terms.amortisation or note.calls):
        return Fraction(note.terms.face_value)
    last_day = min(note.redeemed_on, note.terms.maturity_date) - timedelta(days=1)
    return Fraction(note.outstanding(min(day, last_day)))


def _read_prices(sources: Collection[str]) -> dict[str, Fraction]:
    """Returns by source the clean pesos of a title."""
    named: dict[str, dict[int, str]] = defaultdict(dict)
    for source in sources:
        if found := re.fullmatch(r"(otc|trade):([0-9]+)(?:/([0-9]+))?", source):
            kind, trade_id, fill_id = found.groups()
            named["fill" if fill_id else kind][int(fill_id or trade_id)] = source
    prices = _read_placement_prices([source for source in sources if source.startswith("placement:")])
    for kind, model in (("trade", ExchangeTrade), ("fill", Fill)):
        for row_id, price in model.objects.filter(id__among=named[kind]).values_list("id", "price"):
            prices[named[kind][row_id]] = Fraction(price)
    wanted = ("id", "clean", "accrued", "cash", "titles", "security__note__stored_terms__currency")
    for row_id, clean, accrued, cash, titles, currency in Trade.objects.filter(id__among=named["otc"]).values_list(
        *wanted
    ):
        unit = 1 if currency == "MXN" else Fraction(cash, 100 * titles) / Fraction(clean + accrued)
        prices[named["otc"][row_id]] = Fraction(clean) * unit
    return prices


def _read_placement_prices(sources: Collection[str]) -> dict[str, Fraction]:
    """A winner pays once for all that it and its clients won, so they share one price."""
    placements = Placement.objects.filter(id__among={int(source.split(":")[1]) for source in sources})
    wanted = ("id", "auction__result__accrued", "auction__settlement_udi")
    accrued = {row_id: Fraction((each or 0) * (unit or 1)) for row_id, each, unit in placements.values_list(*wanted)}
    purchases = Settlement.objects.filter(source__in=sources, line=0, kind=Movement.PLACEMENT, titles__gt=0)
    return {
        source: Fraction(cash, 100 * titles) - accrued[int(source.split(":")[1])]
        for source, cash, titles in purchases.values_list("source", "cash", "titles")
    }


def _read_moves(accounts: Mapping[int, str], notes: Collection[int]) -> Iterator[Dated]:
    """Yields the deposits, withdrawals and transfers, which have no price."""
    entries = Entry.objects.filter(account__in=accounts, security__among=notes, transfer__kind__in=_MOVED)
    rows = list(entries.values_list("at", "transfer", "security", "account", "amount"))
    givers = {
        (transfer, note_id): account
        for _at, transfer, note_id, account, titles in rows
        if titles < 0 and accounts[account] in OF_THE_FIRM
    }
    for moment, transfer, note_id, account, titles in rows:
        yield moment, transfer, note_id, Change(account, titles, giver=givers.get((transfer, note_id)))
