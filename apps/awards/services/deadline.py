"""The issuer's two hours. A late decision is refused by the clock, whether or not this has run."""

from datetime import timedelta

from django.db import transaction

from apps.awards import letters
from apps.awards.models import Ending, Pulse
from apps.awards.queries.books import Choice
from apps.awards.services.conclusion import conclude, locked_standing
from apps.convocatorias.models import LIVE, Auction, Happening, Resolution, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.queries.outages import held_until
from apps.convocatorias.rules.schedule import TO_DECIDE
from apps.convocatorias.services import outages
from apps.convocatorias.services.timeline import happen, tell
from apps.convocatorias.services.window import caught_up
from apps.core import clock, hot
from apps.core.sweeps import each

REMINDERS = (10, 30)
BETWEEN_PULSES, DOWNTIME = timedelta(minutes=1), timedelta(minutes=15)
_pulse = hot.compiled(lambda: Pulse.objects.values_list("at", flat=True))
_closed_by = hot.compiled(
    lambda moment: Auction.objects.filter(state__in=LIVE, closes_at__lte=moment).values_list("id", flat=True)
)


def sweep() -> None:
    ending = _closed_by(clock.now() - TO_DECIDE + timedelta(minutes=max(REMINDERS)))
    if not (last := _pulse()) or clock.wall() - last[0] >= BETWEEN_PULSES:
        _take_pulse(ending)
    each(ending, keep_deadline)


@transaction.atomic
def _take_pulse(ending: list[int]) -> None:
    """Time that the platform spent down is not the issuer's silence."""
    now = clock.wall()
    pulse, _new = Pulse.objects.select_for_update().get_or_create(id=True, defaults={"at": now})
    if now - pulse.at >= DOWNTIME:
        each(sorted(ending), outages.declare_downtime)
    Pulse.objects.update(at=now)


@transaction.atomic
def keep_deadline(auction_id: int) -> None:
    group, now = caught_up(auction_id)
    for auction in (one for one in group if one.state == State.CLOSED):
        left = auction.schedule.lapses_at - now
        if until := held_until(auction, now):
            if now >= until:
                outages.end(auction, Resolution.CANCEL, by=None, now=now)
        elif left <= timedelta():
            standing, nothing = locked_standing(auction), Choice(None)
            conclude(standing, standing.allocate(nothing), nothing, ending=Ending.LAPSED, by=None, now=now)
        # After downtime only the nearest reminder is still true.
        elif minutes := next((m for m in REMINDERS if left <= timedelta(minutes=m)), None):
            if happen(auction, Happening.DECISION_DUE, at=now, key=f"{auction.round}:{minutes}"):
                tell(auctions.parties(auction), letters.decision_due, auction, minutes=minutes)
