"""Two venues that never close, and the simulated traders who keep them moving."""

import math
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from apps.core import clock, sandbox
from apps.core.forms import new_key
from apps.core.money import scaled, units
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.models import Balance, Cebur
from apps.custody.queries.notes import load_note
from apps.demo import cast
from apps.demo.services import brokerage, showcase, stage
from apps.exchange.engine import commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import WORKING, Listing, Partition, Quote
from apps.exchange.queries import market
from apps.exchange.queries import orders as queries
from apps.exchange.queries.market import Board
from apps.exchange.rules.session import Hours
from apps.exchange.rules.tickets import Ticket
from apps.exchange.runner import session
from apps.exchange.runner.partition import Partition as Running
from apps.exchange.services import inbox, listings, orders, ranges, schedule, venues
from apps.notes.rules.pricing import Pricer
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role

LEVELS = 6
HISTORY = 14
_BASES = {one.symbol: read_price(one.close) for one in cast.INSTRUMENTS if one.is_simulated}
PLENTY = 50_000
_BASIS_POINT = Decimal("0.01")


def open_markets() -> None:
    """With most of an hour of trading behind them, so that the charts are not empty."""
    operator = stage.user("operador")
    now = clock.now()
    random = Random(4)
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
        for note in Cebur.objects.filter(maturity_date__gt=bank_calendar().shift(clock.today(), 1)):
            listings.list_everywhere(note.security, _worth(note))
        running = [Running(connection.connection, partition.id) for partition in Partition.objects.all()]

        def run() -> None:
            for partition in running:
                partition.step()

        for turn in range(HISTORY, -1, -1):
            sandbox.travel_to(now - timedelta(minutes=3 * turn, seconds=10))
            schedule.keep_sessions()
            simulate(random, visits=None if turn % 3 != 1 else 3)
            run()
        showcase.arrange(run)
        for partition in running:
            session.stand_in(connection.connection, partition.id)
        brokerage.establish()
        brokerage.arrange(run)


def _worth(note: Cebur) -> Decimal:
    """Today, at the rate that it was placed at."""
    today = clock.today()
    model = load_note(note, bank_calendar())
    return round(Pricer(model, today).find_clean(note.terms.rate) * model.require_unit(today), 4)


def _simulated(maker: User, taker: User) -> list[Listing]:
    """The demo's shares, and on the first venue two CEBURs that both traders hold."""
    held = market.listed(maker).filter(kind="cebur", venue__code=next(iter(cast.VENUES)))
    for user in (maker, taker):
        own = Balance.objects.filter(account__organisation=user.organisation, account__client="", total__gte=PLENTY)
        held = held.filter(security__in=own.values("security"))
    return [*market.listed(maker).filter(symbol__in=_BASES), *held.order_by("-id")[:2]]


def is_watched() -> bool:
    return Session.objects.filter(expire_date__gt=timezone.now()).exists()


def is_wanted() -> bool:
    """Someone may be watching, or a program is emptying the book that demo.json names."""
    if is_watched():
        return True
    quotes = Quote.objects.filter(listing__symbol=cast.INSTRUMENTS[0].symbol).values_list("data", flat=True)
    return any(min(len(one["bids"]), len(one["asks"])) < 3 for one in quotes)


def simulate(random: Random, visits: int | None = 2) -> None:
    """Visits a few books, and any that has an empty side."""
    maker, taker, now = *map(stage.user, cast.SIMULATED_TRADERS), clock.now()
    boards = [Board.of(listing) for listing in _simulated(maker, taker)]
    boards = [board for board in boards if board.quote.get("phase") in ("continuous", "auction", "preopen")]
    chosen = random.sample(boards, len(boards) if visits is None else min(len(boards), visits))
    for board in boards:
        if (board in chosen or not (board.quote["bids"] and board.quote["asks"])) and all(
            market.membership(user, board.listing.venue_id) for user in (maker, taker)
        ):
            # Whoever tries the demo may have suspended them, or set a filter that stops them.
            with suppress(Refusal):
                visit(maker, taker, board, random, now)


def visit(maker: User, taker: User, board: Board, random: Random, now: datetime) -> None:
    fair, gap = _fair(board, now)
    _quote(maker, board, fair, gap, random, now)
    _take(taker, board, fair, gap, random)


def _fair(board: Board, now: datetime) -> tuple[int, int]:
    """A slow wave, the same on both venues, and the distance between quotes."""
    base, gap = _find_note_base(board) if board.listing.kind == "cebur" else _find_share_base(board)
    time = now.timestamp() + 977 * len(board.listing.name)
    fair = base + gap * round(5 * math.sin(time / 1300) + 3 * math.sin(time / 170))
    if board.listing.kind == "cebur":
        # A visitor's trades may have taken the ranges elsewhere.
        low, high = (
            read_price(board.quote[name]) if board.quote[name] else fair for name in ("low_limit", "high_limit")
        )
        fair = min(max(fair, low + gap), high - gap)
    return fair, gap


def _find_share_base(board: Board) -> tuple[int, int]:
    rules = market.rules_of(board.listing)
    base = _BASES.get(board.listing.symbol, 0)
    # After a corporate action, the wave is around the adjusted price.
    if 100 * abs((reference := read_price(board.quote["reference"])) - base) > 2 * base:
        base = rules.floor(reference)
    return base, max(rules.tick_at(base), rules.floor(base + base // 5000) - base)


def _find_note_base(board: Board) -> tuple[int, int]:
    """Returns the price that a note's ranges are centred on today, and a step of at most a basis point or a tick."""
    rules = market.rules_of(board.listing)
    today = clock.today()
    pricing = market.pricing(board.listing, today)
    rate = ranges.find_last_rate(board.listing, today)
    base = lower = rules.floor(read_price(board.quote["reference"]))
    if pricing and rate is not None:
        base, lower = (rules.floor(units(round(pricing.find_price(one), 4), 4)) for one in (rate, rate + _BASIS_POINT))
    return base, max(rules.tick_at(base), min(base - lower, rules.floor(base + base // 50_000) - base))


def _is_safe(board: Board, side: str, price: Decimal) -> bool:
    """Says whether an order is within the ranges, and would meet no order that is outside them."""
    facing, sign = ("asks", 1) if side == "buy" else ("bids", -1)
    resting = (Decimal(level["price"]) for level in board.quote[facing] if level["price"])
    return all(map(board.is_in_range, [price, *(one for one in resting if sign * (price - one) >= 0)]))


def _quote(maker: User, board: Board, fair: int, gap: int, random: Random, now: datetime) -> None:
    listing = board.listing
    own = list(queries.orders(maker).filter(listing=listing, status__in=WORKING))
    for side, sign in (("buy", 1), ("sell", -1)):
        # First out of the way of its own quotes on the other side.
        for order in [
            one for one in own if one.side == side and sign * (units(one.price or Decimal(0), 4) - fair) >= 0
        ]:
            inbox.send(listing.partition_id, commands.Cancel(id=order.id))
            own.remove(order)
    for side, sign in (("buy", 1), ("sell", -1)):
        standing = {order.price: order for order in own if order.side == side}
        wanted = [scaled(fair - sign * gap * level, 4) for level in range(1, LEVELS + 1)]
        if listing.kind == "cebur":
            wanted = [price for price in wanted if _is_safe(board, side, price)]
        for price in [price for price in wanted if price not in standing][: 2 if standing else LEVELS]:
            qty = 100 * random.randint(4, 40)
            ticket = Ticket(side=side, qty=qty, price=price, until=now + timedelta(days=20))
            orders.place(by=maker, listing=listing, ticket=ticket, key=new_key())
        if len(standing) > LEVELS + 1:
            # Straight to the inbox, so that simulated cancels do not bury the audit trail.
            farthest = min(standing.values(), key=lambda order: sign * order.price)
            inbox.send(listing.partition_id, commands.Cancel(id=farthest.id))


def _take(taker: User, board: Board, fair: int, gap: int, random: Random) -> None:
    """It leaves alone a price that is far from fair, so it never runs a book into its ranges."""
    side, facing = random.choice([("buy", "asks"), ("sell", "bids")])
    if best := next(iter(board.quote[facing]), None):
        price = read_price(best["price"]) if best["price"] else fair
        if abs(price - fair) <= 40 * gap and (board.listing.kind != "cebur" or _is_safe(board, side, scaled(price, 4))):
            tif = "ioc" if board.quote["phase"] == "continuous" else "day"
            ticket = Ticket(side=side, qty=100 * random.randint(1, 4), price=scaled(price, 4), tif=tif)
            orders.place(by=taker, listing=board.listing, ticket=ticket, key=new_key())
