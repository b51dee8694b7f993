"""Prices and volumes by day, without the trades that were cancelled."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, Sum
from django.db.models.functions import TruncDate

from apps.core.calendar import MEXICO_CITY, at, end_of
from apps.exchange.models import Close, Listing, Trade
from apps.exchange.queries import market


class Day(NamedTuple):
    day: date
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None
    average: Decimal | None
    volume: int
    trades: int


def period(today: date, first: date | None = None, last: date | None = None) -> tuple[date, date]:
    """By default the last 30 days, and never more than a year."""
    last = last or today
    return max(first or last - timedelta(days=30), last - timedelta(days=365)), last


def days(listing: Listing, first: date, last: date) -> list[Day]:
    """Each day that had a close or a trade."""
    closes = {row.day: row for row in listing.closes.filter(day__range=(first, last)).order_by("id")}
    trades, priced = (
        market.standing_trades(listing).filter(at__gte=at(first, 0), at__lt=end_of(last)),
        Q(sets_price=True),
    )
    by_day = trades.annotate(day=TruncDate("at", tzinfo=MEXICO_CITY)).values_list("day")
    figures = {
        "first": Min("number", filter=priced),
        "high": Max("price", filter=priced),
        "low": Min("price", filter=priced),
    }
    sums = {row[0]: row[1:] for row in by_day.annotate(**figures, volume=Sum("qty"), count=Count("id")).order_by()}
    opens = dict(trades.filter(number__in=[row[0] for row in sums.values() if row[0]]).values_list("number", "price"))

    def one(day: date) -> Day:
        (opening, high, low, volume, count), close = sums.get(day, (0, None, None, 0, 0)), closes.get(day)
        price, average = (close.price, close.average) if close else (None, None)
        return Day(day, opens.get(opening), high, low, price, average, int(volume), count)

    return [one(day) for day in sorted(closes.keys() | sums.keys())]


def close_of(trade: Trade) -> Close | None:
    return trade.listing.closes.filter(day_from__lt=trade.number, last_number__gte=trade.number).first()


def price_before(trade: Trade) -> Decimal:
    """The reference price as it stood when the trade was made."""
    close, quote = close_of(trade), market.Board.of(trade.listing).quote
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
