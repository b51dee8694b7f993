"""Where an auction's outage stands, and who may end it how."""

from datetime import datetime

from django.db.models import QuerySet

from apps.convocatorias.models import Auction, Outage, Resolution, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.schedule import Schedule, outage_deadline, suspended
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.participants.models import User


def declared(auction: Auction) -> QuerySet[Outage]:
    return auction.outages.order_by("id")


def latest(auction: Auction) -> Outage | None:
    return declared(auction).last() if auction.is_live else None


def held_until(auction: Auction, now: datetime) -> datetime | None:
    """Returns the later deadline that applies once an open outage has outlasted the issuer's two hours, or None."""
    if now < auction.schedule.lapses_at or not auctions.open_outage(auction):
        return None
    return outage_deadline(auction.schedule, bank_calendar())


def is_over(auction: Auction, now: datetime) -> bool:
    """Says whether it is over by the clock, whether or not a worker has caught up."""
    return not auction.is_live or now >= (held_until(auction, now) or auction.schedule.lapses_at)


def if_suspended(auction: Auction, now: datetime) -> Schedule | None:
    """Returns the dates that a suspension would give, or None if that would leave no term."""
    try:
        return suspended(auction.schedule, bank_calendar(), now=now)
    except Refusal:
        return None


def choices(user: User, auction: Auction, now: datetime) -> list[Resolution]:
    """Returns the ways in which this user may resolve the outage.

    The coordinator only reports that the service is back, and only when that takes no choice from the issuer.
    """
    if (outage := latest(auction)) is None or not auctions.is_party(user, auction) or is_over(auction, now):
        return []
    phase = auction.phase(now)
    if outage.resolution:
        return [Resolution.RESTORED] if outage.resolution == Resolution.CONTINUE and phase != State.CLOSED else []
    if not auctions.is_issuer(user, auction):
        return [Resolution.RESTORED] if phase == State.PUBLISHED else []
    return [Resolution.SUSPEND, Resolution.CANCEL] if held_until(auction, now) else list(Resolution)
