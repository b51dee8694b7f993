from django.db import transaction

from apps.convocatorias import letters
from apps.convocatorias.models import TAKING_BIDS, Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.timeline import tell
from apps.core import audit


@transaction.atomic
def send_every_live_code() -> int:
    """Tells each bidder its codes, after a new secret key changed them all. Returns how many notices that is."""
    count = 0
    for auction in Auction.objects.filter(state__in=TAKING_BIDS).order_by("id"):
        bidders = [user for user in auctions.bidders(auction) if user.may_enter]
        tell(bidders, letters.new_code, auction)
        audit.record(None, audit.Action.CODE_REISSUED, auction, auction_id=auction.id)
        count += len(bidders)
    return count
