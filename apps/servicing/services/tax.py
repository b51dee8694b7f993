"""Withholds ISR from what taxable accounts are paid on their notes, in the transaction that pays them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple
from uuid import uuid4

from django.db import connection, transaction
from django.db.models import QuerySet

from apps.core import audit, clock
from apps.core.calendar import FIRST_DAY, LAST_DAY, at, day_of
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Account, AccountKind, Balance, Cebur, Entry, Movement, Payout
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.notifications import live
from apps.notifications.models import Notice
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import operators
from apps.servicing import letters, topics
from apps.servicing.models import DeferredTax, TaxYear
from apps.servicing.queries import holdings, people
from apps.servicing.services import assessment

_PAYMENTS = (Movement.INTEREST, Movement.REDEMPTION, Movement.ARREARS, Movement.CLAIM, Movement.TRADE)


class _Line(NamedTuple):
    """A `TaxLine`, of which a coupon writes one for each taxable holder."""

    account_id: int
    note_id: int
    day: date
    since: date | None
    until: date | None
    earned: int
    assessed: int
    withheld: int
    source: str
    is_outside: bool


def withhold_from(settled: Sequence[Any], now: datetime) -> None:
    """Follows every settlement, under the whole ledger's lock. It acts on the payments and the sales of notes."""
    securities = {row.security_id for row in settled if row.kind in _PAYMENTS}
    notes = Cebur.objects.select_related("security").in_bulk(securities - {None})
    payments = [row for row in settled if row.security_id in notes and row.kind in _PAYMENTS and row.cash > 0]
    # A brokerage passes what it is paid outside on to its client, and the tax comes out of that.
    paid_outside = Account.objects.filter(id__in={row.seller_id for row in payments if row.is_outside})
    contracts = set(paid_outside.filter(kind=AccountKind.CONTRACT).values_list("id", flat=True))
    received: dict[tuple[date, bool, int, bool], Counter[int]] = defaultdict(Counter)
    for row in payments:
        if not (row.is_outside and row.seller_id in contracts):
            received[row.due_on, row.kind == Movement.TRADE, row.security_id, row.is_outside][row.seller_id] += row.cash
    for (due_on, is_sale, note_id, is_outside), by_account in sorted(received.items(), key=lambda item: item[0]):
        cebur = notes[note_id]
        until = day_of(now) if is_sale else _find_end_of_earning(cebur, due_on)
        _withhold(cebur, by_account, until=until, converted_on=due_on, is_outside=is_outside)


def _find_end_of_earning(cebur: Cebur, due_on: date) -> date:
    """Returns the day that a payment's interest ran to, which a holiday may have left before the day of payment."""
    payout = cebur.payouts.filter(due_on=due_on).last()
    return payout.earned_until if payout else due_on


def assess_former_holders(payout: Payout) -> None:
    """Assesses those who parted with all their titles without a sale, and so get no payment of this note."""
    earlier = payout.note.payouts.filter(earned_until__lt=payout.earned_until).last()
    moved = Entry.objects.filter(security_id=payout.note_id, amount__lt=0, account__taxable_since__isnull=False)
    if earlier:
        moved = moved.filter(at__gte=at(earlier.earned_until, 0))
    emptied = Balance.objects.filter(security_id=payout.note_id, total=0, account__in=moved.values("account"))
    waiting = DeferredTax.objects.filter(note_id=payout.note_id, until=payout.earned_until).values("account")
    unpaid = dict.fromkeys(emptied.exclude(account__in=waiting).values_list("account", flat=True), 0)
    _withhold(payout.note, unpaid, until=payout.earned_until, converted_on=payout.due_on)


def _withhold(
    cebur: Cebur, received: Mapping[int, int], *, until: date, converted_on: date, is_outside: bool = False
) -> None:
    """Assesses each taxable account up to a day, and takes all that it owes, within the centavos that it received.

    Of a payment that `is_outside`, the tax is only recorded: the intermediary withholds it there.
    """
    taxable = holdings.list_taxable(cebur.pk, received)
    if not taxable:
        return
    today = clock.today()
    charges, deferred = assessment.assess(cebur, taxable, until, converted_on)
    carried = holdings.read_carried(one.account_id for one in taxable)
    free = settlement.read_free(one.account_id for one in taxable)
    find_tax_account = cache(lambda intermediary_id: ledger.tax_account(intermediary_id).id)
    key = f"tax:{uuid4().hex}"
    memo = cebur.security.symbol
    claim = Instruction(
        key, 0, Movement.TAX, memo, 0, 0, None, titles=0, cash=0, owned_from=today, due_on=today, is_outside=False
    )

    lines = []
    moves = []
    claims = []
    waiting = []
    for holding in taxable:
        account_id = holding.account_id
        since, earned, tax = charges.get(account_id, (None, 0, 0))
        withheld = min(tax + carried[account_id], received[account_id])
        source = ""
        taken = 0 if is_outside else withheld
        if taken > free.get((account_id, None), 0):
            # The payment went at once into a purchase, or was spent while the tax waited for its rate.
            source = f"{key}:{account_id}"
            taker = find_tax_account(holding.intermediary_id)
            claims.append(claim._replace(source=source, seller_id=taker, buyer_id=account_id, cash=withheld))
        elif taken:
            moves.append((account_id, find_tax_account(holding.intermediary_id), None, withheld))
        if since or withheld:
            lines.append(
                _Line(account_id, cebur.pk, today, since, since and until, earned, tax, withheld, source, is_outside)
            )
        if account_id in deferred:
            waiting.append(
                DeferredTax(
                    account_id=account_id,
                    note=cebur,
                    until=until,
                    converted_on=converted_on,
                    received=received[account_id] - withheld,
                    year=deferred[account_id],
                    is_outside=is_outside,
                )
            )
    ledger.move(key, Movement.TAX, memo, *moves)
    settlement.instruct(claims)
    _store(lines)
    DeferredTax.objects.bulk_create(waiting, batch_size=5000)
    for year in set(deferred.values()) - {None}:
        _alert_of_missing_rate(year)


def _store(lines: Sequence[_Line]) -> None:
    statement = f"COPY servicing_taxline ({', '.join(_Line._fields)}) FROM STDIN"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        for line in lines:
            copy.write_row(line)


def _alert_of_missing_rate(year: int | None) -> None:
    """Tells the operator and the intermediaries, each once for a year."""
    accounts = Account.objects.filter(id__in=DeferredTax.objects.filter(year=year).values("account"))
    concerned = operators() | people.list_keepers(accounts)
    told = Notice.objects.filter(user__in=concerned, kind=letters.no_tax_rate.name, params__year=year)
    notify(concerned.exclude(id__in=told.values("user")), letters.no_tax_rate, year=year)


def _find_collectable() -> QuerySet[DeferredTax]:
    return DeferredTax.objects.filter(year=None) | DeferredTax.objects.filter(year__in=TaxYear.objects.values("year"))


def find_deferring_notes() -> list[int]:
    """Returns the notes with tax that may no longer have to wait."""
    return list(_find_collectable().values_list("note", flat=True).distinct())


@transaction.atomic
def collect_deferred(note_id: int) -> None:
    """Withholds the tax that waited, payment by payment, as it would have been withheld then."""
    ledger.lock_all()
    cebur = Cebur.objects.select_related("security").get(pk=note_id)
    rows = _find_collectable().filter(note=cebur)
    received: dict[tuple[date, date, bool], Counter[int]] = defaultdict(Counter)
    for row in rows:
        received[row.until, row.converted_on, row.is_outside][row.account_id] += row.received
    rows.delete()
    for (until, converted_on, is_outside), by_account in sorted(received.items(), key=lambda item: item[0]):
        _withhold(cebur, by_account, until=until, converted_on=converted_on, is_outside=is_outside)
    live.changed(topics.NOTES)


def check_year(year: int, rate: Decimal, divisor: int) -> None:
    if not FIRST_DAY.year <= year <= LAST_DAY.year:
        raise Refusal("year_out_of_range", _("The year must be from 2001 to 2098."), attr="year")
    if not (0 <= rate <= 10 and has_places(rate, 4)):
        message = _("The rate is a percent from 0 to 10, with at most 4 decimals, like 0.90.")
        raise Refusal("rate_invalid", message, attr="rate")
    if divisor not in (360, 365, 366):
        raise Refusal("divisor_invalid", _("The divisor is 360, 365 or 366."), attr="divisor")


@transaction.atomic
def set_year(*, by: User, year: int, rate: Decimal, divisor: int) -> TaxYear:
    """Sets a year's rate. The tax that was already assessed stays as it is."""
    require(by.role == Role.OPERATOR)
    check_year(year, rate, divisor)
    saved, _is_new = TaxYear.objects.update_or_create(year=year, defaults={"rate": rate, "divisor": divisor})
    audit.record(by, audit.Action.TAX_YEAR_SET, year, rate=rate, divisor=divisor)
    live.changed(topics.NOTES)
    return saved
