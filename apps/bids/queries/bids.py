"""The one way to a bid or a receipt."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.bids.models import Bid, Evidence, Submission
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.core import audit
from apps.participants.models import Role, User


def sees_book(user: User, auction: Auction) -> bool:
    """Says whether the user may see every bid. The auditor waits until the auction is over."""
    return auctions.is_party(user, auction) or (user.role == Role.AUDITOR and not auction.is_live)


def look_at_book(user: User, auction: Auction) -> None:
    """Allows and audits the look."""
    if not sees_book(user, auction):
        raise Http404
    audit.record(user, audit.Action.BOOK_VIEWED, auction, auction_id=auction.id)


def book(user: User, auction: Auction) -> QuerySet[Bid]:
    look_at_book(user, auction)
    return Bid.objects.filter(auction=auction)


def counts(book: QuerySet[Bid]) -> dict[str, int]:
    return book.aggregate(bids=Count("id"), bidders=Count("organisation", distinct=True), struck=Count("strike"))


def with_evidence(shown: Iterable[Bid]) -> set[UUID]:
    """Returns the receipts of these bids that have a signed form behind them."""
    return set(Evidence.objects.filter(pk__in={bid.submission_id for bid in shown}).values_list("pk", flat=True))


def sees_nameless_book(user: User, auction: Auction) -> bool:
    return user.may_view and auction.is_decided and auction.discloses_book


def nameless_book(user: User, auction: Auction) -> QuerySet[Bid, Any]:
    """Returns the figures that a bidder's copy of the record discloses, and nothing more."""
    if not sees_nameless_book(user, auction):
        raise Http404
    marks = {"is_own": Q(organisation_id=user.organisation_id), "is_struck": Q(strike__isnull=False)}
    return Bid.objects.filter(auction=auction).values("folio", "titles", "percent", "rate_bp", **marks)


def bids(user: User, auction: Auction) -> QuerySet[Bid]:
    """Returns a bidder's own, those that a desk user keyed, or the whole book."""
    if user.may_view:
        rows = Bid.objects.filter(auction=auction, organisation_id=user.organisation_id)
    elif user.is_desk:
        rows = Bid.objects.filter(auction=auction, submission__user=user)
    else:
        rows = book(user, auction)
    return rows.select_related("submission", "strike").order_by("folio")


def is_own(user: User, submission: Submission) -> bool:
    """Says whether the user may see the firm's own side of a set: its references, and who released it."""
    return user.may_view and user.organisation_id == submission.organisation_id


def submissions(user: User, auction: Auction) -> QuerySet[Submission]:
    if user.may_view:
        mine = Q(organisation_id=user.organisation_id)
    elif user.is_desk:
        mine = Q(user=user)
    else:
        look_at_book(user, auction)
        mine = Q()
    rows = Submission.objects.filter(mine, auction=auction).select_related("auction", "user").order_by("-first_folio")
    return rows.annotate(has_evidence=Exists(Evidence.objects.filter(submission=OuterRef("id"))))


def submission(user: User, auction: Auction, receipt_id: UUID) -> Submission:
    return get_object_or_404(submissions(user, auction), id=receipt_id)


def bids_of(submission: Submission) -> QuerySet[Bid]:
    folios = (submission.first_folio, submission.last_folio)
    return Bid.objects.filter(auction_id=submission.auction_id, folio__range=folios).order_by("folio")
