"""A direct investor bids on a credit line that the auction's coordinator granted, or accepted from another."""

from django.db.models import F, QuerySet

from apps.convocatorias.models import Auction, Invitee
from apps.convocatorias.queries import auctions
from apps.participants.models import User


def _lacking(rows: QuerySet[Invitee]) -> QuerySet[Invitee]:
    real = rows.filter(is_investor=True, auction__is_rehearsal=False).annotate(
        grantor=F("organisation__credit_line__grantor_id")
    )
    return real.filter(grantor=None) | real.filter(line_accepted=False).exclude(grantor=F("auction__coordinator_id"))


def lacking(user: User, auction: Auction) -> QuerySet[Invitee]:
    """Returns the investors who cannot bid yet, of those that the user may see.

    `grantor` is None with no line at all.
    """
    return _lacking(auctions.invitees(user, auction))


def is_lacking(*, auction_id: int, organisation_id: int) -> bool:
    return _lacking(Invitee.objects.filter(auction_id=auction_id, organisation_id=organisation_id)).exists()
