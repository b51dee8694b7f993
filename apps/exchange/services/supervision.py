"""The operator runs the session (5.074). What sends a command returns its id."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.db import transaction

from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange import letters, topics
from apps.exchange.engine import commands
from apps.exchange.models import Asked, LimitChange, Listing, Membership, SpecialHours, Venue, VenueOrder
from apps.exchange.queries import market, timetable
from apps.exchange.rules import limits
from apps.exchange.rules.session import Special, bell
from apps.exchange.services import inbox, late_answers, listings, ranges, schedule
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff


@idempotency.keyed("apps.exchange.services.supervision.cancel_orders", "member order reason")
def cancel_orders(*, by: User, member: Membership, order: VenueOrder | None = None, reason: str, key: str) -> int:
    """Cancels one order, or all that the member has on the venue, even those with a counterpart assigned."""
    require(by.role == Role.OPERATOR)
    # An order being sent holds this row, and so is in the inbox first.
    Membership.objects.select_for_update().get(id=member.id)
    what = f"{order.id} · {order.listing}" if order else str(member.venue)
    audit.record(by, audit.Action.ORDERS_PURGED, member.organisation, orders=what, reason=reason)
    if order:
        command = commands.Purge(order.id, member.organisation_id, symbol=order.listing.symbol)
        sent = inbox.send(order.listing.partition_id, command)
        # It may trade before the command arrives, so its member is told only once it is cancelled.
        late_answers.await_answer(by, sent, Asked.PURGE, order.id, reason=reason)
        return sent
    notify(staff(member.organisation_id, Role.TRADER), letters.orders_purged, what=what, reason=reason)
    return max(
        inbox.send(one.id, commands.Purge(member=member.organisation_id)) for one in member.venue.partitions.all()
    )


@idempotency.keyed("apps.exchange.services.supervision.clear_books", "target reason")
def clear_books(*, by: User, target: Venue | Listing, reason: str, key: str) -> int:
    """Cancels every order in one book, or in all of a venue's, so that trading can resume or begin (5.074 VI)."""
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    listed = market.listed(by).order_by("id")
    books = list(listed.filter(venue=target) if isinstance(target, Venue) else listed.filter(id=target.id))
    if not books or not all(market.Board.of(one).may_be_cleared for one in books):
        raise Conflict("still_trading", _("A book is cleared only while it is suspended, or in the pre-opening."))
    notify(market.traders(books[0].venue_id), letters.books_cleared, what=str(target), reason=reason)
    audit.record(by, audit.Action.ORDERS_PURGED, target, reason=reason)
    return max(inbox.send(one.partition_id, commands.Purge(symbol=one.symbol)) for one in books)


@idempotency.keyed("apps.exchange.services.supervision.set_hours", "venue day kind opens closes reason")
def set_hours(
    *, by: User, venue: Venue, day: date, kind: str = "", opens: time | None, closes: time | None, reason: str, key: str
) -> int:
    """Sets one day's special hours, and returns the new row's id. A time left out is the usual one."""
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    now = clock.now()
    if day < day_of(now) or not (venue.is_always_open or bank_calendar().is_business_day(day)):
        raise Refusal("day_invalid", _("Choose today, or a later day with a session."), attr="day")
    was = timetable.bell_on(venue, day)
    new = bell(day, venue.hours, Special(opens, closes))
    if new.opens >= new.closes:
        raise Refusal("hours_invalid", _("The session must close after it opens, all within one day."), attr="closes")
    if not kind and new.opens != was.opens and min(new.opens, was.opens) <= now:
        raise Conflict("too_late", _("That time has passed, so it can no longer be set or moved."), attr="opens")
    if not kind and new.closes != was.closes and min(new.closes, was.closes) <= now:
        raise Conflict("too_late", _("That time has passed, so it can no longer be set or moved."), attr="closes")
    row = SpecialHours.objects.create(venue=venue, day=day, kind=kind, opens=opens, closes=closes, reason=reason)
    schedule.keep_sessions()
    notify(market.traders(venue.id), letters.hours_set, hours=row.id, what=str(venue))
    audit.record(by, audit.Action.SESSION_MANAGED, venue, step="hours", day=day, kind=kind, opens=opens, closes=closes)
    live.changed(topics.SUPERVISION)
    return row.id


@transaction.atomic
def set_limits(
    *, by: User, target: Venue | Listing, given: Mapping[str, Decimal | None], starts_on: date | None = None
) -> None:
    """Replaces a venue's or a listing's own limits, and any change announced before, at once or from a day."""
    require(by.role == Role.OPERATOR)
    own = limits.stored(given)
    today = clock.today()
    if starts_on and starts_on < today:
        raise Refusal("day_invalid", _("Choose today or a later day."), attr="starts_on")
    venue, listing = (target, None) if isinstance(target, Venue) else (target.venue, target)
    Venue.objects.select_for_update(no_key=True).get(id=venue.id)
    LimitChange.objects.filter(venue=venue, listing=listing).delete()
    when: dict[str, Any] = {}
    if starts_on and starts_on > today:
        LimitChange.objects.create(venue=venue, listing=listing, limits=own, starts_on=starts_on)
        when["starts_on"] = str(starts_on)
    else:
        target.limits = own
        target.save(update_fields=["limits"])
        ranges.outdate(venue.listings.all())
    notify(market.traders(venue.id), letters.limits_set, what=str(target), limits=own, **when)
    audit.record(by, audit.Action.LIMITS_SET, target, auction_id=None, **own, **when)
    live.changed(topics.SUPERVISION)


@transaction.atomic
def apply_due_limits() -> None:
    due = LimitChange.objects.filter(starts_on__lte=clock.today())
    if due.exists():
        listings.lock_venues()
        for change in due:
            change.target.limits = change.limits
            change.target.save(update_fields=["limits"])
            ranges.outdate(change.venue.listings.all())
            audit.record(None, audit.Action.LIMITS_SET, change.target, auction_id=None, **change.limits)
            change.delete()
        live.changed(topics.SUPERVISION)


@transaction.atomic
def set_pace(*, by: User, member: Membership, messages_per_second: int | None) -> None:
    """Sets a member's messages a second. None follows the venue, and zero is no limit."""
    require(by.role == Role.OPERATOR)
    member.messages_per_second = messages_per_second
    member.save(update_fields=["messages_per_second"])
    audit.record(by, audit.Action.LIMITS_SET, member.organisation, venue=member.venue, messages=messages_per_second)
