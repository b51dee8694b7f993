"""Reviews and their trades. A member sees those that it was told of, and in them only its own trades."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.clearing.models import Basis, Review, ReviewState
from apps.clearing.rules.reviews import STEPS, TO_ASK, Evidence
from apps.clearing.rules.sources import source_of
from apps.core.calendar import day_of
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import OPEN, Settlement
from apps.exchange.models import Listing, Trade
from apps.exchange.queries import closes, market, prices
from apps.exchange.queries.market import WATCHERS
from apps.participants.models import SUPERVISORS, Role, User

_SIX_MONTHS = timedelta(days=182)


def reviews(user: User) -> QuerySet[Review]:
    if user.role not in WATCHERS:
        raise Http404
    rows = Review.objects.select_related("venue", "requester").order_by("-id")
    return rows if user.role in SUPERVISORS else rows.filter(parties=user.organisation_id)


def review(user: User, review_id: int) -> Review:
    return get_object_or_404(reviews(user), id=review_id)


def open_at(user: User, now: datetime) -> QuerySet[Review]:
    return reviews(user).filter(deadline__gt=now).order_by("deadline")


def _seen(user: User, prefix: str = "") -> Q:
    if user.role in SUPERVISORS:
        return Q()
    return Q(**{f"{prefix}buyer": user.organisation_id}) | Q(**{f"{prefix}seller": user.organisation_id})


def counted(user: User) -> QuerySet[Review]:
    return reviews(user).annotate(count=Count("trades", filter=_seen(user, "trades__")))


def trades(user: User, row: Review) -> QuerySet[Trade]:
    return (
        row.trades.filter(_seen(user))
        .select_related("listing__venue", "buyer", "seller", "cancellation")
        .order_by("id")
    )


def under_review(listing: Listing, now: datetime) -> QuerySet[Trade]:
    """Every member may know which trades these are, though not whose (5.087)."""
    return market.trades(listing).filter(reviews__state=ReviewState.REVIEWING, reviews__deadline__gt=now).distinct()


def find_cancellable(among: Iterable[Trade]) -> set[int]:
    """Returns the ids of those that are not settled, cancelled or given up. One that is yet to be cleared is open."""
    ids = {source_of(trade.id): trade.id for trade in among}
    lines = list(Settlement.objects.filter(source__in=list(ids)).values_list("source", "status"))
    ended = {source for source, _status in lines} - {source for source, status in lines if status in OPEN}
    return {trade_id for source, trade_id in ids.items() if source not in ended}


def settled() -> Conflict:
    return Conflict("settled", _("A trade that is settled or already cancelled cannot be cancelled."))


def already_requested() -> Conflict:
    return Conflict("already_requested", _("This was already asked for, and the exchange's ruling is final."))


def moves_the_close() -> Conflict:
    return Conflict(
        "moves_the_close", _("After the close, no agreement may cancel a trade that set the closing price.")
    )


def _list_requests(trades: Iterable[Trade], member_id: int, now: datetime) -> list[tuple[int, int, str, bool]]:
    """Returns the member's open requests and its final ones: each one's trade, id and basis, and whether it is open."""
    is_open = Q(deadline__gt=now, parties=member_id)
    is_final = Q(basis=Basis.ERROR, requester=member_id) & ~Q(state=ReviewState.WITHDRAWN)
    rows = Review.objects.filter(is_open | is_final, trades__in=[trade.id for trade in trades]).order_by("id")
    return [
        (trade_id, review_id, basis, deadline is not None and deadline > now)
        for trade_id, review_id, basis, deadline in rows.values_list("trades", "id", "basis", "deadline")
    ]


def was_requested(trade: Trade, basis: str, member_id: int, now: datetime) -> bool:
    """Says whether the member has a request open on those grounds, or has had its one request for an error."""
    return any(used == basis for _trade, _review, used, _is_open in _list_requests([trade], member_id, now))


class Recourse(NamedTuple):
    """The grounds on which a member may still ask to cancel a trade, and the id of its open request."""

    grounds: list[str]
    review_id: int | None
    set_the_close: bool


def find_recourses(trades: Sequence[Trade], member_id: int, now: datetime) -> dict[int, Recourse]:
    """Returns one for each trade that can still be cancelled, by its id."""
    cancellable = find_cancellable(trades)
    unsettled = [trade for trade in trades if trade.id in cancellable]
    requests = _list_requests(unsettled, member_id, now)
    used = {(trade_id, basis) for trade_id, _review, basis, _is_open in requests}
    still_open = {trade_id: review_id for trade_id, review_id, _basis, is_open in requests if is_open}
    setters = closes.find_setters(unsettled)
    found = {}
    for trade in unsettled:
        allowed = []
        if trade.id not in setters:
            allowed.append(Basis.AGREEMENT)
        if now <= trade.at + TO_ASK:
            allowed.append(Basis.ERROR)
        grounds = [basis.value for basis in allowed if (trade.id, basis) not in used]
        found[trade.id] = Recourse(grounds, still_open.get(trade.id), set_the_close=trade.id in setters)
    return found


def weigh(found: Sequence[Trade]) -> Evidence:
    """Trades of one book, the earliest first, against what makes an error (5.085.01 II)."""
    listing = found[0].listing
    day = day_of(found[0].at)
    usual = prices.usual_volume(listing.security_id, day - _SIX_MONTHS, day)
    figures = [(one.qty, one.price) for one in found]
    return Evidence(figures, prices.price_before(found[0]), usual, market.limits_of(listing))


def evidence(user: User, row: Review) -> Evidence | None:
    """For whoever rules. A failure of the exchange has none."""
    return weigh(list(trades(user, row))) if user.role in SUPERVISORS and row.basis != Basis.FAILURE else None


def cancelled_trades(user: User) -> QuerySet[Trade]:
    if user.role not in SUPERVISORS:
        raise Http404
    rows = Trade.objects.exclude(cancellation=None).select_related("listing__venue", "buyer", "seller", "cancellation")
    return rows.prefetch_related("reviews").order_by("id")


def steps(user: User, row: Review, now: datetime) -> dict[str, str]:
    """What a user who sees it may do now, by the clock and not by the last sweep."""
    if row.deadline is None or now >= row.deadline or user.role not in (Role.OPERATOR, Role.TRADER):
        return {}
    if user.role == Role.TRADER and not row.parties.filter(id=user.organisation_id).exists():
        return {}
    own = "requester" if user.organisation_id == row.requester_id else "counterparty"
    return STEPS.get((row.basis, row.state, "exchange" if user.role == Role.OPERATOR else own), {})


def list_steps_to_offer(user: User, row: Review, now: datetime) -> list[str]:
    """Returns the user's steps, without those that would carry an agreement on to move a closing price."""
    allowed = steps(user, row, now)
    onward = {step for step, state in allowed.items() if state in (ReviewState.REQUESTED, ReviewState.CANCELLED)}
    if onward and row.basis == Basis.AGREEMENT and closes.find_setters(list(row.trades.filter(cancellation=None))):
        return [step for step in allowed if step not in onward]
    return list(allowed)
