"""What a pad's unsent orders add up to, against the firm's credit line and limits."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Sum

from apps.bids.queries.limits import Room, list_rooms, own_limits
from apps.convocatorias.models import TAKING_BIDS, Auction
from apps.dealing.models import UNSENT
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

    @property
    def topics(self) -> str:
        """The kinds of topic that change these totals. A bid does only if it uses up a credit line or a limit."""
        return "pad auction auctions bidder" + (" bids" if self.headrooms else "")


def sum_orders(user: User, auction: Auction | None, now: datetime) -> Totals:
    """Sums the orders of one auction, or with None those of all that are taking bids."""
    auctions = [auction] if auction else [one for one in queries.live_auctions(user) if one.phase(now) in TAKING_BIDS]
    by_id = {one.id: one for one in auctions}
    unsent = queries.orders(user).filter(UNSENT, auction__in=by_id)
    sums = list(unsent.values_list("auction").annotate(Count("id"), Sum("value")))
    values = {by_id[auction_id]: value for auction_id, _count, value in sums}
    total = Unsent(sum(count for _auction_id, count, _value in sums), sum(values.values(), Decimal(0)))
    if auction and auction.is_rehearsal:
        return Totals(total, [], None, None)
    limits = own_limits(user)
    issuers = {one.issuer_id for one in ([auction] if auction else values)}
    headrooms = [Headroom(room, sum_against(room, values)) for room in list_rooms(user, limits, issuers, now)]
    return Totals(total, headrooms, limits.per_bid, limits.release_above)


def sum_against(room: Room, values: Mapping[Auction, Decimal]) -> Decimal:
    """Returns how much of these auctions' amounts counts against a bound. A rehearsal counts against none."""
    bound = [one for one in values if not one.is_rehearsal and room.issuer_id in (None, one.issuer_id)]
    return sum((values[one] for one in bound), Decimal(0))
