"""The operator's set-up of venues, instruments and members."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.db import transaction

from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.services import securities
from apps.exchange import letters
from apps.exchange.engine import commands
from apps.exchange.engine.parameters import Rules
from apps.exchange.models import Listing, Membership, Venue
from apps.exchange.queries.market import rules_of, traders
from apps.exchange.rules import parameters as parameter_rules
from apps.exchange.rules.parameters import spelt_out
from apps.exchange.rules.session import Hours
from apps.exchange.services import inbox, listings, ranges, schedule, supervision
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User

MOST_PARTITIONS = 16
# A change to one listing can reach those on other venues, so edits of all of them take turns under this name.
LISTINGS = "listings"
# It opens every zone's file.
_time_zones = cache(available_timezones)


def _lock_venue(by: User, venue_id: int) -> Venue:
    """Locks a venue's parameters, listings and members, so that the engine hears of changes in the order made."""
    require(by.role == Role.OPERATOR)
    return Venue.objects.select_for_update(no_key=True).get(id=venue_id)


def _check_hours(hours: Hours) -> None:
    if hours.time_zone not in _time_zones():
        raise Refusal("time_zone_invalid", _("Give a time zone like America/New_York."), attr="time_zone")
    day = date(2001, 1, 2)
    starts = datetime.combine(day, hours.opens) - timedelta(minutes=hours.preopen_minutes)
    ends = datetime.combine(day, hours.closes) + timedelta(minutes=hours.after_close_minutes)
    if hours.opens >= hours.closes or not starts.date() == day == ends.date():
        raise Refusal("hours_invalid", _("The session must close after it opens, all within one day."), attr="closes")


@transaction.atomic
def save_venue(
    *,
    by: User,
    code: str,
    name: str,
    hours: Hours,
    parameters: dict[str, Any],
    partitions: int = 1,
    venue: Venue | None = None,
    limits: Mapping[str, Decimal | None] | None = None,
) -> Venue:
    """Adds or changes a venue. New listings go to its emptiest partition, and a listing never moves."""
    require(by.role == Role.OPERATOR)
    saved = _lock_venue(by, venue.id) if venue else Venue()
    code = code.strip().upper()
    if not re.fullmatch(r"[A-Z][A-Z0-9]{1,9}", code):
        raise Refusal("code_invalid", _("A venue's code is 2 to 10 letters or digits."), attr="code")
    if Venue.objects.filter(code=code).exclude(id=saved.id).exists():
        raise Conflict("already_taken", _("Another venue already has this code."), attr="code")
    existing = saved.partition_count if venue else 0
    if not max(1, existing) <= partitions <= MOST_PARTITIONS:
        message = _("A venue has 1 to 16 partitions, and never fewer than it had.")
        raise Refusal("partitions_invalid", message, attr="partitions")
    _check_hours(hours)
    before = parameter_rules.rules_of(saved.parameters)
    had_other_hours = saved.hours != hours
    for field, value in {"code": code, "name": name, "parameters": parameters, **hours._asdict()}.items():
        setattr(saved, field, value)
    with inbox.engine_checks():
        after = parameter_rules.rules_of(parameters)
    saved.save()
    _tell_of_changes(saved, before, after, hours=had_other_hours)
    for number in range(existing + 1, partitions + 1):
        partition = saved.partitions.create(number=number)
        for member in saved.memberships.filter(may_short=True):
            inbox.send(partition.id, commands.Member(member.organisation_id, short_sales=True))
    schedule.keep_sessions()
    for listing in saved.listings.filter(is_delisted=False):
        _configure_listing(listing)
    audit.record(by, audit.Action.VENUE_SAVED, saved, **hours._asdict(), **parameters)
    if limits is not None:
        supervision.set_limits(by=by, target=saved, given=limits)
    return saved


def _configure_listing(listing: Listing) -> None:
    with inbox.engine_checks():
        inbox.send(listing.partition_id, commands.Configure(spelt_out(rules_of(listing)), symbol=listing.symbol))
    ranges.outdate(Listing.objects.filter(id=listing.id))


def _tell_of_changes(target: Venue | Listing, before: Rules, after: Rules, *, hours: bool = False) -> None:
    was = spelt_out(before)
    now = spelt_out(after)
    changed = {name: value for name, value in now.items() if str(value) != str(was[name])}
    if changed or hours:
        venue_id, listing_id = (target.id, None) if isinstance(target, Venue) else (target.venue_id, target.id)
        terms: dict[str, Any] = {"what": str(target), "changed": changed, "hours": hours, "listing": listing_id}
        notify(traders(venue_id), letters.rules_changed, **terms)


def _set_parameters(by: User, listing: Listing, parameters: dict[str, Any]) -> None:
    before = rules_of(listing)
    listing.parameters = parameters
    _configure_listing(listing)
    listing.save(update_fields=["name", "parameters"])
    _tell_of_changes(listing, before, rules_of(listing))
    audit.record(by, audit.Action.LISTING_SAVED, listing, **parameters)


def _share_scheme(by: User, listing: Listing) -> None:
    scheme = listings.scheme_of(listing)
    for other in listing.security.listings.filter(is_delisted=False).exclude(id=listing.id).order_by("id"):
        if listings.scheme_of(other) != scheme:
            own = {name: value for name, value in other.parameters.items() if name not in listings.SCHEME}
            _set_parameters(by, other, own | scheme)


@transaction.atomic
def list_instrument(
    *,
    by: User,
    venue: Venue,
    symbol: str,
    name: str,
    kind: str,
    reference: Decimal,
    parameters: dict[str, Any],
    issuer: Organisation | None = None,
) -> Listing:
    require(by.role == Role.OPERATOR)
    if issuer and Role.ISSUER not in issuer.roles:
        raise Refusal("not_an_issuer", _("This organisation is not an issuer."), attr="issuer")
    listings.lock_venues()
    venue = _lock_venue(by, venue.id)
    security = securities.register(symbol=symbol, name=name, kind=kind, issuer_id=issuer.id if issuer else None)
    listing = listings.open_listing(venue, security, reference, name=name, kind=kind, parameters=parameters)
    audit.record(by, audit.Action.LISTING_SAVED, listing, reference=reference, **parameters)
    if listings.scheme_of(listing):
        _share_scheme(by, listing)
    return listing


@transaction.atomic
def change_listing(*, by: User, listing: Listing, name: str, parameters: dict[str, Any]) -> Listing:
    """Changes a listing. A change to or from trading by auction only reaches the security's other venues."""
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    listing.refresh_from_db()
    scheme = listings.scheme_of(listing)
    listing.name = name
    _set_parameters(by, listing, parameters)
    if listings.scheme_of(listing) != scheme:
        _share_scheme(by, listing)
    return listing


@transaction.atomic
def set_member(
    *,
    by: User,
    venue: Venue,
    organisation: Organisation,
    is_active: bool,
    may_short: bool,
    is_market_maker: bool | None = None,
) -> Membership:
    """Adds or changes a member, whose orders in the book stay. None leaves it a market maker or not, as it was."""
    _lock_venue(by, venue.id)
    if Role.TRADER not in organisation.roles:
        message = _("First give this organisation the role of exchange trader.")
        raise Refusal("not_a_trader", message, attr="organisation")
    terms = {"is_active": is_active, "may_short": may_short}
    if is_market_maker is not None:
        terms["is_market_maker"] = is_market_maker
    membership, _is_new = Membership.objects.update_or_create(venue=venue, organisation=organisation, defaults=terms)
    for partition in venue.partitions.all():
        inbox.send(partition.id, commands.Member(organisation.id, short_sales=may_short))
    audit.record(by, audit.Action.MEMBERSHIP_SET, organisation, venue=venue, **terms)
    return membership
