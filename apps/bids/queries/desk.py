"""Finding the caller, and the auction that their code is for."""

from django.db.models import QuerySet

from apps.convocatorias import codes
from apps.convocatorias.models import TAKING_BIDS, Auction, Invitee
from apps.convocatorias.queries import auctions
from apps.core.sheets.reading import fold
from apps.participants.models import User


def taking_bids(user: User) -> QuerySet[Auction]:
    return auctions.auctions(user).filter(state__in=TAKING_BIDS).order_by("opens_at", "id")


def callers(user: User, auction: Auction) -> QuerySet[Invitee]:
    return auctions.invitees(user, auction).filter(is_active=True)


def matching(user: User, auction: Auction, text: str) -> list[Invitee]:
    """By short code or whole name, or else by the start of each word typed."""
    wanted, everyone = fold(text), list(callers(user, auction))
    if exact := [one for one in everyone if wanted in (fold(one.organisation.code), fold(one.organisation.name))]:
        return exact
    return [
        one
        for one in everyone
        if wanted and all(f" {word}" in f" {fold(one.organisation.name)}" for word in wanted.split())
    ]


def auction_of_code(*, organisation_id: int, code: str) -> Auction | None:
    live = Invitee.objects.filter(organisation_id=organisation_id, auction__state__in=TAKING_BIDS)
    return next((one.auction for one in live.select_related("auction") if codes.matches(code, one.code)), None)
