"""Two venues that never close, and the simulated traders who keep them moving."""

import math
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.db import connection

from apps.core import clock, sandbox
from apps.core.forms import new_key
from apps.core.money import scaled
from apps.demo import cast
from apps.demo.services import stage
from apps.exchange.engine import commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import WORKING, Listing, Partition
from apps.exchange.queries import market
from apps.exchange.queries import orders as queries
from apps.exchange.queries.market import Board
from apps.exchange.rules import Hours
from apps.exchange.runner.partition import Partition as Running
from apps.exchange.services import inbox, orders, schedule, venues
from apps.exchange.services.orders import Ticket
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role

LEVELS = 6
HISTORY = 14
_BASES = {one.symbol: read_price(one.close) for one in cast.INSTRUMENTS if one.is_simulated}


def open_markets() -> None:
    """With most of an hour of trading behind them, so that the charts are not empty."""
    operator, now, random = stage.user("operador"), clock.now(), Random(4)
    with sandbox.round_trip():
        sandbox.travel_to(now - timedelta(minutes=3 * HISTORY))
        for place, (code, name) in enumerate(cast.VENUES.items()):
            hours = Hours(is_always_open=True)
            venue = venues.save_venue(
                by=operator, code=code, name=name, hours=hours, parameters={}, partitions=2 - place
            )
            for member in with_role(Role.TRADER):
                venues.set_member(by=operator, venue=venue, organisation=member, is_active=True, may_short=True)
            for one in cast.INSTRUMENTS[: 2 if place else None]:
                terms: dict[str, Any] = {
                    "symbol": one.symbol,
                    "name": one.name,
                    "kind": one.kind,
                    "parameters": dict(one.parameters),
                }
                venues.list_instrument(by=operator, venue=venue, reference=Decimal(one.close), **terms)
        running = [Running(connection.connection, partition.id) for partition in Partition.objects.all()]
        for turn in range(HISTORY, -1, -1):
            sandbox.travel_to(now - timedelta(minutes=3 * turn, seconds=10))
            schedule.keep_sessions()
            simulate(random, visits=None if turn % 3 != 1 else 3)
            for partition in running:
                partition.step()


def simulate(random: Random, visits: int | None = 2) -> None:
    """Visits a few books, and any that has an empty side."""
    maker, taker, now = *map(stage.user, cast.SIMULATED_TRADERS), clock.now()
    boards = [Board.of(listing) for listing in market.listings(maker).filter(symbol__in=_BASES)]
    boards = [board for board in boards if board.quote.get("phase") in ("continuous", "auction", "preopen")]
    chosen = random.sample(boards, min(len(boards), visits or len(boards)))
    for board in boards:
        if (board in chosen or not (board.quote["bids"] and board.quote["asks"])) and all(
            market.membership(user, board.listing.venue_id) for user in (maker, taker)
        ):
            _quote(maker, board.listing, random, now)
            _take(taker, board, random, now)


def _fair(listing: Listing, now: datetime) -> tuple[int, int]:
    """A slow wave, the same on both venues, and the distance between quotes."""
    base, rules, time = _BASES[listing.symbol], market.rules_of(listing), now.timestamp() + 977 * len(listing.name)
    gap = max(rules.tick_at(base), rules.floor(base + base // (5000 if listing.kind == "equity" else 50_000)) - base)
    return base + gap * round(5 * math.sin(time / 1300) + 3 * math.sin(time / 170)), gap


def _quote(maker: User, listing: Listing, random: Random, now: datetime) -> None:
    (fair, gap), own = _fair(listing, now), list(queries.orders(maker).filter(listing=listing, status__in=WORKING))
    for side, sign in (("buy", 1), ("sell", -1)):
        standing = {order.price: order for order in own if order.side == side}
        wanted = [scaled(fair - sign * gap * level, 4) for level in range(1, LEVELS + 1)]
        for price in [price for price in wanted if price not in standing][: 2 if standing else LEVELS]:
            qty = 100 * random.randint(4, 40)
            ticket = Ticket(side=side, qty=qty, price=price, until=now + timedelta(days=20))
            orders.place(by=maker, listing=listing, ticket=ticket, key=new_key())
        if len(standing) > LEVELS + 1:
            # Straight to the inbox, so that simulated cancels do not bury the audit trail.
            farthest = min(standing.values(), key=lambda order: sign * order.price)
            inbox.send(listing.partition_id, commands.Cancel(id=farthest.id))


def _take(taker: User, board: Board, random: Random, now: datetime) -> None:
    """It leaves alone a price that is far from fair, so it never runs a book into its ranges."""
    side, facing = random.choice([("buy", "asks"), ("sell", "bids")])
    if best := next(iter(board.quote[facing]), None):
        fair, gap = _fair(board.listing, now)
        price = read_price(best["price"]) if best["price"] else fair
        if abs(price - fair) <= 40 * gap:
            tif = "ioc" if board.quote["phase"] == "continuous" else "day"
            ticket = Ticket(side=side, qty=100 * random.randint(1, 4), price=scaled(price, 4), tif=tif)
            orders.place(by=taker, listing=board.listing, ticket=ticket, key=new_key())
