"""Suspending and resuming a security on every venue, or a member or the session on one (5.074, 5.075)."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.exchange import letters, topics
from apps.exchange.engine import commands
from apps.exchange.models import Halt, Listing, Membership, Scope, Suspension, Venue
from apps.exchange.queries import market
from apps.exchange.services import calls, inbox, listings
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import operators, staff


def _find_books(suspension: Suspension) -> QuerySet[Listing]:
    rows = Listing.objects.filter(is_delisted=False).order_by("id")
    if suspension.scope == Scope.MEMBER:
        return rows.none()
    return rows.filter(security=suspension.security) if suspension.security else rows.filter(venue=suspension.venue)


def _find_membership(suspension: Suspension) -> QuerySet[Membership]:
    return Membership.objects.filter(venue=suspension.venue, organisation=suspension.organisation)


def _tell_of_suspension(suspension: Suspension, by: User | None, letter: Kind) -> None:
    venues = (
        [suspension.venue_id] if suspension.venue_id else list(_find_books(suspension).values_list("venue", flat=True))
    )
    if suspension.organisation:
        people = list(staff(suspension.organisation_id, Role.TRADER))
    else:
        people = list(market.traders(*venues))
    if suspension.security:
        people += staff(suspension.security.issuer_id, Role.ISSUER)
    if by is None:
        people += operators()
    notify(people, letter, suspension=suspension.id, what=str(suspension))
    audit.record(
        by, audit.Action.SUSPENSION_SET, suspension, suspended=not suspension.lifted_at, reason=suspension.reason
    )
    live.changed(topics.SUPERVISION, *map(topics.venue, venues))


def _start_suspension(by: User | None, target: dict[str, Any], **why: str) -> Suspension | None:
    """Starts a suspension, or returns None if it already stands. The caller holds the venues' locks."""
    if Suspension.objects.filter(lifted_at=None, **target).exists():
        return None
    suspension = Suspension.objects.create(by=by, at=clock.now(), **target, **why)
    for listing in _find_books(suspension):
        inbox.send(listing.partition_id, commands.Phase("suspended", symbol=listing.symbol))
        calls.end_current(listing, suspension.at)
    if suspension.scope == Scope.MEMBER and suspension.venue:
        _find_membership(suspension).update(is_suspended=True)
        for partition in suspension.venue.partitions.all():
            inbox.send(partition.id, commands.Purge(member=suspension.organisation_id))
    _tell_of_suspension(suspension, by, letters.suspended)
    return suspension


def _check_target(
    scope: str, security: Security | None, venue: Venue | None, member: Organisation | None
) -> dict[str, Any]:
    if scope == Scope.INSTRUMENT:
        if security is None or not security.listings.filter(is_delisted=False).exists():
            raise Refusal("not_listed", _("Name a listed instrument."), attr="security")
        return {"scope": scope, "security": security}
    if venue is None:
        raise Refusal("venue_required", _("Name the venue."), attr="venue")
    if scope == Scope.SESSION:
        return {"scope": scope, "venue": venue}
    if not venue.memberships.filter(organisation=member).exists():
        raise Refusal("not_a_member", _("That organisation is not a member of this venue."), attr="organisation")
    return {"scope": scope, "venue": venue, "organisation": member}


@idempotency.keyed("apps.exchange.services.suspensions.suspend", "scope security venue organisation reason")
def suspend(
    *,
    by: User,
    scope: str,
    security: Security | None = None,
    venue: Venue | None = None,
    organisation: Organisation | None = None,
    reason: str,
    key: str,
) -> int:
    """Suspends a security, a session or a member, and returns the id. Only a member's orders are cancelled."""
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    suspension = _start_suspension(by, _check_target(scope, security, venue, organisation), reason=reason)
    if suspension is None:
        raise Conflict("already_suspended", _("This is already suspended."))
    return suspension.id


@transaction.atomic
def lift(*, by: User, suspension: Suspension) -> None:
    """Lifts a suspension. A repeat changes nothing.

    During the session each book reopens by auction, unless another suspension holds it.
    """
    require(by.role == Role.OPERATOR)
    pass_on_halts()
    listings.lock_venues()
    suspension.lifted_at = clock.now()
    if not Suspension.objects.filter(id=suspension.id, lifted_at=None).update(lifted_at=suspension.lifted_at):
        return
    if suspension.scope == Scope.MEMBER:
        _find_membership(suspension).update(is_suspended=False)
    for listing in _find_books(suspension):
        if not listings.is_held_back(listing):
            inbox.send(listing.partition_id, commands.Resume(symbol=listing.symbol))
    _tell_of_suspension(suspension, by, letters.resumed)


@transaction.atomic
def set_for_listing(*, by: User, listing: Listing, is_suspended: bool) -> int:
    """Suspends or resumes the listing's security on every venue. During the session it reopens by auction.

    Returns the id of a command after which this listing's book shows the change.
    """
    require(by.role == Role.OPERATOR)
    listings.lock_venues()
    pass_on_halts()
    if is_suspended:
        _start_suspension(by, _check_target(Scope.INSTRUMENT, listing.security, None, None))
    elif standing := Suspension.objects.filter(security=listing.security, lifted_at=None).first():
        lift(by=by, suspension=standing)
    elif not listings.is_held_back(listing):
        # The runner set it aside, or it was suspended before suspensions were recorded.
        audit.record(by, audit.Action.SUSPENSION_SET, listing, suspended=False)
        return inbox.send(listing.partition_id, commands.Resume(symbol=listing.symbol))
    return inbox.send(listing.partition_id, commands.Tick())


@transaction.atomic
def pass_on_halts() -> None:
    """Suspends on every venue what one engine suspended. A fault of the engine stays where it is."""
    if Halt.objects.exists():
        listings.lock_venues()
        for halt in Halt.objects.select_related("listing__security").order_by("id"):
            if halt.cause != "fault" and not halt.listing.is_delisted:
                _start_suspension(
                    None, {"scope": Scope.INSTRUMENT, "security": halt.listing.security}, cause=halt.cause
                )
            if halt.cause == "static_range" and market.Board.of(halt.listing).quote["lowest_short_price"] is None:
                for other in halt.listing.security.listings.filter(is_delisted=False).exclude(id=halt.listing_id):
                    inbox.send(other.partition_id, commands.Ban(symbol=other.symbol))
            halt.delete()
