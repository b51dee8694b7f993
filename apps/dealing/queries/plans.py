"""The sets that a pad's orders would go in, and what stands in the way of each. Sending checks it all again."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from apps.bids import outcomes
from apps.bids.models import FirmLimits
from apps.bids.queries import client_limits, seats
from apps.bids.queries.limits import Room, list_rooms, own_limits
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import Label, Offer
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import lines
from apps.core.calendar import local_text
from apps.core.money import pesos
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.dealing.queries import orders as queries
from apps.dealing.queries.checks import CheckedOrder, check_orders
from apps.dealing.queries.totals import sum_against
from apps.participants.models import User


@dataclass
class PlannedSet:
    auction: Auction
    seat: Seat
    orders: list[CheckedOrder] = field(default_factory=list)
    obstacles: list[Problem] = field(default_factory=list)
    needs_release: bool = False

    @property
    def offers(self) -> list[Offer]:
        return [one.offer for one in self.orders if one.offer]

    @property
    def value(self) -> Decimal:
        return sum(map(self.seat.value_offer, self.offers), Decimal(0))


def plan_sets(
    user: User, now: datetime, *, auction: Auction | None = None, chosen: Collection[int] | None = None
) -> list[PlannedSet]:
    """Plans a set for each auction with unsent orders, or for one. The earlier closes get the room under the limits."""
    unsent = queries.with_state(queries.unsent(user)).exclude(auction=None)
    if auction:
        unsent = unsent.filter(auction=auction)
    if chosen is not None:
        unsent = unsent.filter(id__in=chosen)
    live = {one.id: one for one in queries.live_auctions(user)}
    sets: dict[int, PlannedSet] = {}
    for checked in check_orders(user.organisation_id, list(unsent), []):
        if target := live.get(checked.order.auction_id or 0):
            if target.id not in sets:
                sets[target.id] = PlannedSet(target, seats.own_seat(user, target.id))
            sets[target.id].orders.append(checked)

    limits = own_limits(user)
    rooms = list_rooms(user, limits, {one.auction.issuer_id for one in sets.values()}, now)
    going: dict[Auction, Decimal] = {}
    for planned in sets.values():
        # On an auction's own page a dealer may wait at the review for the opening.
        planned.obstacles = list(_find_obstacles(planned, now, may_wait=auction is not None or chosen is not None))
        if not (planned.obstacles or planned.auction.is_rehearsal):
            planned.obstacles = list(_find_breaches(planned, limits, rooms, going))
            planned.needs_release = limits.release_above is not None and planned.value > limits.release_above
        if not (planned.obstacles or planned.needs_release):
            going[planned.auction] = planned.value
    return list(sets.values())


def _find_obstacles(planned: PlannedSet, now: datetime, *, may_wait: bool) -> Iterator[Problem]:
    auction = planned.auction
    phase = auction.phase(now)
    if not planned.seat.is_active:
        yield from outcomes.removed().problems
    elif phase == State.CLOSED:
        yield Problem("auction_closed", _("Bidding has closed."))
    elif phase == State.PUBLISHED and not may_wait:
        yield Problem("not_open_yet", _("Bidding opens at %(opens)s."), None, {"opens": local_text(auction.opens_at)})
    elif faulty := sum(bool(one.problems) for one in planned.orders):
        yield Problem("orders_invalid", _("Orders to correct first: %(count)s."), None, {"count": faulty})
    elif planned.seat.is_investor and lines.is_lacking(
        auction_id=auction.id, organisation_id=planned.seat.organisation_id
    ):
        yield from outcomes.no_line().problems


def _find_breaches(
    planned: PlannedSet, limits: FirmLimits, rooms: list[Room], going: dict[Auction, Decimal]
) -> Iterator[Problem]:
    if limits.per_bid is not None and max(map(planned.seat.value_offer, planned.offers)) > limits.per_bid:
        yield Problem(
            "limit_exceeded", _("Your firm allows at most %(most)s in one bid."), None, {"most": pesos(limits.per_bid)}
        )
    for room in rooms:
        left = max(Decimal(0), room.left - sum_against(room, going))
        if sum_against(room, {planned.auction: planned.value}) > left:
            message = _("These orders add up to %(needed)s, and “%(limit)s” has %(left)s left.")
            params = {"needed": pesos(planned.value), "limit": room.label, "left": pesos(left)}
            yield Problem("limit_exceeded", message, None, params)
    labels = [Label(client_id=one.client.id if one.client else None) for one in planned.orders]
    yield from client_limits.find_problems(planned.seat, planned.offers, labels)
