"""On its settlement date an auction's award becomes a listed security, holdings and the issuer's cash (5.014)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from apps.awards.models import Award
from apps.awards.queries import disclosure
from apps.awards.queries.clients import holdings_of
from apps.convocatorias.models import Auction, State
from apps.convocatorias.services.locks import lock
from apps.core import audit, clock
from apps.core.calendar import day_of
from apps.core.money import face_of, titles_of, units
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import OPEN, Account, Cebur, Kind, Movement, Security, Settlement, Status
from apps.custody.queries.accounts import holders_of
from apps.custody.services import ledger, securities, settlement
from apps.custody.services.settlement import Instruction
from apps.exchange.services import listings
from apps.notifications.services import notify
from apps.participants.services import credit
from apps.placements import letters
from apps.placements.models import Method, Placement
from apps.placements.models import State as Stage
from apps.placements.services.accounts import open_client_account


def sweep() -> None:
    due = Auction.objects.filter(state=State.ALLOCATED, is_rehearsal=False, settlement_date__lte=clock.today())
    each(due.filter(placement=None, settled_outside=None).order_by("id").values_list("id", flat=True), place_award)
    announced = Placement.objects.filter(disclosure.has_notice("auction"), security__awaits_notice=True)
    each(announced.values_list("id", flat=True), list_announced)


def _round_starting_price(placement: Placement) -> Decimal:
    """The exchange quotes pesos, for a note in UDIs too."""
    assert placement.auction
    return (placement.price * (placement.auction.settlement_udi or 1)).quantize(Decimal("0.0001"), ROUND_HALF_UP)


@transaction.atomic
def place_award(auction_id: int) -> None:
    """Issues an auction's titles, instructs each winner's purchase and lists a new note. A repeat changes nothing."""
    ledger.lock_all()
    auction = lock(auction_id)
    now = clock.now()
    if Placement.objects.filter(auction=auction).exists():
        return
    security = (auction.reopens or _register_note(auction)).security
    day = auction.settlement_date
    placement = Placement.objects.create(
        method=Method.AUCTION,
        state=Stage.PLACED,
        auction=auction,
        security=security,
        symbol=auction.ticker,
        kind=Kind.CEBUR,
        name=security.name,
        issuer=auction.issuer,
        lead=auction.coordinator,
        titles=titles_of(auction.result.amount),
        price=auction.result.price,
        filed_at=now,
        placed_on=day,
        next_look=day,
        assignment_seen=_find_latest(auction.assignments.all()),
        correction_seen=_find_latest(auction.corrections.all()),
    )

    issuer = ledger.own_account(auction.issuer_id).id
    issue = (ledger.outside().id, issuer, security.id, placement.titles)
    ledger.move(placement.source, Movement.ISSUE, security.symbol, issue)
    bought = _sum_purchases(auction)
    lines = []
    for winner, (titles, cash) in bought.items():
        source = f"{placement.source}:{winner}"
        purchase = Instruction(
            source=source,
            line=0,
            kind=Movement.PLACEMENT,
            memo=security.symbol,
            seller_id=issuer,
            buyer_id=ledger.own_account(winner).id,
            security_id=security.id,
            titles=titles,
            cash=cash,
            owned_from=day,
            due_on=day,
            traded_on=min(day_of(auction.closes_at), day),
        )
        lines.append(purchase)
        lines += _build_assignments(placement, winner, source, day)
    settlement.instruct(lines)

    # A reopened note goes on trading as it was, and nothing on the exchange tells of the new titles.
    if not auction.is_reopening:
        _list_if_announced(placement, auction, security)
    notify(
        holders_of(auction.issuer_id, auction.coordinator_id, *bought),
        letters.placed,
        id=placement.id,
        symbol=security.symbol,
    )
    audit.record(None, audit.Action.PLACEMENT_CHANGED, placement, auction_id=auction.id, state=placement.state)


def _register_note(auction: Auction) -> Cebur:
    """Creates the note that a first issue sells, with the rate that its auction set."""
    terms = replace(auction.note_terms, rate=auction.result.rate or Decimal(0))
    return securities.register_note(symbol=auction.ticker, issuer=auction.issuer, terms=terms)


def _list_if_announced(placement: Placement, auction: Auction, security: Security) -> None:
    if not disclosure.is_announced(auction):
        security.awaits_notice = True
        security.save(update_fields=["awaits_notice"])
    elif clock.today() < auction.maturity_date:
        listings.list_everywhere(security, _round_starting_price(placement), priced_on=placement.placed_on)


@transaction.atomic
def list_announced(placement_id: int) -> None:
    """Lists a CEBUR that settled before its notice, unless it is by now as near maturity as one is delisted."""
    ledger.lock_all()
    placement = Placement.objects.get(id=placement_id)
    calendar = bank_calendar()
    note = Cebur.objects.select_related("security").get(security=placement.security)
    Security.objects.filter(id=note.security.id).update(awaits_notice=False)
    if clock.today() < calendar.shift(calendar.following(note.maturity_date), -1):
        listings.list_everywhere(note.security, _round_starting_price(placement), priced_on=placement.placed_on)


def _find_latest(rows: QuerySet[Any]) -> int:
    return rows.aggregate(latest=Max("id", default=0))["latest"]


def _sum_purchases(auction: Auction) -> dict[int, tuple[int, int]]:
    """Returns the titles that each organisation bought, and the centavos that it owes."""
    titles: Counter[int] = Counter({auction.coordinator_id: titles_of(auction.result.top_up)})
    cash: Counter[int] = Counter({auction.coordinator_id: units(auction.result.top_up_cash, 2)})
    for winner, count, due in Award.objects.filter(bid__auction=auction).values_list(
        "bid__organisation", "titles", "cash"
    ):
        titles[winner] += count
        cash[winner] += units(due, 2)
    return {winner: (count, cash[winner]) for winner, count in sorted(titles.items()) if count}


def find_settlements(placement: Placement) -> QuerySet[Settlement]:
    """Returns the settlements of a placement's purchases, and of their assignments to clients."""
    rows = Settlement.objects.filter(security=placement.security, source__startswith=f"{placement.source}:")
    return rows.filter(kind__in=(Movement.PLACEMENT, Movement.ASSIGNMENT))


def _build_assignments(placement: Placement, winner: int, source: str, day: date) -> Iterator[Instruction]:
    """Yields the deliveries of what a member's clients still lack, and of what they no longer get."""
    assert placement.auction
    named, _pools, assigned = holdings_of(placement.auction, winner)
    own = ledger.own_account(winner).id
    lacking: Counter[int] = Counter()
    for holding in named + assigned:
        lacking[open_client_account(winner, holding.client).id] += holding.titles
    given = find_settlements(placement).filter(
        kind=Movement.ASSIGNMENT, buyer__organisation=winner, status__in=(*OPEN, Status.SETTLED)
    )
    for giver, taker, titles in given.values_list("seller", "buyer", "titles"):
        lacking[giver] += titles
        lacking[taker] -= titles
    names = dict(Account.objects.filter(id__in=lacking).values_list("id", "client"))
    for line, (account, titles) in enumerate(lacking.items(), 1):
        if account != own:
            seller, buyer = (own, account) if titles > 0 else (account, own)
            memo = f"{placement.symbol} · {names[account]}"
            yield Instruction(
                source=source,
                line=line,
                kind=Movement.ASSIGNMENT,
                memo=memo,
                seller_id=seller,
                buyer_id=buyer,
                security_id=placement.security_id,
                titles=abs(titles),
                cash=0,
                owned_from=day,
                due_on=day,
            )


def follow_up(placement: Placement) -> bool:
    """Follows later assignments and corrections, and frees the credit of whoever has paid.

    Returns whether any of that may still change. The caller holds the ledger's lock.
    """
    assert placement.auction_id
    auction = lock(placement.auction_id)
    today = clock.today()
    unpaid = find_settlements(placement).filter(kind=Movement.PLACEMENT, status__in=OPEN)
    assigned = auction.assignments.filter(id__gt=placement.assignment_seen).values_list("organisation", flat=True)
    corrected = auction.corrections.filter(id__gt=placement.correction_seen).values_list("bid__organisation", flat=True)
    winners = sorted({*assigned, *corrected})
    placement.assignment_seen = _find_latest(auction.assignments.all())
    placement.correction_seen = _find_latest(auction.corrections.all())
    for winner in winners:
        source = f"{placement.source}:{winner}:{placement.assignment_seen}:{placement.correction_seen}"
        settlement.instruct(list(_build_assignments(placement, winner, source, auction.settlement_date)))
    owing = {
        winner: auction.sizing.value_face(face_of(titles))
        for winner, titles in unpaid.values_list("buyer__organisation", "titles")
    }
    credit.hold_only(auction_id=auction.id, amounts=owing)
    return bool(owing) or today <= auction.settlement_date
