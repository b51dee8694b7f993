"""Flags unusual volume (5.075 VI), and securities that have not traded for 20 business days (5.061 I)."""

from datetime import date

from django.db import transaction

from apps.core import clock
from apps.core.calendar import at, day_of
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import Security
from apps.exchange import letters, topics
from apps.exchange.models import Flag, FlagKind, Listing, Trade
from apps.exchange.queries import market, prices
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.models import Role
from apps.participants.queries.directory import operators, staff

BUSINESS_DAYS = 20
FEWEST_SESSIONS = 5


def sweep() -> None:
    each(
        Listing.objects.filter(is_delisted=False).order_by().values_list("security", flat=True).distinct(),
        look_at_security,
    )


@transaction.atomic
def look_at_security(security_id: int) -> None:
    security = Security.objects.get(id=security_id)
    today = clock.today()
    since = bank_calendar().shift(today, -BUSINESS_DAYS)
    books = list(security.listings.select_related("venue", "quote").order_by("id"))
    latest = {one: market.standing_trades(one).order_by("-number").first() for one in books}
    traded: date = max(day_of(trade.at) if trade else one.listed_on for one, trade in latest.items())
    if traded < since:
        _raise_flag(security, FlagKind.IDLE, traded)
    # A book that is closed still shows its last session's volume.
    volume = sum(market.Board.of(one).quote.get("volume", 0) for one, trade in latest.items() if _is_of(trade, today))
    total, sessions = prices.usual_volume(security_id, since, today)
    times = market.limits_of(books[0]).unusual_times
    if sessions >= FEWEST_SESSIONS and times and volume * sessions > times * total:
        _raise_flag(security, FlagKind.VOLUME, today, volume=volume, usual=total // sessions)


def _is_of(trade: Trade | None, day: date) -> bool:
    return trade is not None and trade.at >= at(day, 0)


def _raise_flag(security: Security, kind: FlagKind, day: date, **figures: int) -> None:
    flag, is_new = Flag.objects.get_or_create(
        security=security, kind=kind, day=day, defaults={"at": clock.now(), **figures}
    )
    if is_new and kind == FlagKind.IDLE:
        notify(operators(), letters.idle, what=security.symbol, flag=flag.id)
    elif is_new:
        notify(
            [*operators(), *staff(security.issuer_id, Role.ISSUER)], letters.unusual, what=security.symbol, flag=flag.id
        )
    if is_new:
        live.changed(topics.SUPERVISION)
