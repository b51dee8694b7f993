"""The issuer's two hours. A late decision is refused by the clock, whether or not this has run."""

from datetime import datetime, timedelta

from django.db import transaction

from apps.awards import letters
from apps.awards.models import Ending
from apps.awards.queries.books import Choice
from apps.awards.services.conclusion import conclude, read_whole_book
from apps.convocatorias.models import LIVE, Auction, Happening, Resolution, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.queries.outages import held_until
from apps.convocatorias.rules.schedule import TO_DECIDE
from apps.convocatorias.services import outages
from apps.convocatorias.services.timeline import record_event, tell
from apps.convocatorias.services.window import lock_and_catch_up
from apps.core import clock, uptime
from apps.core.sweeps import each

REMINDERS = (10, 30)
# Silence is the issuer's only if it could have decided at any moment of this last stretch.
LAST_STRETCH = timedelta(minutes=30)


def sweep() -> None:
    closed_by = clock.now() - TO_DECIDE + timedelta(minutes=max(REMINDERS))
    ending = Auction.objects.filter(state__in=LIVE, closes_at__lte=closed_by)
    each(ending.values_list("id", flat=True), keep_deadline)


@transaction.atomic
def keep_deadline(auction_id: int) -> None:
    group, now = lock_and_catch_up(auction_id)
    closed = [auction for auction in group if auction.state == State.CLOSED]
    if not closed:
        return
    # Linked issues share their dates and their outages.
    if until := held_until(closed[0], now):
        if now >= until:
            for auction in closed:
                outages.end(auction, Resolution.CANCEL, by=None, now=now)
    elif now >= closed[0].schedule.lapses_at:
        _end_silence(closed, now)
    else:
        for auction in closed:
            _remind(auction, now)


def _end_silence(group: list[Auction], now: datetime) -> None:
    """Voids the issues, or declares an outage if the silence may be the platform's fault."""
    lapses_at = group[0].schedule.lapses_at
    was_up = group[0].is_rehearsal or uptime.was_up(lapses_at - LAST_STRETCH, lapses_at)
    if was_up is None:
        return
    for auction in group:
        if was_up:
            standing = read_whole_book(auction)
            nothing = Choice(None)
            conclude(standing, standing.allocate(nothing), nothing, ending=Ending.LAPSED, by=None, now=now)
        else:
            outages.begin(auction, now=now)


def _remind(auction: Auction, now: datetime) -> None:
    """Reminds the parties of the time left. After downtime only the nearest reminder is still true."""
    left = auction.schedule.lapses_at - now
    minutes = next((one for one in REMINDERS if left <= timedelta(minutes=one)), None)
    if minutes and record_event(auction, Happening.DECISION_DUE, at=now, key=f"{auction.round}:{minutes}"):
        tell(auctions.parties(auction), letters.decision_due, auction, minutes=minutes)
