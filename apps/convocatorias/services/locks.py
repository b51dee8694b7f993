"""Every writer locks in one order: idempotency key, issuer, credit line, auctions by id. See docs/architecture.md."""

from django.db.models import Q
from django.http import Http404

from apps.convocatorias.models import Auction
from apps.participants.models import Organisation


def lock_issuer(issuer_id: int) -> Organisation:
    """Guards its drafts, its tickers and the room in its programmes."""
    return Organisation.objects.select_for_update(no_key=True).get(id=issuer_id)


def lock_group(auction_id: int) -> list[Auction]:
    """Locks the auction and those linked to it, and returns them as they then are. Read the clock only afterwards."""
    link = Auction.objects.filter(id=auction_id).values("link_id")
    rows = Auction.objects.filter(Q(id=auction_id) | Q(link_id__in=link)).order_by("id")
    if not (group := list(rows.select_for_update(no_key=True))):
        raise Http404
    return group


def lock(auction_id: int) -> Auction:
    return next(auction for auction in lock_group(auction_id) if auction.id == auction_id)
