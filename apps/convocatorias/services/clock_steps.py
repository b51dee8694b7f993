"""A clock that passes an auction's close and is then set back.

Nobody can tell from here which of its readings was the wrong one. So bidding stays closed, and the issuer chooses how
to go on, as in any outage.
"""

from datetime import timedelta

from django.db import transaction

from apps.convocatorias import letters
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.services import outages
from apps.convocatorias.services.locks import lock_group
from apps.convocatorias.services.timeline import tell
from apps.core import clock
from apps.core.sweeps import each
from apps.participants.queries.directory import operators

# A smaller step back is over before anyone could act on it.
SLIGHT = timedelta(seconds=5)


def sweep() -> None:
    closed_early = Auction.objects.filter(state=State.CLOSED, closes_at__gt=clock.now() + SLIGHT)
    reported = closed_early.filter(outages__resolution="", outages__is_clock_fault=True)
    each(closed_early.exclude(id__in=reported).values_list("id", flat=True), report_step)


@transaction.atomic
def report_step(auction_id: int) -> None:
    """Declares the outage, or gives an open one this cause, and alerts the operator."""
    group = lock_group(auction_id)
    now = clock.now()
    for auction in group:
        if auction.state != State.CLOSED or now >= auction.closes_at:
            continue
        outage = auctions.open_outage(auction)
        if outage is None:
            outages.begin(auction, now=now, is_clock_fault=True)
        elif outage.is_clock_fault:
            continue
        else:
            outage.is_clock_fault = True
            outage.save(update_fields=["is_clock_fault"])
        tell(operators(), letters.clock_stepped, auction)
