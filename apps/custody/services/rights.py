"""Gives a right to everyone who holds a security, or is owed it. The caller holds the whole ledger's lock."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

from django.db.models import CharField, Func, Max, QuerySet, Value
from django.db.models.functions import Replace

from apps.core import clock
from apps.core.calendar import end_of
from apps.custody.models import OPEN, Movement, Payout, Reservation, Security, Settlement, Status
from apps.custody.queries.holders import count_holdings
from apps.custody.rules.rights import Right
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction


def pay_holders(
    security: Security,
    source: str,
    kind: Movement,
    memo: str,
    owed: Mapping[int, int],
    due_on: date,
    *,
    against: Mapping[int, int] | None = None,
) -> None:
    """Instructs the payments to all holders under one source, so that an issuer that is short favours none.

    `against` gives the titles that each holder delivers for its cash.
    """
    payer = ledger.own_account(security.issuer_id).id
    settlement.instruct(
        [
            Instruction(
                source=source,
                line=line,
                kind=kind,
                memo=memo,
                seller_id=holder,
                buyer_id=payer,
                security_id=security.id,
                titles=against[holder] if against else 0,
                cash=cash,
                owned_from=due_on,
                due_on=due_on,
            )
            for line, (holder, cash) in enumerate(owed.items())
            if holder != payer
        ]
    )


def pay_out(payout: Payout, memo: str) -> None:
    """Stores a note's payout with its totals, and instructs it. Its unique source refuses a second time.

    It goes to those who held the note at the end of the record day, and whoever delivered late passes it on. The last
    goes to those who hold it now, against their titles.
    """
    security = payout.note.security
    held = count_holdings(security, None if payout.is_last else payout.record_on)
    held.pop(ledger.own_account(security.issuer_id).id, None)
    interest: dict[int, int] = {}
    principal: dict[int, int] = {}
    entitlement = payout.entitlement
    for holder, titles in held.items():
        interest[holder], principal[holder] = entitlement.pay(titles)
    payout.titles = sum(held.values())
    payout.interest_due = sum(interest.values())
    payout.principal_due = sum(principal.values())
    payout.save()

    if payout.is_last:
        restate(Settlement.objects.filter(security=security, titles__gt=0), security, payout.right)
        _keep_reserved(security, payout.right)
    if payout.interest:
        pay_holders(security, payout.interest_source, Movement.INTEREST, memo, interest, payout.due_on)
    if payout.principal:
        given_up = held if payout.is_last else None
        pay_holders(security, payout.source, Movement.REDEMPTION, memo, principal, payout.due_on, against=given_up)
    if payout.is_last:
        Security.objects.filter(id=security.id).update(ended_on=payout.due_on)
    else:
        _pass_on(payout, memo)


def _pass_on(payout: Payout, memo: str) -> None:
    """Makes whoever had not delivered by the record day owe the payout to its buyer or its lender."""
    security = payout.note.security
    undelivered = Settlement.objects.filter(security=security, titles__gt=0, owned_from__lte=payout.record_on)
    undelivered = undelivered.exclude(kind__in=(Movement.REPORTO, Movement.REPURCHASE))
    since = undelivered.filter(closed_at__gte=end_of(payout.record_on))
    # If the rate came late, a redemption may already have left an open line with no titles.
    with_titles = undelivered.filter(status__in=(*OPEN, Status.SETTLED, Status.CANCELLED)).values("source")
    redeemed = since.filter(status=Status.REPLACED).exclude(source__in=with_titles)
    late = [*since.filter(status=Status.SETTLED), *redeemed.order_by("source", "line").distinct("source")]
    late += _list_on_reporto(payout)
    settlement.instruct(
        [
            Instruction(
                source=f"{payout.source}:{row.id}",
                line=0,
                kind=Movement.CLAIM,
                memo=memo,
                seller_id=row.buyer_id,
                buyer_id=row.seller_id,
                security_id=security.id,
                titles=0,
                cash=payout.right.of(security.id, row.titles)[1],
                owned_from=payout.due_on,
                due_on=payout.due_on,
            )
            for row in late
            if row.buyer_id != row.seller_id
        ]
    )
    restate(undelivered, security, payout.right)


def _list_on_reporto(payout: Payout) -> list[Settlement]:
    """Returns the ends of the reportos whose buyers held the titles on the record day, and so owe what those paid."""
    counted_at = end_of(payout.record_on)
    legs = Settlement.objects.filter(security_id=payout.note_id, titles__gt=0)
    started = legs.filter(kind=Movement.REPORTO, status=Status.SETTLED, closed_at__lt=counted_at)
    their_ends = started.values(end=Replace("source", Value(":start"), Value(":end")))
    running = legs.filter(source__in=their_ends).exclude(closed_at__lt=counted_at)
    # An end that was replaced since then has two lines.
    return list(running.order_by("source", "-line").distinct("source"))


def grant(
    security: Security, right: Right, *, source: str, memo: str, due_on: date, except_to: Collection[str] = ()
) -> None:
    """Gives every holder a right. Titles change now, and cash follows on `due_on`.

    The sources in `except_to`, and those under them after a slash, were traded without the right.
    """
    outside = ledger.outside().id
    owed = {}
    moves: list[tuple[int, int, int | None, int]] = []
    for holder, titles in count_holdings(security).items():
        becomes, owed[holder] = right.of(security.id, titles)
        moves += [(holder, outside, security.id, titles), *((outside, holder, *one) for one in becomes.items())]
    reserved = _keep_reserved(security, right)
    ledger.move(source, Movement.RIGHT, memo, *moves)
    Reservation.objects.bulk_update(reserved, ["security", "amount"])
    pay_holders(security, source, Movement.RIGHT, memo, owed, due_on)
    root = Func("source", Value("/"), Value(1), function="split_part", output_field=CharField())
    owed_titles = Settlement.objects.filter(security=security, titles__gt=0).alias(root=root)
    restate(owed_titles.exclude(root__in=except_to), security, right)


def retire(security: Security, *, key: str) -> None:
    """Takes what is left of a security out of the ledger. Whoever was owed some still pays for it."""
    outside = ledger.outside().id
    nothing = Right(is_kept=False)
    _keep_reserved(security, nothing)
    moves = [(holder, outside, security.id, titles) for holder, titles in count_holdings(security).items()]
    ledger.move(key, Movement.RETIREMENT, security.symbol, *moves)
    restate(Settlement.objects.filter(security=security, titles__gt=0), security, nothing)
    Security.objects.filter(id=security.id, ended_on=None).update(ended_on=clock.today())


def _keep_reserved(security: Security, right: Right) -> list[Reservation]:
    """Releases reservations of titles that are given up. Returns them as they should be once the new ones are in."""
    if right.is_kept:
        return []
    rows = Reservation.objects.filter(security=security, amount__gt=0)
    kept = list(rows) if right.target else []
    rows.update(amount=0)
    for row in kept:
        row.security_id = right.target
        row.amount = int(row.amount * right.ratio)
    return kept


def restate(rows: QuerySet[Settlement], security: Security, right: Right) -> None:
    """Replaces each open settlement by one for what its titles became, less what they were paid.

    The locks of their accounts are enough for this.
    """
    found = list(rows.filter(status__in=OPEN).order_by("id"))
    if not found:
        return
    sources = Settlement.objects.filter(source__in={row.source for row in found})
    today = clock.today()
    last_line = dict(sources.values_list("source").annotate(Max("line")))

    def replacements(row: Settlement) -> Iterator[Instruction]:
        becomes, paid = right.of(security.id, row.titles)
        old = Instruction(*(getattr(row, name) for name in Instruction._fields))
        cash = row.cash - paid
        for security_id, titles in {s: n for s, n in becomes.items() if n}.items() or [(security.id, 0)]:
            if row.kind == Movement.RETURN and right.is_kept and security_id != security.id:
                # A coupon may expire before the loan ends, so the lender gets it now.
                own = old._replace(source=f"{row.source}:{row.id}", line=0, kind=Movement.CLAIM, due_on=today)
                yield own._replace(security_id=security_id, titles=titles, cash=0)
                continue
            last_line[row.source] += 1
            yield old._replace(line=last_line[row.source], security_id=security_id, titles=titles, cash=cash)
            cash = 0

    settlement.close(Settlement.objects.filter(id__in=[row.id for row in found]), Status.REPLACED)
    settlement.instruct([new for row in found for new in replacements(row)])
