"""Opens and closes auctions. Bids never wait for this: the database's clock admits them."""

from datetime import datetime

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.convocatorias import letters
from apps.convocatorias.models import Auction, Event, Happening, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.schedule import CLOSING_REMINDER
from apps.convocatorias.services.locks import lock_group
from apps.convocatorias.services.timeline import record_event, set_state, tell
from apps.core import clock
from apps.core.signing import instant
from apps.core.sweeps import each

# One counts for a close if it went out in that close's last minutes. So a suspension or an extension brings another.
_REMINDERS = Event.objects.filter(kind=Happening.CLOSING_SOON)


def _list_due(now: datetime, soon: datetime) -> QuerySet[Auction, int]:
    reminded = _REMINDERS.filter(auction=OuterRef("id"), at__gte=OuterRef("closes_at") - CLOSING_REMINDER)
    closing = Q(closes_at__lte=soon, opens_at__lt=F("closes_at") - CLOSING_REMINDER)
    due = Auction.objects.filter(
        Q(state=State.PUBLISHED, opens_at__lte=now)
        | Q(state=State.OPEN) & (Q(closes_at__lte=now) | closing & ~Exists(reminded))
    )
    return due.values_list("id", flat=True)


def sweep() -> None:
    now = clock.now()
    each(_list_due(now, now + CLOSING_REMINDER), lock_and_catch_up)


@transaction.atomic
def lock_and_catch_up(auction_id: int) -> tuple[list[Auction], datetime]:
    """Locks the auction's group, does whatever is due, and returns it with the time."""
    group = lock_group(auction_id)
    now = clock.now()
    for auction in group:
        _catch_up(auction, now)
    return group, now


def _catch_up(auction: Auction, now: datetime) -> None:
    """Takes the steps that are due.

    After downtime the timeline gets every step, and people get only the news that is still true.
    """
    phase = auction.phase(now)
    if auction.state == State.PUBLISHED and phase != State.PUBLISHED:
        set_state(auction, State.OPEN)
        record_event(
            auction, Happening.OPENED, at=max(auction.opens_at, auction.published_at or now), key=auction.round
        )
        if phase == State.OPEN:
            tell(auctions.bidders(auction), letters.opened, auction)
    if phase == State.OPEN and auction.opens_at < auction.closes_at - CLOSING_REMINDER <= now:
        if not _REMINDERS.filter(auction=auction, at__gte=auction.closes_at - CLOSING_REMINDER).exists():
            record_event(auction, Happening.CLOSING_SOON, at=now, key=instant(auction.closes_at))
            tell(auctions.bidders(auction), letters.closing_soon, auction)
    if auction.state == State.OPEN and phase == State.CLOSED:
        set_state(auction, State.CLOSED)
        record_event(auction, Happening.CLOSED, at=auction.closes_at, key=auction.round)
        if now < auction.schedule.lapses_at:
            tell(auctions.parties(auction), letters.closed, auction)
