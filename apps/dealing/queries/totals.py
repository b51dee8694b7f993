"""What a pad's unsent orders add up to, against the firm's credit line and limits."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Sum

from apps.bids.queries.limits import Room, list_rooms, own_limits
from apps.convocatorias.models import TAKING_BIDS, Auction
from apps.dealing.queries import orders as queries
from apps.participants.models import User


class Unsent(NamedTuple):
    orders: int
    value: Decimal


class Headroom(NamedTuple):
    room: Room
    wanted: Decimal

    @property
    def after(self) -> Decimal:
        return self.room.left - self.wanted

    @property
    def excess(self) -> Decimal:
        return max(Decimal(0), -self.after)


class Totals(NamedTuple):
    unsent: Unsent
    headrooms: list[Headroom]
    per_bid: Decimal | None
    release_above: Decimal | None


def count_unsent(user: User) -> dict[int | None, Unsent]:
    """Returns the orders of each live auction. Under None are those whose ticker names none."""
    sums = queries.unsent(user).order_by().values_list("auction").annotate(Count("id"), Sum("value"))
    return {auction_id: Unsent(count, value) for auction_id, count, value in sums}


def sum_orders(user: User, auction: Auction | None, now: datetime) -> Totals:
    """Sums the orders of one auction, or with None those of all that are taking bids."""
    unsent = count_unsent(user)
    auctions = [auction] if auction else [one for one in queries.live_auctions(user) if one.phase(now) in TAKING_BIDS]
    values = {one: unsent[one.id].value for one in auctions if one.id in unsent}
    total = Unsent(sum(unsent[one.id].orders for one in values), sum(values.values(), Decimal(0)))
    if auction and auction.is_rehearsal:
        return Totals(total, [], None, None)
    limits = own_limits(user)
    issuers = list({one.issuer_id: one.issuer for one in ([auction] if auction else values)}.values())
    headrooms = [Headroom(room, sum_against(room, values)) for room in list_rooms(user, limits, issuers, now)]
    return Totals(total, headrooms, limits.per_bid, limits.release_above)


def sum_against(room: Room, values: Mapping[Auction, Decimal]) -> Decimal:
    """Returns how much of these auctions' amounts counts against a bound. A rehearsal counts against none."""
    bound = [one for one in values if not one.is_rehearsal and room.issuer_id in (None, one.issuer_id)]
    return sum((values[one] for one in bound), Decimal(0))
