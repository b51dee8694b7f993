"""Takes cancelled trades out of the day's prices (5.088), and passes closing prices between venues (5.075 V)."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Sum

from apps.core import clock
from apps.exchange import topics
from apps.exchange.engine import commands
from apps.exchange.models import Cancellation, Close, Inbox, Listing, News, Trade, TradeKind, VenueOrder
from apps.exchange.queries import market, prices
from apps.exchange.queries.closes import Average
from apps.exchange.queries.prices import close_of
from apps.exchange.services import inbox
from apps.notifications import live


def cancel_trades(trades: Sequence[Trade]) -> None:
    """Cancels trades, and tells their books and brokerages. The caller authorises it, and undoes settlements."""
    now = clock.now()
    books = Listing.objects.filter(id__in={trade.listing_id for trade in trades}).order_by("id")
    for listing in books.select_for_update(no_key=True):
        own = {inbox.next_id(): trade for trade in trades if trade.listing_id == listing.id}
        Cancellation.objects.bulk_create(Cancellation(trade=one, at=now, command_id=n) for n, one in own.items())
        as_of = market.trades(listing).values_list("number", flat=True)[0]
        last = market.standing_trades(listing).filter(sets_price=True, number__lte=as_of).order_by("-number").first()
        for command_id, trade in own.items():
            command = commands.Bust(
                number=trade.number,
                qty=trade.qty,
                price=f"{trade.price:f}",
                traded_at=trade.at.isoformat(),
                sets_price=trade.sets_price,
                is_auction=trade.kind == TradeKind.AUCTION,
                as_of=as_of,
                last=f"{last.price:f}" if last else None,
                last_number=last.number if last else 0,
                symbol=listing.symbol,
            )
            inbox.send(listing.partition_id, command, command_id)
        live.changed(topics.venue(listing.venue_id))
    entered = {order_id for trade in trades for order_id in (trade.buy_order_id, trade.sell_order_id)}
    agency = VenueOrder.objects.filter(id__in=entered, is_agency=True).values_list("id", "organisation")
    News.objects.bulk_create(News(order_id=order_id, organisation_id=member) for order_id, member in agency)


class Figures(NamedTuple):
    price: Decimal
    average: Decimal
    volume: int
    is_traded: bool


def work_out_close(close: Close) -> Figures:
    """Returns a close as the engine would have fixed it, on the trades that stand."""
    day = market.standing_trades(close.listing).filter(number__gt=close.day_from, number__lte=close.last_number)
    whole_day = Average(close)
    return Figures(
        price=Average.at_closing(close).work_out(),
        average=whole_day.work_out(),
        volume=int(day.aggregate(Sum("qty"))["qty__sum"] or 0),
        is_traded=whole_day.is_traded,
    )


@transaction.atomic
def reprice_closes() -> None:
    """Takes cancelled trades out of the closes and the charts.

    It waits until the engine has heard of each cancellation, since the engine may close the day just before.
    """
    heard = Cancellation.objects.filter(~Exists(Inbox.objects.filter(id=OuterRef("command_id"))), is_repriced=False)
    found = list(heard.select_for_update(skip_locked=True, of=["self"]).select_related("trade__listing__venue"))
    if not found:
        return
    trades = [row.trade for row in found]
    for close in {close for trade in trades if (close := close_of(trade))}:
        Close.objects.filter(id=close.id).update(**work_out_close(close)._asdict(), is_passed_on=False)
    for listing, minute in {(t.listing, t.at.replace(second=0, microsecond=0)) for t in trades if t.sets_price}:
        within = market.standing_trades(listing).filter(
            sets_price=True, at__gte=minute, at__lt=minute + timedelta(minutes=1)
        )
        if last := within.order_by("-number").first():
            listing.minutes.filter(at=minute).update(price=last.price)
        else:
            listing.minutes.filter(at=minute).delete()
        live.changed(topics.venue(listing.venue_id))
    Cancellation.objects.filter(pk__in=[row.pk for row in found]).update(is_repriced=True)


@transaction.atomic
def pass_on_closes() -> None:
    """Sends the official close to every venue that has closed, which starts its next day from it."""
    fresh = list(
        Close.objects.filter(is_passed_on=False)
        .select_for_update(skip_locked=True, of=["self"])
        .select_related("listing")
    )
    for security_id, day in sorted({(row.listing.security_id, row.day) for row in fresh}):
        official = prices.official_close(security_id, day)
        assert official is not None
        closed = Close.objects.filter(listing__security_id=security_id, day=day, listing__is_delisted=False)
        # A correction to an earlier day must not take a book back to it.
        later = Close.objects.filter(listing=OuterRef("listing"), day__gt=day)
        for row in closed.filter(~Exists(later)).select_related("listing").order_by("id"):
            command = commands.Carry(f"{official.price:f}", row.at.isoformat(), symbol=row.listing.symbol)
            inbox.send(row.listing.partition_id, command)
    Close.objects.filter(id__in=[row.id for row in fresh]).update(is_passed_on=True)
