"""Auctions that the operator calls, at once or ahead, and ends (5.061 to 5.065)."""

from datetime import datetime, timedelta
from decimal import Decimal
from math import ceil
from typing import Any

from django.db import transaction

from apps.core import audit, clock, idempotency
from apps.core.money import rate_text
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange import letters, topics
from apps.exchange.engine import commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import AuctionCall, CallState, Listing
from apps.exchange.queries import market, timetable
from apps.exchange.services import inbox, listings
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User

LONGEST_CALL = 240


def _read_phase(listing: Listing) -> str | None:
    """Returns a book's phase, so that members are not told of what will not happen. The engine checks again."""
    return market.Board.of(listing).quote.get("phase")


def _check_call(by: User, minutes: int, base: Decimal | None) -> None:
    require(by.role == Role.OPERATOR)
    if not 1 <= minutes <= LONGEST_CALL:
        raise Refusal("minutes_invalid", _("An auction lasts from 1 to 240 minutes."), attr="minutes")
    if base:
        with inbox.engine_checks():
            read_price(f"{base:f}", "base")


def _record_call(
    by: User, listing: Listing, starts_at: datetime, minutes: int, base: Decimal | None, reason: str
) -> AuctionCall:
    ends_at = starts_at + timedelta(minutes=minutes)
    own = {"base": base or None, "reason": reason}
    call = listing.calls.create(starts_at=starts_at, ends_at=ends_at, state=CallState.ANNOUNCED, **own)
    terms: dict[str, Any] = {"minutes": minutes, "base": rate_text(base) if base else "", "reason": reason}
    terms["starts_at"] = starts_at.isoformat()
    notify(market.traders(listing.venue_id), letters.auction_called, id=listing.id, what=str(listing), **terms)
    audit.record(by, audit.Action.SESSION_MANAGED, listing, step="auction", **terms)
    live.changed(topics.venue(listing.venue_id))
    return call


def end_current(listing: Listing, now: datetime) -> None:
    """Records that the called auction in progress, if any, ends now."""
    listing.calls.filter(state=CallState.STARTED, ends_at__gt=now).update(ends_at=now)


def _start_call(call: AuctionCall, now: datetime) -> int:
    end_current(call.listing, now)
    AuctionCall.objects.filter(id=call.id).update(state=CallState.STARTED)
    seconds = ceil((call.ends_at - now).total_seconds())
    return inbox.send(call.listing.partition_id, commands.Call(seconds, symbol=call.listing.symbol))


@idempotency.keyed("apps.exchange.services.calls.call_auction", "listing minutes base reason")
def call_auction(
    *, by: User, listing: Listing, minutes: int, base: Decimal | None = None, reason: str, key: str
) -> int:
    """Starts an auction now, or gives the one in progress a new length. Returns the command's id.

    The base price is only announced.
    """
    _check_call(by, minutes, base)
    if not market.Board.of(listing).is_trading:
        raise inbox.refusal("not_trading")
    now = clock.now()
    call = _record_call(by, listing, now, minutes, base, reason)
    return _start_call(call, now)


@idempotency.keyed("apps.exchange.services.calls.announce", "listing starts_at minutes base reason")
def announce_auction(
    *, by: User, listing: Listing, starts_at: datetime, minutes: int, base: Decimal | None = None, reason: str, key: str
) -> int:
    """Tells members now of a later auction, which the sweep starts. Returns the call's id."""
    _check_call(by, minutes, base)
    listings.lock_venues()
    if listing.is_delisted:
        raise inbox.refusal("delisted")
    bell = timetable.next_bell(listing.venue, starts_at)
    ends_at = starts_at + timedelta(minutes=minutes)
    if not (clock.now() < starts_at and bell.opens <= starts_at and ends_at <= bell.closes):
        message = _("Choose a later time, so that all of it falls in a session.")
        raise Refusal("start_invalid", message, attr="starts_at")
    if timetable.calls_ahead(by, starts_at).filter(listing=listing, starts_at__lt=ends_at).exists():
        raise Conflict("already_called", _("Another auction is already called for that time."), attr="starts_at")
    return _record_call(by, listing, starts_at, minutes, base, reason).id


def _call_off(call: AuctionCall, state: CallState, by: User | None, reason: str = "") -> None:
    AuctionCall.objects.filter(id=call.id).update(state=state)
    listing = call.listing
    notify(market.traders(listing.venue_id), letters.auction_called_off, call=call.id, what=str(listing), reason=reason)
    audit.record(by, audit.Action.SESSION_MANAGED, listing, step="auction_off", reason=reason)
    live.changed(topics.venue(listing.venue_id))


@idempotency.keyed("apps.exchange.services.calls.withdraw", "call reason")
def withdraw_call(*, by: User, call: AuctionCall, reason: str, key: str) -> int:
    require(by.role == Role.OPERATOR)
    if AuctionCall.objects.select_for_update().get(id=call.id).state != CallState.ANNOUNCED:
        raise Conflict("not_announced", _("This auction has already started, or was called off."))
    _call_off(call, CallState.WITHDRAWN, by, reason)
    return call.id


@transaction.atomic
def start_due() -> None:
    """Starts the auctions that are due. One whose book is not trading waits, and still ends when announced."""
    now = clock.now()
    due = AuctionCall.objects.filter(state=CallState.ANNOUNCED, starts_at__lte=now).order_by("starts_at")
    for call in due.select_for_update(skip_locked=True):
        if call.ends_at <= now:
            _call_off(call, CallState.MISSED, None)
        elif market.Board.of(call.listing).is_trading:
            _start_call(call, now)


@idempotency.keyed("apps.exchange.services.calls.void_auction", "listing reason")
def void_auction(*, by: User, listing: Listing, reason: str, key: str) -> int:
    """Ends the auction in progress without a trade, and returns the command's id."""
    require(by.role == Role.OPERATOR)
    if _read_phase(listing) != "auction":
        raise inbox.refusal("no_auction")
    end_current(listing, clock.now())
    notify(market.traders(listing.venue_id), letters.auction_void, id=listing.id, what=str(listing), reason=reason)
    audit.record(by, audit.Action.SESSION_MANAGED, listing, step="void", reason=reason)
    return inbox.send(listing.partition_id, commands.Void(symbol=listing.symbol))
