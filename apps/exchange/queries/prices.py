"""Prices and volumes by day, without the trades that were cancelled."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet, Sum
from django.db.models.functions import TruncDate

from apps.core import clock
from apps.core.calendar import MEXICO_CITY, at, end_of
from apps.exchange.models import Adjustment, Close, Listing, Trade
from apps.exchange.queries import market


class Range(NamedTuple):
    open: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    volume: int = 0
    trades: int = 0


class Day(NamedTuple):
    """If a corporate action adjusted the price, the day's prices are those since, while its volume counts all."""

    day: date
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None
    average: Decimal | None
    volume: int
    trades: int
    adjusted_to: Decimal | None
    before_adjustment: Range | None


def period(today: date, first: date | None = None, last: date | None = None) -> tuple[date, date]:
    """By default the last 30 days, and never more than a year."""
    last = last or today
    return max(first or last - timedelta(days=30), last - timedelta(days=365)), last


def days(listing: Listing, first: date, last: date) -> list[Day]:
    """Each day that had a close or a trade."""
    closes = {row.day: row for row in listing.closes.filter(day__range=(first, last)).order_by("id")}
    trades = market.standing_trades(listing).filter(at__gte=at(first, 0), at__lt=end_of(last))
    ranges = _measure_by_day(trades)
    adjustments = _find_adjustments(listing, first)

    def describe(day: date) -> Day:
        whole = ranges.get(day, Range())
        since = whole
        before = None
        if adjustment := adjustments.get(day):
            own = trades.filter(at__gte=at(day, 0), at__lt=end_of(day))
            since = _measure_by_day(own.filter(number__gt=adjustment.last_number)).get(day, Range())
            before = _measure_by_day(own.filter(number__lte=adjustment.last_number)).get(day)
        close = closes.get(day)
        return Day(
            day=day,
            open=since.open,
            high=since.high,
            low=since.low,
            close=close.price if close else None,
            average=close.average if close else None,
            volume=whole.volume,
            trades=whole.trades,
            adjusted_to=adjustment.price if adjustment else None,
            before_adjustment=before,
        )

    return [describe(day) for day in sorted(closes.keys() | ranges.keys())]


def _measure_by_day(trades: QuerySet[Trade]) -> dict[date, Range]:
    priced = Q(sets_price=True)
    by_day = trades.annotate(day=TruncDate("at", tzinfo=MEXICO_CITY)).values_list("day").order_by()
    rows = by_day.annotate(
        first=Min("number", filter=priced),
        high=Max("price", filter=priced),
        low=Min("price", filter=priced),
        volume=Sum("qty"),
        count=Count("id"),
    )
    opens = dict(trades.filter(number__in=[row[1] for row in rows if row[1]]).values_list("number", "price"))
    return {
        day: Range(opens.get(first), high, low, int(volume), count) for day, first, high, low, volume, count in rows
    }


def _find_adjustments(listing: Listing, first: date) -> dict[date, Adjustment]:
    """Returns each session's latest adjustment. One made after a close belongs to the next session."""
    earlier = listing.closes.filter(day__lt=first).aggregate(at=Max("at"))["at"]
    found = {}
    for one in (listing.adjustments.filter(at__gte=earlier) if earlier else listing.adjustments).order_by("id"):
        if close := listing.closes.filter(at__gt=one.at).order_by("id").first():
            found[close.day] = one
        elif not listing.closes.filter(day=clock.today()).exists():
            found[clock.today()] = one
    return found


def close_of(trade: Trade) -> Close | None:
    return trade.listing.closes.filter(day_from__lt=trade.number, last_number__gte=trade.number).first()


def price_before(trade: Trade) -> Decimal:
    """The reference price as it stood when the trade was made."""
    close = close_of(trade)
    quote = market.Board.of(trade.listing).quote
    based_on, reference = (close.based_on, close.reference) if close else (quote["based_on"], quote["reference"])
    before = market.standing_trades(trade.listing).filter(sets_price=True, number__gt=based_on, number__lt=trade.number)
    return before.order_by("-number").values_list("price", flat=True).first() or Decimal(reference)


def official_close(security_id: int, day: date) -> Close | None:
    """That of the venue that listed it first, among those where a trade set a price."""
    rows = Close.objects.filter(listing__security_id=security_id, day=day)
    return rows.order_by("-is_traded", "listing_id", "-id").first()


def usual_volume(security_id: int, first: date, before: date) -> tuple[int, int]:
    """The titles traded on all venues, and the sessions that they took."""
    rows = Close.objects.filter(listing__security_id=security_id, day__gte=first, day__lt=before)
    sums = rows.aggregate(total=Sum("volume"), sessions=Count("day", distinct=True))
    return sums["total"] or 0, sums["sessions"]
