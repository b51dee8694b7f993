"""What the supervision console reads."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core import audit
from apps.exchange.models import (
    WORKING,
    Certificate,
    Flag,
    FlagKind,
    Listing,
    Membership,
    Scope,
    SpecialHours,
    Suspension,
    Venue,
    VenueOrder,
)
from apps.exchange.queries import market, orders
from apps.exchange.queries.market import WATCHERS
from apps.participants.models import SUPERVISORS, Role, User

HoursOn = Callable[[date], Mapping[tuple[int, str], SpecialHours]]


def suspensions(user: User) -> QuerySet[Suspension]:
    """A member learns of no other member's."""
    if user.role not in WATCHERS:
        raise Http404
    rows = Suspension.objects.select_related("security", "venue", "organisation", "by").order_by("-id")
    if user.role in SUPERVISORS:
        return rows
    session = Q(scope=Scope.SESSION, venue__in=market.venues(user).values("id"))
    return rows.filter(Q(scope=Scope.INSTRUMENT) | session | Q(organisation_id=user.organisation_id))


def standing(user: User, listing: Listing) -> QuerySet[Suspension]:
    """Those that keep this user from trading it."""
    here = Q(venue=listing.venue) & (Q(organisation=None) | Q(organisation=user.organisation_id))
    return suspensions(user).filter(Q(security=listing.security_id) | here, lifted_at=None)


def suspension(user: User, suspension_id: int) -> Suspension:
    return get_object_or_404(suspensions(user), id=suspension_id)


def hours_on(day: date) -> dict[tuple[int, str], SpecialHours]:
    """Returns a day's special hours, by venue and kind. Those of the whole session have no kind."""
    rows = SpecialHours.objects.raw("SELECT * FROM exchange_specialhours WHERE day = %s ORDER BY id", [day])
    return {(row.venue_id, row.kind): row for row in rows}


def special_hours(user: User) -> QuerySet[SpecialHours]:
    return SpecialHours.objects.filter(venue__in=market.venues(user).values("id")).select_related("venue")


def hours_ahead(user: User, today: date) -> QuerySet[SpecialHours]:
    """Those that stand, from today on."""
    rows = special_hours(user).filter(day__gte=today).order_by("venue_id", "day", "kind", "-id")
    return rows.distinct("venue_id", "day", "kind")


def membership(user: User, venue_id: int, organisation_id: int) -> Membership:
    rows = market.venue(user, venue_id).memberships.select_related("organisation")
    return get_object_or_404(rows if user.role in SUPERVISORS else rows.none(), organisation_id=organisation_id)


def orders_of(member: Membership) -> QuerySet[VenueOrder]:
    rows = VenueOrder.objects.filter(organisation_id=member.organisation_id, listing__venue_id=member.venue_id)
    return orders.describe(rows)


def members(venue: Venue) -> QuerySet[Membership]:
    """Each with the count of its working orders."""
    own = VenueOrder.objects.filter(organisation=OuterRef("organisation"), listing__venue=venue, status__in=WORKING)
    working = Coalesce(Subquery(own.values("organisation").annotate(count=Count("*")).values("count")), 0)
    return venue.memberships.select_related("organisation").annotate(working=working).order_by("organisation__name")


def working_orders(user: User, member: Membership) -> QuerySet[VenueOrder]:
    """They show hidden volume, so the look is audited."""
    if user.role != Role.OPERATOR:
        raise Http404
    audit.record(user, audit.Action.ORDERS_VIEWED, member.organisation, venue=member.venue)
    return orders_of(member).filter(status__in=WORKING)


def flags(user: User) -> QuerySet[Flag]:
    if user.role not in SUPERVISORS:
        raise Http404
    return Flag.objects.select_related("security").order_by("-id")


def current_flags(user: User, today: date) -> list[Flag]:
    """Unusual volume of the last few days, and each security that is still idle."""
    listed = flags(user).filter(security__in=Listing.objects.filter(is_delisted=False).values("security"))

    def is_still_idle(flag: Flag) -> bool:
        latest = (market.trades(one).first() for one in flag.security.listings.all())
        return not any(trade and trade.at > flag.at for trade in latest)

    idle = listed.filter(kind=FlagKind.IDLE).order_by("security_id", "-id").distinct("security_id")
    return [*listed.filter(kind=FlagKind.VOLUME, day__gte=today - timedelta(days=4)), *filter(is_still_idle, idle)]


def certificates(user: User) -> QuerySet[Certificate]:
    """A member has those that its own traders took out."""
    if user.role not in WATCHERS:
        raise Http404
    rows = Certificate.objects.select_related("listing__venue").order_by("-id")
    return rows if user.role in SUPERVISORS else rows.filter(by__organisation=user.organisation_id, by__role=user.role)


def certificate(user: User, certificate_id: int) -> Certificate:
    return get_object_or_404(certificates(user), id=certificate_id)
