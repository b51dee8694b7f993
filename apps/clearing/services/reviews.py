"""Cancelling trades: by agreement, for an error, or by the exchange itself. Each function returns the review's id.

All of it holds the whole ledger's lock, so a trade is never settled and cancelled both.
"""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from apps.clearing import letters
from apps.clearing.models import Basis, Review, ReviewState
from apps.clearing.queries import reviews as queries
from apps.clearing.rules import reviews as rules
from apps.clearing.rules.sources import source_of
from apps.clearing.services import trades as clearing
from apps.core import audit, clock, idempotency
from apps.core.calendar import at, day_of, end_of
from apps.core.money import units
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.custody.models import OPEN, Movement, Settlement, Status
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.exchange import topics
from apps.exchange.models import Listing, Trade, Venue
from apps.exchange.queries import closes, market
from apps.exchange.services import corrections
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import operators

MOST_TRADES = 5000


def _require_unsettled(trades: QuerySet[Trade]) -> list[Trade]:
    """Returns those of the trades that have not settled, and refuses if none is left. It needs the ledger's lock."""
    found = list(trades.select_related("listing__venue").order_by("id")[: MOST_TRADES + 1])
    if len(found) > MOST_TRADES:
        raise Refusal("too_many_trades", _("A review takes up to 5,000 trades. Shorten the period."), attr="ends")
    clearing.catch_up(Listing.objects.filter(id__in={trade.listing_id for trade in found}))
    rows = Settlement.objects.filter(source__in=[source_of(trade.id) for trade in found], status__in=OPEN)
    still_open = set(rows.values_list("source", flat=True))
    found = [trade for trade in found if source_of(trade.id) in still_open]
    if not found:
        raise queries.settled()
    return found


def _list_members(trades: Sequence[Trade]) -> set[int]:
    return {member for trade in trades for member in (trade.buyer_id, trade.seller_id)}


def _tell_of_review(review: Review, by: User | None, was: str = "") -> None:
    """Tells a review's parties and the operators of its state, and audits it.

    Every other member hears once trades are under review, and of how that ends, or of a cancellation (5.087).
    """
    people = [
        *User.objects.filter(organisation__in=review.parties.all(), role=Role.TRADER, is_active=True),
        *operators(),
    ]
    notify([user for user in people if user != by], letters.REVIEW[review.state], review=review.id)
    if ReviewState.REVIEWING in (was, review.state) or review.state == ReviewState.CANCELLED:
        others = market.traders(review.venue_id).exclude(organisation__in=review.parties.all())
        notify(
            others,
            letters.TO_THE_MARKET.get(review.state, letters.trades_stand),
            review=review.id,
            venue=str(review.venue),
        )
    audit.record(by, audit.Action.TRADE_REVIEW, review.id, basis=review.basis, state=review.state)
    live.changed(topics.SUPERVISION)


def _hold_settlements(review: Review) -> None:
    """Keeps the trades from settling until the review's deadline. An agreement must be reached before they do."""
    if review.basis != Basis.AGREEMENT:
        sources = [source_of(one) for one in review.trades.values_list("id", flat=True)]
        settlement.hold(f"review:{review.id}", sources, until=review.deadline)


def _open_review(by: User, trades: Sequence[Trade], parties: set[int], **terms: object) -> int:
    review = Review.objects.create(venue=trades[0].listing.venue, by=by, at=clock.now(), **terms)
    review.trades.set(trades)
    review.parties.set(parties)
    _hold_settlements(review)
    _tell_of_review(review, by)
    return review.id


def _require_same_close(trade: Trade) -> None:
    if closes.find_setters([trade]):
        raise queries.moves_the_close()


def _require_told(clients_told: bool) -> None:
    if not clients_told:
        raise Refusal("clients_not_told", _("Declare that any client behind the trade was told."), attr="clients_told")


@idempotency.keyed("apps.clearing.services.reviews.request", "trade basis reason clients_told")
def request_review(*, by: User, trade: Trade, basis: str, reason: str, clients_told: bool = False, key: str) -> int:
    """Asks to cancel trades. An agreement is about this one, and an error about all its order's recent ones."""
    require(by.role == Role.TRADER and by.organisation_id in _list_members([trade]) and basis != Basis.FAILURE)
    ledger.lock_all()
    now = clock.now()
    terms = {"basis": basis, "requester": by.organisation, "reason": reason}
    _require_unsettled(Trade.objects.filter(id=trade.id))
    if queries.was_requested(trade, basis, by.organisation_id, now):
        raise queries.already_requested()
    if basis == Basis.ERROR:
        trades = _find_erroneous_trades(trade, by.organisation_id, now)
        return _open_review(
            by, trades, {by.organisation_id}, state=ReviewState.REQUESTED, deadline=now + rules.TO_ADMIT, **terms
        )
    _require_told(clients_told)
    _require_same_close(trade)
    deadline = max(at(bank_calendar().shift(day_of(trade.at), 1), 0), end_of(day_of(now)))
    state = ReviewState.REQUESTED if trade.is_cross else ReviewState.PROPOSED
    return _open_review(by, [trade], _list_members([trade]), state=state, deadline=deadline, **terms)


def _find_erroneous_trades(trade: Trade, member: int, now: datetime) -> list[Trade]:
    if now > trade.at + rules.TO_ASK:
        message = _("A review is asked for within 15 minutes of the trade. An agreement still can be.")
        raise Conflict("too_late", message)
    own = {"buyer": member, "buy_order": trade.buy_order_id}
    own = own if trade.buyer_id == member else {"seller": member, "sell_order": trade.sell_order_id}
    trades = _require_unsettled(trade.listing.trades.filter(at__gte=now - rules.TO_ASK, **own))
    rules.check_error(**queries.weigh(trades)._asdict())
    return trades


@idempotency.keyed("apps.clearing.services.reviews.open_for_failure", "venue listing starts ends reason")
def open_for_failure(
    *, by: User, venue: Venue, listing: Listing | None = None, starts: datetime, ends: datetime, reason: str, key: str
) -> int:
    """Puts every unsettled trade of a period under review, on one book or on the whole venue."""
    require(by.role == Role.OPERATOR)
    books = venue.listings.filter(id=listing.id) if listing else venue.listings.all()
    within = Trade.objects.filter(listing__in=books, at__gte=starts, at__lte=ends)
    if not within.exists():
        raise Refusal("no_trades", _("There was no trade in that period."), attr="starts")
    ledger.lock_all()
    trades = _require_unsettled(within)
    terms = {"basis": Basis.FAILURE, "state": ReviewState.REVIEWING, "reason": reason}
    return _open_review(by, trades, _list_members(trades), deadline=clock.now() + rules.TO_RULE, **terms)


@idempotency.keyed("apps.clearing.services.reviews.take_step", "review step reason clients_told")
def take_step(*, by: User, review: Review, step: str, reason: str = "", clients_told: bool = False, key: str) -> int:
    """Moves a review on by one of the steps that this user may take now."""
    ledger.lock_all()
    review.refresh_from_db()
    now = clock.now()
    state = queries.steps(by, review, now).get(step)
    if state is None:
        raise Conflict("not_now", _("That step is not yours to take now. The review may have moved on, or lapsed."))
    was = review.state
    review.state = state
    review.ruling = reason
    if state == ReviewState.REQUESTED:
        _require_same_close(_require_unsettled(review.trades.all())[0])
        _require_told(clients_told)
    elif state == ReviewState.REVIEWING:
        review.deadline = now + rules.TO_RULE
        review.parties.set(_list_members(_require_unsettled(review.trades.all())))
    else:
        review.deadline = None
        review.closed_at = now
    if state == ReviewState.CANCELLED:
        trades = _require_unsettled(review.trades.all())
        if review.basis == Basis.AGREEMENT:
            _require_same_close(trades[0])
        _cancel_trades(review, trades, now)
    review.save()
    _hold_settlements(review)
    _tell_of_review(review, by, was)
    return review.id


def _cancel_trades(review: Review, trades: Sequence[Trade], now: datetime) -> None:
    sources = [source_of(trade.id) for trade in trades]
    settlement.close(Settlement.objects.filter(source__in=sources), Status.CANCELLED)
    corrections.cancel_trades(trades)
    if review.requester_id is None:
        return
    payers = _list_members(trades) if review.basis == Basis.AGREEMENT else {review.requester_id}
    review.fee = units(market.limits_of(trades[0].listing).cancel_fee, 2)
    fees = ledger.fees().id
    due_on = bank_calendar().shift(day_of(now), 1)
    memo = f"{trades[0].listing} #{trades[0].number}"
    charges = []
    for payer in sorted(payers):
        charge = Instruction(
            source=f"fee:{review.id}:{payer}",
            line=0,
            kind=Movement.FEE,
            memo=memo,
            seller_id=fees,
            buyer_id=ledger.own_account(payer).id,
            security_id=None,
            titles=0,
            cash=review.fee,
            owned_from=due_on,
            due_on=due_on,
        )
        charges.append(charge)
    settlement.instruct(charges)


def sweep() -> None:
    each(Review.objects.filter(deadline__lte=clock.Now()).values_list("id", flat=True), lapse_review)


@transaction.atomic
def lapse_review(review_id: int) -> None:
    ledger.lock_all()
    now = clock.now()
    if review := Review.objects.filter(id=review_id, deadline__lte=now).first():
        was = review.state
        review.state = ReviewState.LAPSED
        review.deadline = None
        review.closed_at = now
        review.save()
        _tell_of_review(review, None, was)
