"""Alerts the desk and the issuer when an auction lacks a recent reference rate."""

from django.db import transaction

from apps.awards import letters
from apps.awards.queries import references
from apps.convocatorias.models import Auction, Happening
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.locks import lock
from apps.convocatorias.services.timeline import record_event, tell
from apps.core import clock
from apps.core.sweeps import each
from apps.participants.queries.directory import desk


def sweep() -> None:
    each(references.on_a_reference(Auction.objects.all()).values_list("id", flat=True), alert)


def alert(auction_id: int) -> None:
    """Alerts once for each value that falls short, and once more on the auction's day."""
    auction = Auction.objects.get(id=auction_id)
    today = clock.today()
    gap = references.find_gap(auction, today)
    if gap is None:
        return
    latest_day = str(gap.latest.day) if gap.latest else ""
    stage = "due" if today >= auction.schedule.closing_date else "ahead"
    key = f"reference:{auction.round}:{latest_day}:{stage}"
    # Bids wait for the auction's lock, so it is taken only when there is something to send.
    if auction.events.filter(kind=Happening.DUTY_REMINDER, key=key).exists():
        return
    with transaction.atomic():
        auction = lock(auction_id)
        if auction.is_live and record_event(auction, Happening.DUTY_REMINDER, at=clock.now(), key=key):
            people = [*desk(), *auctions.issuers(auction)]
            tell(people, letters.old_reference, auction, latest_day=latest_day)
