"""The operator runs the session (5.061, 5.065, 5.074). What sends a command returns its id."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.db import transaction

from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.money import rate_text
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange import letters, rules, topics
from apps.exchange.engine import commands
from apps.exchange.models import Listing, Membership, Order, SpecialHours, Venue
from apps.exchange.queries import market, supervision
from apps.exchange.rules import limits
from apps.exchange.services import inbox, listings, schedule
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff

LONGEST_CALL = 240


def _require_phase(listing: Listing, phases: tuple[str, ...], reason: str) -> None:
    """The engine checks again. This keeps members from being told of what will not happen."""
    if market.Board.of(listing).quote.get("phase") not in phases:
        raise inbox.refusal(reason)


@idempotency.keyed
def call_auction(
    *, by: User, listing: Listing, minutes: int, base: Decimal | None = None, reason: str, key: str
) -> int:
    """The base price is only announced. One that is in progress gets the new length."""
    require(by.role == Role.OPERATOR)
    if not 1 <= minutes <= LONGEST_CALL:
        raise Refusal("minutes_invalid", _("An auction lasts from 1 to 240 minutes."), attr="minutes")
    _require_phase(listing, ("continuous", "auction"), "not_trading")
    terms: dict[str, Any] = {"minutes": minutes, "base": rate_text(base) if base else "", "reason": reason}
    notify(market.traders(listing.venue_id), letters.auction_called, id=listing.id, what=str(listing), **terms)
    audit.record(by, audit.Action.SESSION_MANAGED, listing, step="auction", **terms)
    return inbox.send(listing.partition_id, commands.Call(60 * minutes, symbol=listing.symbol))


@idempotency.keyed
def void_auction(*, by: User, listing: Listing, reason: str, key: str) -> int:
    require(by.role == Role.OPERATOR)
    _require_phase(listing, ("auction",), "no_auction")
    notify(market.traders(listing.venue_id), letters.auction_void, id=listing.id, what=str(listing), reason=reason)
    audit.record(by, audit.Action.SESSION_MANAGED, listing, step="void", reason=reason)
    return inbox.send(listing.partition_id, commands.Void(symbol=listing.symbol))


@idempotency.keyed
def cancel_orders(*, by: User, member: Membership, order: Order | None = None, reason: str, key: str) -> int:
    """One order, or all that the member has on the venue, even those with a counterpart assigned."""
    require(by.role == Role.OPERATOR)
    # An order being sent holds this row, and so is in the inbox first.
    Membership.objects.select_for_update().get(id=member.id)
    what = f"{order.id} · {order.listing}" if order else str(member.venue)
    letter = letters.order_purged if order else letters.orders_purged
    notify(staff(member.organisation_id, Role.TRADER), letter, what=what, reason=reason)
    audit.record(by, audit.Action.ORDERS_PURGED, member.organisation, orders=what, reason=reason)
    if order:
        command = commands.Purge(order.id, member.organisation_id, symbol=order.listing.symbol)
        return inbox.send(order.listing.partition_id, command)
    return max(
        inbox.send(one.id, commands.Purge(member=member.organisation_id)) for one in member.venue.partitions.all()
    )


@idempotency.keyed
def set_hours(
    *, by: User, venue: Venue, day: date, kind: str = "", opens: time | None, closes: time | None, reason: str, key: str
) -> int:
    """A time left out is the usual one. Returns the new row's id."""
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    now, earlier = clock.now(), supervision.hours_on(day).get((venue.id, ""))
    if day < day_of(now) or not (venue.is_always_open or bank_calendar().is_business_day(day)):
        raise Refusal("day_invalid", _("Choose today, or a later day with a session."), attr="day")
    was = rules.bell(day, venue.hours, rules.Special(earlier.opens, earlier.closes) if earlier else rules.Special())
    new = rules.bell(day, venue.hours, rules.Special(opens, closes))
    if new.opens >= new.closes:
        raise Refusal("hours_invalid", _("The session must close after it opens, all within one day."), attr="closes")
    if not kind and new.opens != was.opens and min(new.opens, was.opens) <= now:
        raise Conflict("too_late", _("That time has passed, so it can no longer be set or moved."), attr="opens")
    if not kind and new.closes != was.closes and min(new.closes, was.closes) <= now:
        raise Conflict("too_late", _("That time has passed, so it can no longer be set or moved."), attr="closes")
    row = SpecialHours.objects.create(venue=venue, day=day, kind=kind, opens=opens, closes=closes, reason=reason)
    schedule.keep_sessions()
    notify(market.traders(venue.id), letters.hours_set, hours=row.id, what=f"{venue} · {day}")
    audit.record(by, audit.Action.SESSION_MANAGED, venue, step="hours", day=day, kind=kind, opens=opens, closes=closes)
    live.changed(topics.SUPERVISION)
    return row.id


@transaction.atomic
def set_limits(*, by: User, target: Venue | Listing, given: Mapping[str, Decimal | None]) -> None:
    """They replace all that it had of its own, and apply at once."""
    require(by.role == Role.OPERATOR)
    target.limits = limits.stored(given)
    target.save(update_fields=["limits"])
    venue_id = target.id if isinstance(target, Venue) else target.venue_id
    notify(market.traders(venue_id), letters.limits_set, what=str(target), limits=target.limits)
    audit.record(by, audit.Action.LIMITS_SET, target, auction_id=None, **target.limits)


@transaction.atomic
def set_pace(*, by: User, member: Membership, messages_per_second: int | None) -> None:
    """None follows the venue, and zero is no limit."""
    require(by.role == Role.OPERATOR)
    member.messages_per_second = messages_per_second
    member.save(update_fields=["messages_per_second"])
    audit.record(by, audit.Action.LIMITS_SET, member.organisation, venue=member.venue, messages=messages_per_second)
