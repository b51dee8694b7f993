"""Reviews and their trades. A member sees those that it was told of, and in them only its own trades."""

from datetime import datetime

from django.db.models import Count, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.clearing.models import Review
from apps.clearing.rules.reviews import STEPS
from apps.exchange.models import Trade
from apps.exchange.queries.market import WATCHERS
from apps.participants.models import SUPERVISORS, Role, User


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
