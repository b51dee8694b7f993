"""Finding the caller, and the auction that their code is for."""

from django.db.models import QuerySet

from apps.convocatorias import codes
from apps.convocatorias.models import TAKING_BIDS, Auction, Invitee
from apps.convocatorias.queries import auctions
from apps.core.sheets.reading import fold
from apps.participants.models import Organisation, User


def taking_bids(user: User) -> QuerySet[Auction]:
    return auctions.auctions(user).filter(state__in=TAKING_BIDS).order_by("opens_at", "id")


def callers(user: User, auction: Auction) -> QuerySet[Invitee]:
    return auctions.invitees(user, auction).filter(is_active=True)


def matching(user: User, auction: Auction, text: str) -> list[Invitee]:
    """Finds participants by short code or whole name, or else by the start of each word typed, as the page's list
    narrows.
    """
    wanted = fold(text)
    everyone = list(callers(user, auction))
    if exact := [one for one in everyone if wanted in (fold(one.organisation.code), fold(one.organisation.name))]:
        return exact
    starts = _split_words(text)
    return [one for one in everyone if starts and _begins_words(starts, one.organisation)]


def _split_words(text: str) -> list[str]:
    return fold(text.lower()).split()


def _begins_words(starts: list[str], organisation: Organisation) -> bool:
    words = _split_words(f"{organisation.code} {organisation.name}")
    return all(any(word.startswith(start) for word in words) for start in starts)


def auction_of_code(*, organisation_id: int, code: str) -> Auction | None:
    live = Invitee.objects.filter(organisation_id=organisation_id, auction__state__in=TAKING_BIDS)
    return next((one.auction for one in live.select_related("auction") if codes.matches(code, one.code)), None)
