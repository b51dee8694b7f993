"""Venues, instruments and what every member may see of them."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet, Sum
from django.shortcuts import get_object_or_404

from apps.core.calendar import at, end_of
from apps.core.money import divide_half_up, scaled, units
from apps.core.queries import bank_calendar
from apps.custody.queries import notes
from apps.custody.queries.notes import Pricing
from apps.exchange.engine.parameters import Rules
from apps.exchange.models import Adjustment, Kind, Listing, Membership, Minute, OrderType, Side, Status, Trade, Venue
from apps.exchange.rules import parameters as parameters_rules
from apps.exchange.rules.limits import Limits
from apps.participants.models import SUPERVISORS, Organisation, Role, User

WATCHERS = (Role.TRADER, *SUPERVISORS)


def venues(user: User) -> QuerySet[Venue]:
    if user.role == Role.TRADER:
        return Venue.objects.filter(memberships__organisation_id=user.organisation_id)
    return Venue.objects.all() if user.role in SUPERVISORS else Venue.objects.none()


def venue(user: User, venue_id: int) -> Venue:
    return get_object_or_404(venues(user), id=venue_id)


def listings(user: User) -> QuerySet[Listing]:
    return Listing.objects.filter(venue__in=venues(user).values("id")).select_related("venue", "quote")


def listed(user: User) -> QuerySet[Listing]:
    return listings(user).filter(is_delisted=False)


def tradable(user: User) -> QuerySet[Listing]:
    """Returns the listings in which this user may trade."""
    own = Membership.objects.filter(organisation_id=user.organisation_id, is_active=True, is_suspended=False)
    return listed(user).filter(venue__in=own.values("venue")) if user.role == Role.TRADER else Listing.objects.none()


def public() -> QuerySet[Listing]:
    """What is listed, and on what lot and tick, is for anyone to know (5.002, 5.013)."""
    return Listing.objects.filter(is_delisted=False).select_related("venue").order_by("symbol", "venue_id")


def listing(user: User, listing_id: int) -> Listing:
    return get_object_or_404(listings(user), id=listing_id)


def membership(user: User, venue_id: int) -> Membership | None:
    """None unless this user may enter orders there."""
    if user.role != Role.TRADER:
        return None
    return Membership.objects.filter(venue_id=venue_id, organisation_id=user.organisation_id, is_active=True).first()


def rules_of(listing: Listing) -> Rules:
    return parameters_rules.rules_of(listing.venue.parameters, listing.kind, listing.parameters)


def limits_of(listing: Listing) -> Limits:
    return Limits.of(listing.venue.limits, listing.limits)


def traders(*venue_ids: int) -> QuerySet[User]:
    members = Membership.objects.filter(venue_id__in=venue_ids, is_active=True).values("organisation")
    return User.objects.filter(organisation__in=members, role=Role.TRADER, is_active=True)


def fellow_members(user: User) -> QuerySet[Organisation]:
    rows = Organisation.objects.filter(memberships__venue__in=venues(user).values("id"), memberships__is_active=True)
    return rows.exclude(id=user.organisation_id).distinct()


def pricing(listing: Listing, today: date) -> Pricing | None:
    """None unless it is a CEBUR that was placed here."""
    return notes.pricing(listing.security_id, today, bank_calendar()) if listing.kind == Kind.CEBUR else None


def trades(listing: Listing) -> QuerySet[Trade]:
    return listing.trades.select_related("cancellation").order_by("-number")


def past_trades(listing: Listing, *, day: date | None = None, kind: str = "") -> QuerySet[Trade]:
    rows = trades(listing).filter(kind=kind) if kind else trades(listing)
    return rows.filter(at__gte=at(day, 0), at__lt=end_of(day)) if day else rows


def standing_trades(listing: Listing) -> QuerySet[Trade]:
    return listing.trades.filter(cancellation=None)


def find_adjustment(listing: Listing, day: date) -> Adjustment | None:
    """Returns the latest adjustment of its price on that day."""
    return listing.adjustments.filter(at__gte=at(day, 0), at__lt=end_of(day)).order_by("id").last()


def minutes(listing: Listing, day: date) -> QuerySet[Minute]:
    """Returns the day's prices by the minute, without those from before an adjustment."""
    rows = listing.minutes.filter(at__gte=at(day, 0)).order_by("at")
    if (adjustment := find_adjustment(listing, day)) is None:
        return rows
    first = (
        standing_trades(listing).filter(sets_price=True, number__gt=adjustment.last_number).order_by("number").first()
    )
    return rows.filter(at__gte=first.at.replace(second=0, microsecond=0)) if first else rows.none()


class Waiting(NamedTuple):
    type: OrderType
    buy_qty: int
    buy_orders: int
    sell_qty: int
    sell_orders: int


def closing_books(listing: Listing) -> list[Waiting]:
    """What waits for the closing price or the day's average, in all (5.045). It reads every working order."""
    kinds = (OrderType.AT_CLOSE, OrderType.DAY_AVERAGE, OrderType.AFTER_CLOSE)
    # Working orders are indexed by member first.
    members = listing.venue.memberships.values("organisation")
    rows = listing.orders.filter(organisation__in=members, status=Status.OPEN, type__in=kinds).values_list(
        "type", "side"
    )
    sums = {(kind, side): (int(qty), count) for kind, side, qty, count in rows.annotate(Sum("open_qty"), Count("id"))}
    found = [Waiting(kind, *sums.get((kind, Side.BUY), (0, 0)), *sums.get((kind, Side.SELL), (0, 0))) for kind in kinds]
    return [one for one in found if one.buy_orders or one.sell_orders]


@dataclass(frozen=True)
class Board:
    """A listing with its quote, which is empty until the runner has listed it."""

    listing: Listing
    quote: dict[str, Any]

    @classmethod
    def of(cls, listing: Listing) -> "Board":
        return cls(listing, listing.quote.data if hasattr(listing, "quote") else {})

    @property
    def last(self) -> Decimal | None:
        return Decimal(self.quote["last"]) if self.quote else None

    @property
    def change(self) -> Decimal | None:
        """In percent, from the previous close."""
        if not self.quote:
            return None
        last, reference = (units(Decimal(self.quote[name]), 4) for name in ("last", "reference"))
        return scaled(divide_half_up(10_000 * (last - reference), reference), 2)

    @property
    def auction_ends_at(self) -> datetime | None:
        return datetime.fromisoformat(text) if (text := self.quote.get("auction_ends_at")) else None

    def is_in_range(self, price: Decimal) -> bool:
        low = self.quote.get("low_limit")
        high = self.quote.get("high_limit")
        return not ((low and price < Decimal(low)) or (high and price > Decimal(high)))

    @property
    def is_trading(self) -> bool:
        return self.quote.get("phase") in ("continuous", "auction")

    @property
    def may_be_cleared(self) -> bool:
        return self.quote.get("phase") in ("suspended", "preopen")

    @property
    def largest_level(self) -> int:
        return max((level["qty"] for side in ("bids", "asks") for level in self.quote.get(side, [])), default=1)
