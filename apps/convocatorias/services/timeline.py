"""What happens to a published auction. The caller holds its lock."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from apps.convocatorias import topics
from apps.convocatorias.models import Auction, Event, Happening, State
from apps.convocatorias.services.news import tell_of_happening
from apps.core import audit
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.notifications.services import notify
from apps.participants.models import User


def record_event(
    auction: Auction, kind: Happening, *, at: datetime, key: object = "", by: User | None = None, note: str = ""
) -> bool:
    """Puts an event on the timeline. It returns False if the event is already there."""
    if Event.objects.filter(auction=auction, kind=kind, key=str(key)).exists():
        return False
    Event.objects.create(auction=auction, kind=kind, key=str(key), at=at, by=by, note=note)
    audit.record(by, audit.Action.AUCTION_EVENT, auction, auction_id=auction.id, event=kind.value, note=note)
    tell_of_happening(auction, kind)
    live.changed(topics.state(auction.id), topics.BOARD)
    return True


def tell(users: Iterable[User], kind: Kind, auction: Auction, *, batch: str = "", **params: object) -> None:
    """Sends a notice about an auction. A `batch` lets the checklist ask later whether all of these were delivered."""
    named = f"{auction.id}:{batch}" if batch else ""
    notify(
        users, kind, batch=named, auction=auction.id, ticker=auction.ticker, rehearsal=auction.is_rehearsal, **params
    )


def set_state(auction: Auction, state: State, *, issued: Decimal = Decimal(0)) -> None:
    auction.state = state
    auction.issued = issued
    auction.save(update_fields=["state", "issued"])
