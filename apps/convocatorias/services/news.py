"""What each firm's feed of events is told of an auction."""

from collections.abc import Callable, Mapping

from apps.convocatorias.models import Auction, Happening, Placing
from apps.core.signing import instant
from apps.events.models import Audience
from apps.events.services.feed import write_events

_TYPES: dict[str, str] = {
    Happening.PUBLISHED: "auction.published",
    Happening.OPENED: "auction.opened",
    Happening.EXTENDED: "auction.moved",
    Happening.SUSPENDED: "auction.moved",
    Happening.OUTAGE: "auction.outage",
    Happening.RESTORED: "auction.resumed",
    Happening.CONTINUED: "auction.resumed",
    Happening.CLOSED: "auction.closed",
    Happening.CANCELLED: "auction.cancelled",
}


def tell_of_happening(auction: Auction, happening: Happening) -> None:
    """A book's tranche or a direct placement is told of only by its result."""
    if happening in _TYPES and auction.method == Placing.AUCTION:
        tell_firms(auction, _TYPES[happening], _describe_happening(auction, happening))


def tell_of_invitation(auction: Auction, organisation_id: int) -> None:
    """To a firm that is seated after the others were told, the auction is published now."""
    data = _name(auction) | _describe_happening(auction, Happening.PUBLISHED)
    write_events(_TYPES[Happening.PUBLISHED], [(organisation_id, Audience.BIDDER, data)])


def _name(auction: Auction) -> dict[str, object]:
    return {"auction": auction.id, "ticker": auction.ticker, "is_rehearsal": auction.is_rehearsal}


def _describe_happening(auction: Auction, happening: Happening) -> dict[str, object]:
    return {"cause": happening.value, "opens_at": instant(auction.opens_at), "closes_at": instant(auction.closes_at)}


def tell_firms(
    auction: Auction,
    kind: str,
    data: Mapping[str, object],
    for_bidder: Callable[[int], Mapping[str, object]] = lambda _firm: {},
) -> None:
    """Gives an event to the issuer, the coordinator and each invited firm, which also gets what is its own."""
    shared = {**_name(auction), **data}
    invited = auction.invitees.values_list("organisation", flat=True)
    parties = [(auction.issuer_id, Audience.ISSUER, shared), (auction.coordinator_id, Audience.COORDINATOR, shared)]
    write_events(kind, [*parties, *((firm, Audience.BIDDER, {**shared, **for_bidder(firm)}) for firm in invited)])
