"""Later closes: those that were agreed, and the one that awaits the issuer."""

from datetime import datetime

from django.db.models import QuerySet

from apps.convocatorias.models import TAKING_BIDS, Auction, Extension, ExtensionRequest
from apps.convocatorias.queries import auctions
from apps.participants.models import Role, User


def agreed(auction: Auction) -> QuerySet[Extension]:
    return auction.extensions.order_by("id")


def find_standing(auction: Auction) -> Extension | None:
    """Returns the extension that gave the auction its present close, if one did."""
    return auction.extensions.filter(closes_at=auction.closes_at).first()


def may_be_extended(auction: Auction, now: datetime) -> bool:
    # The record of version 1 has no place for an extension.
    return auction.phase(now) in TAKING_BIDS and auction.terms["version"] > 1


def find_waiting(user: User, auction: Auction, now: datetime) -> ExtensionRequest | None:
    """Returns the request that awaits the issuer. Only the latest stands, and only until the close or the answer.

    It may tell that the book is short, so nobody but the two parties learns of it.
    """
    if not (auctions.is_party(user, auction) and auction.phase(now) in TAKING_BIDS):
        return None
    group = auctions.group(auction)
    latest = ExtensionRequest.objects.filter(auction__in=group).select_related("by").order_by("id").last()
    is_waiting = latest and latest.replaces == auction.closes_at and not latest.declined_at and latest.by.is_active
    return latest if is_waiting else None


def list_awaiting(user: User, now: datetime) -> list[ExtensionRequest]:
    """Returns the requests that this user's issuer has yet to answer."""
    asked = ExtensionRequest.objects.filter(replaces__gt=now).values("auction")
    own = auctions.auctions(user).filter(issuer=user.organisation_id, id__in=asked).order_by("closes_at", "id")
    found = (find_waiting(user, auction, now) for auction in own) if user.role == Role.ISSUER else ()
    # Linked issues share one.
    return list(dict.fromkeys(request for request in found if request))
