"""What members are told lies ahead: the next session, called auctions and new limits."""

from datetime import date, datetime, timedelta

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.core.queries import bank_calendar
from apps.exchange.models import AuctionCall, CallState, LimitChange, Listing, Venue
from apps.exchange.queries import market
from apps.exchange.queries.supervision import hours_on
from apps.exchange.rules.session import Bell, Special, bell, session_day
from apps.participants.models import User


def bell_on(venue: Venue, day: date) -> Bell:
    own = hours_on(day).get((venue.id, ""))
    return bell(day, venue.hours, Special(own.opens, own.closes) if own else Special())


def next_bell(venue: Venue, now: datetime) -> Bell:
    """Of the session that is on at this moment, or else the next."""
    day = session_day(now, venue.hours)
    calendar = bank_calendar()
    if venue.is_always_open:
        today = bell_on(venue, day)
        return today if now < today.ends else bell_on(venue, day + timedelta(days=1))
    first = bell_on(venue, day := calendar.following(day))
    return first if now < first.ends else bell_on(venue, calendar.shift(day, 1))


def calls(user: User) -> QuerySet[AuctionCall]:
    rows = AuctionCall.objects.filter(listing__venue__in=market.venues(user).values("id"))
    return rows.select_related("listing__venue").order_by("starts_at")


def call(user: User, call_id: int) -> AuctionCall:
    return get_object_or_404(calls(user), id=call_id)


def calls_ahead(user: User, now: datetime) -> QuerySet[AuctionCall]:
    """Those that are on, or yet to start."""
    return calls(user).filter(ends_at__gt=now, state__in=(CallState.ANNOUNCED, CallState.STARTED))


def list_calls_to_show(user: User, now: datetime, listing: Listing | None = None) -> list[AuctionCall]:
    """Returns the calls ahead. One that has begun is shown only while its book is in auction, and ends with that."""
    rows = calls_ahead(user, now).select_related("listing__quote")
    shown = []
    for one in rows.filter(listing=listing) if listing else rows:
        if one.state == CallState.STARTED:
            if not (ends_at := market.Board.of(one.listing).auction_ends_at):
                continue
            one.ends_at = ends_at
        shown.append(one)
    return shown


def limit_changes(user: User, listing: Listing | None = None) -> QuerySet[LimitChange]:
    """Those yet to apply, to any book or to this one."""
    rows = LimitChange.objects.filter(venue__in=market.venues(user).values("id"))
    rows = rows.filter(Q(listing=listing) | Q(listing=None), venue=listing.venue_id) if listing else rows
    return rows.select_related("venue", "listing__venue").order_by("starts_on", "id")


def find_limit_change(target: Venue | Listing) -> LimitChange | None:
    """Returns the change that is announced for this venue as a whole, or for this one listing."""
    if isinstance(target, Venue):
        return LimitChange.objects.filter(venue=target, listing=None).first()
    return LimitChange.objects.filter(listing=target).first()
