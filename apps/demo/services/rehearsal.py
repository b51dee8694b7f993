"""A two-minute auction with simulated rivals."""

from contextlib import suppress
from datetime import timedelta
from random import Random

from django.db import transaction
from django.http import Http404

from apps.convocatorias.models import Auction, State
from apps.core import clock
from apps.core.models import IdempotencyKey
from apps.core.refusals import Refusal
from apps.demo import cast
from apps.demo.services import rates, stage

LASTS = timedelta(minutes=2)
VISITS = 7


@transaction.atomic
def start() -> Auction:
    rates.keep_current()
    now = clock.now().replace(microsecond=0)
    terms = {"reference": "tiie_fondeo", "discloses_book": True, "is_rehearsal": True}
    return stage.publish(stage.draft("emisor", now, now + LASTS, millions=100, level="0.25", **terms))  # type: ignore[arg-type]


def simulate() -> None:
    """Rehearsals only. Each visit has its own key, so a repeated sweep adds nothing."""
    now = clock.now()
    for auction in Auction.objects.filter(is_rehearsal=True, state=State.OPEN):
        elapsed = (now - auction.opens_at) / min(auction.closes_at - auction.opens_at, LASTS)
        for visit in range(min(VISITS, int(elapsed * (VISITS + 1)) + 1)):
            key = f"simulated-{auction.id}-{visit}"
            username = cast.SIMULATED[visit % len(cast.SIMULATED)]
            if not IdempotencyKey.objects.filter(user_id=stage.user(username).id, key=key).exists():
                # It may be too late, or the issuer may have removed this member.
                with suppress(Refusal, Http404):
                    stage.bid(auction, username, Random(key), key=key)
