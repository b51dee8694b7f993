"""Tells a firm of its unsent orders five minutes before their close, and again if they miss it."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from apps.bids.rules.entry import LAST_MINUTES
from apps.convocatorias.models import Auction, State
from apps.convocatorias.services import locks
from apps.convocatorias.services.timeline import tell
from apps.core import clock
from apps.core.sweeps import each
from apps.dealing import letters
from apps.dealing.models import UNSENT, Alarm, PadOrder
from apps.participants.models import Permission
from apps.participants.queries.directory import dealers

# After longer downtime than this, the pad's own list says what was never sent.
_LATEST_NEWS = timedelta(hours=2)


def sweep() -> None:
    now = clock.now()
    closing = Auction.objects.filter(closes_at__range=(now - _LATEST_NEWS, now + LAST_MINUTES))
    told = Alarm.objects.filter(
        auction=OuterRef("auction"), organisation=OuterRef("organisation"), closes_at=OuterRef("auction__closes_at")
    )
    is_due = Q(auction__closes_at__gt=now) & ~Exists(told)
    is_missed = Q(auction__closes_at__lte=now) & ~Exists(told.filter(is_after_close=True))
    unsent = PadOrder.objects.filter(UNSENT, is_due | is_missed, auction__in=closing.exclude(state=State.CANCELLED))
    each(unsent.values_list("auction", "organisation").distinct(), raise_alarm)


@transaction.atomic
def raise_alarm(pad: tuple[int, int]) -> None:
    auction_id, organisation_id = pad
    auction = Auction.objects.get(id=auction_id)
    now = clock.now()
    if now >= auction.closes_at:
        # An extension that was agreed just before the close may have yet to commit.
        auction = locks.lock(auction_id)
    if now < auction.closes_at - LAST_MINUTES:
        return
    is_after_close = now >= auction.closes_at
    _alarm, is_new = Alarm.objects.get_or_create(
        auction=auction, organisation_id=organisation_id, closes_at=auction.closes_at, is_after_close=is_after_close
    )
    if is_new:
        tell(dealers(organisation_id, Permission.ENTER), letters.missed if is_after_close else letters.unsent, auction)
