"""Half a year of auctions, and one in every state today."""

from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from apps.awards.services import review
from apps.convocatorias.models import Auction
from apps.convocatorias.services import drafts, outages, window
from apps.core import sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.demo.services import rates, stage

_SPREAD: dict[str, Any] = {"reference": "tiie_fondeo"}
_FIXED: dict[str, Any] = {"basis": "discount", "mode": "weighted"}


def past(now: datetime, random: Random) -> None:
    calendar = bank_calendar()
    for turn in range(14, 0, -1):
        day = calendar.shift(day_of(now), -9 * turn + 4)
        level = rates.find_level(day, day_of(now))
        sandbox.travel_to(at(calendar.shift(day, -1), 9, 30))
        is_fixed = turn % 3 == 0
        spread = Decimal(22 + turn + random.randint(-3, 3)) / 100
        auction = stage.draft(
            "emisor2" if turn in (4, 8, 10) else "emisor",
            at(day, 12),
            at(day, 14),
            millions=random.choice([200, 250, 300, 400]),
            level=str(level + spread if is_fixed else spread),
            days=random.choice([28, 56, 91, 168]),
            issue_date=calendar.shift(day, 1),
            # One issuer has since gone up and the other down, so each has comparables of the other's.
            grade="A-1" if turn > 8 and turn != 10 else "A-1+",
            discloses_book=turn % 2 == 1,
            tie="peps" if turn % 5 == 0 else "prorata",
            **(_FIXED if is_fixed else _SPREAD),
        )
        stage.publish(auction)
        if turn == 6:
            # Too few for the figures of its result to be disclosed.
            stage.fill(auction, random, firms=3)
        else:
            stage.fill(auction, random)
        if turn == 7:
            _cancel(auction)
            continue
        if turn in (1, 5):
            sandbox.travel_to(at(day, 14, 6))
            reason = "La carta de instrucción del cliente no está firmada."
            review.strike_out(by=stage.user("coordinador"), auction=auction, folio=4, reason=reason, key=new_key())
        stage.decide(auction, None if turn == 2 else auction.target)
        if auction.discloses_book:
            stage.correct_a_client(auction)
        stage.wrap_up(auction)


def _cancel(auction: Auction) -> None:
    reason = "Falla general del enlace de telecomunicaciones."
    outages.declare(by=stage.user("coordinador"), auction=auction, reason=reason, key=new_key())
    outages.resolve(by=stage.issuer_of(auction), auction=auction, resolution="cancel", key=new_key())


def present(now: datetime, random: Random) -> None:
    now = now.replace(second=0, microsecond=0)
    opened = now - timedelta(hours=2, minutes=1)
    closed = now - timedelta(minutes=1)
    sandbox.travel_to(opened - timedelta(minutes=5))
    waiting = [
        stage.publish(
            stage.draft("emisor", opened, closed, millions=300, level="0.24", discloses_book=True, **_SPREAD)
        ),
        stage.draft("emisor2", opened, closed, millions=200, level="0.30", days=91, **_SPREAD),
        stage.draft("emisor2", opened, closed, millions=200, level="7.40", days=168, **_FIXED),
    ]
    drafts.link(by=stage.user("emisor2"), drafts=waiting[1:], maximum=Decimal(450_000_000))
    stage.publish(waiting[1])
    filling = stage.draft("emisor2", now - timedelta(hours=1), now + timedelta(hours=3), millions=150, level="7.30")
    stage.publish(filling)
    for auction in waiting:
        stage.fill(auction, random)
    stage.fill(filling, random, until=closed)
    sandbox.travel_to(now)
    window.sweep()
    for days, is_published in ((2, True), (6, False)):
        day = bank_calendar().shift(day_of(now), days)
        auction = stage.draft("emisor", at(day, 12), at(day, 14), millions=250, level="7.35", days=91, **_FIXED)
        if is_published:
            stage.publish(auction)
