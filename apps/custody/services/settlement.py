"""Delivery against payment."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import msgspec
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils.module_loading import import_string

from apps.core import audit, clock, idempotency, sql
from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody import letters, topics
from apps.custody.models import OPEN, Account, AccountKind, Hold, Lack, Movement, Settlement, Status
from apps.custody.queries.accounts import holders_of
from apps.custody.queries.settlements import list_held, list_waiting_claims
from apps.custody.rules import netting, places
from apps.custody.services import ledger
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import operators


class Instruction(NamedTuple):
    source: str
    line: int
    kind: str
    memo: str
    seller_id: int
    buyer_id: int
    security_id: int | None
    titles: int
    cash: int
    owned_from: date
    due_on: date
    # Left out, `instruct` decides these. A line that replaces another keeps them.
    is_outside: bool | None = None
    at_depository: bool = False
    traded_on: date | None = None


_COLUMNS = ", ".join(Instruction._fields)
_INSTRUCT = f"""
    INSERT INTO custody_settlement ({_COLUMNS})
    SELECT {_COLUMNS} FROM json_populate_recordset(NULL::custody_settlement, %s::json)
"""
_FREE = "SELECT account_id, security_id, total - reserved FROM custody_balance WHERE account_id = ANY (%s::bigint[])"
# It finds nothing while every organisation settles on the ledger.
_PARTIES = """
    SELECT a.id, a.organisation_id, a.kind = 'contract', coalesce(d.is_outside, false)
    FROM custody_account a LEFT JOIN custody_depositor d USING (organisation_id)
    WHERE a.id = ANY (%s::bigint[]) AND EXISTS (SELECT FROM custody_depositor WHERE is_outside)
"""
INTEREST_KINDS = (Movement.INTEREST, Movement.ARREARS)


def instruct(instructions: Sequence[Instruction]) -> None:
    """Stores settlements, but for any that moves nothing. The caller holds the locks of their accounts."""
    instructions = [one for one in instructions if one.titles or one.cash]
    if not instructions:
        return
    account_ids = {party for one in instructions for party in (one.seller_id, one.buyer_id)}
    parties = read_parties(account_ids)
    sql.fetch(
        _INSTRUCT, [msgspec.json.encode([_choose_place(one, parties)._asdict() for one in instructions]).decode()]
    )
    ledger.announce_accounts(account_ids)
    live.changed(topics.LEDGER)


def read_parties(account_ids: Iterable[int]) -> dict[int, places.Party]:
    """Returns how these accounts settle, or nothing if no organisation settles outside."""
    return {row[0]: places.Party(*row[1:]) for row in sql.fetch(_PARTIES, [sql.spell_array(account_ids)])}


def _choose_place(line: Instruction, parties: Mapping[int, places.Party]) -> Instruction:
    if line.is_outside is not None:
        return line
    if not parties:
        return line._replace(is_outside=False)
    seller, buyer = parties[line.seller_id], parties[line.buyer_id]
    if not places.is_outside(seller, buyer):
        return line._replace(is_outside=False)
    traded_on = line.traded_on or min(clock.today(), line.due_on)
    return line._replace(is_outside=True, at_depository=places.is_at_depository(seller, buyer), traded_on=traded_on)


def close(rows: QuerySet[Settlement], status: Status) -> None:
    """Ends those that are open without settling them. The caller holds the locks of their accounts."""
    still_open = rows.filter(status__in=OPEN)
    found = list(still_open.values_list("seller", "buyer", "at_depository"))
    ledger.announce_accounts(party for seller, buyer, _at_depository in found for party in (seller, buyer))
    still_open.update(status=status, closed_at=clock.now(), seller_lacks="", buyer_lacks="")
    if instructed := {party for *parties, at_depository in found if at_depository for party in parties}:
        owners = Account.objects.filter(id__in=instructed).values_list("organisation", flat=True)
        notify(holders_of(*owners), letters.withdrawn)
    live.changed(topics.LEDGER)


def replace_lines(cash_of: Mapping[Settlement, int]) -> list[Settlement]:
    """Replaces open lines by others with this cash, and returns those. It needs the whole ledger's lock."""
    if not cash_of:
        return []
    sources = Settlement.objects.filter(source__in={row.source for row in cash_of})
    last_line = dict(sources.values_list("source").annotate(Max("line")))
    latest_id = sources.aggregate(latest=Max("id"))["latest"]
    replacements = []
    for row, cash in cash_of.items():
        last_line[row.source] += 1
        old = Instruction(*(getattr(row, name) for name in Instruction._fields))
        replacements.append(old._replace(line=last_line[row.source], cash=cash))
    close(Settlement.objects.filter(id__in=[row.id for row in cash_of]), Status.REPLACED)
    instruct(replacements)
    return list(sources.filter(id__gt=latest_id).select_related("seller", "buyer").order_by("id"))


def hold(holder: str, sources: Sequence[str], *, until: datetime | None) -> None:
    """Keeps these sources from settling until then, or with no time lets go. It needs the whole ledger's lock."""
    Hold.objects.filter(holder=holder).delete()
    if until:
        Hold.objects.bulk_create(Hold(holder=holder, source=source, until=until) for source in sources)


def _find_due(now: datetime) -> QuerySet[Settlement]:
    """Leaves out what only a confirmation closes, and what is passed on once an award or a note's payment has one."""
    unconfirmed = Settlement.objects.filter(
        Q(buyer=OuterRef("seller")) | Q(buyer=OuterRef("buyer")),
        at_depository=True,
        status__in=OPEN,
        kind=Movement.PLACEMENT,
        security=OuterRef("security"),
    )
    due = Settlement.objects.filter(status__in=OPEN, due_on__lte=day_of(now), at_depository=False)
    due = due.exclude(source__in=list_waiting_claims(only_outside=True))
    return due.exclude(source__in=list_held(now)).filter(~Q(kind=Movement.ASSIGNMENT) | ~Exists(unconfirmed))


class _Plan(NamedTuple):
    postings: list[ledger.Posting]
    settled: list[Any]
    # By what the seller and the buyer lack, the lines that do not say so yet.
    failed: dict[tuple[str, str], list[Any]]


def _plan_settlements(due: QuerySet[Settlement]) -> _Plan:
    lines: dict[str, list[Any]] = defaultdict(list)
    wanted = ("id", "status", "seller_lacks", "buyer_lacks", *Instruction._fields)
    for row in due.order_by("due_on", "id").values_list(*wanted, named=True):
        lines[row.source].append(row)
    plan = _Plan([], [], defaultdict(list))
    if not lines:
        return plan
    legs = [ledger.legs_of(move for row in rows for move in _list_moves(row)) for rows in lines.values()]
    unmet = _find_unmet([rows[0] for rows in lines.values()], legs)
    for index, rows in enumerate(lines.values()):
        short = unmet.get(index)
        if short is None:
            plan.postings.extend(_build_postings(rows, legs[index]))
            plan.settled.extend(rows)
            continue
        for row in rows:
            lacks = _find_lack(short, row.seller_id, row), _find_lack(short, row.buyer_id, row)
            if (row.status, row.seller_lacks, row.buyer_lacks) != (Status.FAILED, *lacks):
                plan.failed[lacks].append(row)
    return plan


def _find_unmet(firsts: Sequence[Any], legs: Sequence[netting.Legs]) -> dict[int, set[netting.Place]]:
    """Returns by index the sources that cannot be made, given each one's first line and its net legs.

    An issuer that cannot pay a note's interest repays none of its principal, however little that is. Nobody passes
    on a payment that the issuer has yet to make.
    """
    outside = Account.objects.filter(kind=AccountKind.OUTSIDE).values_list("id", flat=True).first()
    inside = [{place: amount for place, amount in one.items() if place[0] != outside} for one in legs]
    free = read_free({place[0] for one in inside for place, amount in one.items() if amount < 0})
    deferred: dict[int, set[netting.Place]] = {}
    while True:
        unmet = netting.unmet([{} if index in deferred else one for index, one in enumerate(inside)], free)
        owing = {firsts[index].security_id for index in unmet if firsts[index].kind in INTEREST_KINDS}
        too_soon: dict[int, set[netting.Place]] = {
            index: {(first.buyer_id, None)}
            for index, first in enumerate(firsts)
            if first.kind == Movement.REDEMPTION and first.security_id in owing
            if index not in unmet and index not in deferred
        }
        unpaid = _find_unpaid_claims(firsts, [*unmet, *deferred])
        too_soon |= {index: set() for index in unpaid if index not in deferred}
        if not too_soon:
            return unmet | deferred
        deferred |= too_soon


def _find_unpaid_claims(firsts: Sequence[Any], failing: Iterable[int]) -> list[int]:
    """Returns the claims that pass on an issuer's failing payment. A claim's source is that payment's, and a number."""
    kinds = (Movement.INTEREST, Movement.REDEMPTION)
    unpaid = {firsts[index].source for index in failing if firsts[index].kind in kinds}
    claims = (index for index, first in enumerate(firsts) if first.kind == Movement.CLAIM)
    return [index for index in claims if firsts[index].source.rpartition(":")[0] in unpaid]


def read_free(account_ids: Iterable[int]) -> dict[netting.Place, int]:
    """Returns what a settlement may take from these accounts, of each asset."""
    rows = sql.fetch(_FREE, [sql.spell_array(account_ids)])
    return {(account_id, security_id): int(free) for account_id, security_id, free in rows}


def _build_postings(rows: Sequence[Any], net: netting.Legs) -> list[ledger.Posting]:
    """Returns one transfer for a source's lines, and one more for each that passes titles on to a client."""
    passed_on = [row for row in rows if row.kind == Movement.ASSIGNMENT]
    if not passed_on:
        return [_name_posting(rows[0], net)]
    rest = [row for row in rows if row.kind != Movement.ASSIGNMENT]
    transfers = [rest] if rest else []
    transfers += [[row] for row in passed_on]
    return [
        _name_posting(one[0], ledger.legs_of(move for row in one for move in _list_moves(row))) for one in transfers
    ]


def _name_posting(first: Any, legs: netting.Legs) -> ledger.Posting:
    return ledger.Posting(f"{first.source}#{first.id}", first.kind, first.memo, legs)


def _list_moves(row: Any) -> Iterable[tuple[int, int, int | None, int]]:
    cash = 0 if row.is_outside else row.cash
    return (row.seller_id, row.buyer_id, row.security_id, row.titles), (row.buyer_id, row.seller_id, None, cash)


def _find_lack(short: set[netting.Place], account_id: int, row: Any) -> str:
    if row.titles and (account_id, row.security_id) in short:
        return Lack.TITLES
    return Lack.CASH if (account_id, None) in short else ""


def settle_due() -> None:
    """Makes every settlement that is due and covered, and marks the rest as failed until the next call."""
    now = clock.now()
    if not bank_calendar().is_business_day(day_of(now)):
        return
    # Failures are looked at again every few seconds, which must not keep the ledger locked.
    if _find_due(now).filter(status=Status.PENDING).exists() or any(_plan_settlements(_find_due(now))):
        with transaction.atomic():
            ledger.lock_all()
            settle_now()


def settle_now(source: str = "") -> None:
    """Settles all that is due and covered, or only one source. The caller holds the whole ledger's lock."""
    now = clock.now()
    due = _find_due(now)
    _carry_out(_plan_settlements(due.filter(source=source) if source else due), now)


def find_uncovered(rows: Sequence[Settlement]) -> list[Settlement]:
    """Returns those of these outside lines whose sellers lack the titles, after what the others bring them."""
    legs = [ledger.legs_of(_list_moves(row)) for row in rows]
    unmet = netting.unmet(legs, read_free({row.seller_id for row in rows}))
    return [rows[index] for index in sorted(unmet)]


def settle_confirmed(rows: Sequence[Settlement]) -> None:
    """Closes open lines that the depository has settled, and moves their titles. It needs the whole ledger's lock."""
    postings = [_name_posting(row, ledger.legs_of(_list_moves(row))) for row in rows]
    _carry_out(_Plan(postings, list(rows), {}), clock.now())
    ledger.announce_accounts(party for row in rows for party in (row.seller_id, row.buyer_id))


def _carry_out(plan: _Plan, now: datetime) -> None:
    ledger.post(plan.postings, now)
    with connection.cursor() as cursor:
        change = "UPDATE custody_settlement SET status = %s, seller_lacks = %s, buyer_lacks = %s, closed_at = %s "
        change += "WHERE id = ANY (%s::bigint[])"
        cursor.execute(change, ["settled", "", "", now, sql.spell_array(row.id for row in plan.settled)])
        for lacks, rows in plan.failed.items():
            cursor.execute(change, ["failed", *map(str, lacks), None, sql.spell_array(row.id for row in rows)])
    _tell_of_failures([row for rows in plan.failed.values() for row in rows if row.status == Status.PENDING])
    # In this transaction, so that nothing is spent before the tax on it is withheld.
    for follower in settings.SETTLEMENT_FOLLOWERS:
        import_string(follower)(plan.settled, now)
    live.changed(topics.LEDGER)


def _tell_of_failures(failed: Sequence[Any]) -> None:
    if not failed:
        return
    owners = Account.objects.filter(id__in={one for row in failed for one in (row.seller_id, row.buyer_id)})
    owner = dict(owners.values_list("id", "organisation"))
    counts = Counter(party for row in failed for party in {owner[row.seller_id], owner[row.buyer_id]})
    for organisation_id, count in counts.items():
        notify(holders_of(organisation_id), letters.failed, count=count)
    notify(operators(), letters.failed, count=len(failed))


# A trade is cancelled through a review, and what an issuer owes its holders stays owed.
MAY_BE_DROPPED = (
    Movement.TRADE,
    Movement.PLACEMENT,
    Movement.ASSIGNMENT,
    Movement.LOAN,
    Movement.RETURN,
    Movement.REPORTO,
    Movement.REPURCHASE,
    Movement.CLAIM,
    Movement.FEE,
)


def find_obstacle_to_dropping(row: Settlement) -> Conflict | None:
    is_overdue = row.at_depository and row.is_open and row.due_on < clock.today()
    if not (row.status == Status.FAILED or is_overdue) or row.kind not in MAY_BE_DROPPED:
        return Conflict("not_failed", _("Only a failed settlement can be given up, and never an issuer's payment."))
    return None


@idempotency.keyed("apps.custody.services.settlement.drop", "settlement reason")
def drop(*, by: User, settlement: Settlement, reason: str, key: str) -> int:
    """Gives up on a settlement that failed, or was not confirmed on its day, with the other lines of its source."""
    require(by.role == Role.OPERATOR)
    ledger.lock_all()
    settlement.refresh_from_db()
    if obstacle := find_obstacle_to_dropping(settlement):
        raise obstacle
    rows = Settlement.objects.filter(source=settlement.source)
    parties = {one for pair in rows.values_list("seller__organisation", "buyer__organisation") for one in pair}
    close(rows, Status.CANCELLED)
    notify(holders_of(*parties), letters.dropped, memo=settlement.memo, reason=reason)
    audit.record(by, audit.Action.SETTLEMENT_DROPPED, settlement.memo, settlement=settlement.id, reason=reason)
    return settlement.id
