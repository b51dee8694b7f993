"""Decides where volume goes, and keeps the proof. The caller sends it."""

import secrets
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from apps.core import hot
from apps.core.calendar import day_of
from apps.core.money import rounded, scaled, units
from apps.core.refusals import Refusal
from apps.exchange.engine.admission import TAKEN_IN
from apps.exchange.services import inbox, orders
from apps.exchange.services.orders import Ticket
from apps.routing.models import Decision, Skip, Why
from apps.routing.queries.markets import Book, Market
from apps.routing.rules import plan

_SWEEPS = ("limit", "market_protected")
_LEVELS_KEPT = 5
_DRAWS = 10**9


class Route(NamedTuple):
    """A `take` is for one visible price, and whatever it misses is routed again."""

    book: Book
    ticket: Ticket
    why: str
    is_take: bool
    decision: Decision


def _for(book: Book, ticket: Ticket) -> Ticket:
    """An auction takes only limits, so there a protected market order is one at its protection."""
    is_call = book.phase in ("preopen", "auction")
    return replace(ticket, type="limit") if is_call and ticket.type == "market_protected" else ticket


def objection(book: Book, ticket: Ticket) -> Refusal | None:
    """To the terms themselves, whatever the phase."""
    try:
        orders.read(book.membership.organisation_id, book.listing, ticket, book.rules)
    except Refusal as refusal:
        return refusal
    if ticket.short_for:
        allowed = book.rules.given.short_sales
        if allowed == "none" or (allowed == "enabled" and not book.membership.may_short):
            return inbox.refusal("short_not_listed" if allowed == "none" else "short_not_enabled")
    return None


def _skip(book: Book, ticket: Ticket, now: datetime, venue_id: int | None, silent: Collection[int]) -> str:
    if venue_id and book.venue.id != venue_id:
        return Skip.UNNAMED
    if book.membership.is_suspended:
        return Skip.MEMBER
    if book.phase == "suspended":
        return Skip.SUSPENDED
    if book.listing.partition_id in silent:
        return Skip.SILENT
    if _for(book, ticket).type not in TAKEN_IN.get(book.phase, ()) or (
        ticket.tif != "day" and book.phase != "continuous"
    ):
        return Skip.PHASE
    if not book.is_within_hours(now):
        return Skip.PHASE
    return Skip.TERMS if objection(book, ticket) else ""


def can_take(market: Market, ticket: Ticket, *, now: datetime, venue_id: int | None, silent: Collection[int]) -> bool:
    return any(not _skip(book, ticket, now, venue_id, silent) for book in market)


def _steps(books: list[plan.Book], ticket: Ticket, terms: dict[str, Any], may_sweep: bool) -> list[plan.Step]:
    if ticket.type in _SWEEPS and (ticket.tif == "fok" or not may_sweep):
        return [plan.whole(books, **terms)]
    is_taker = ticket.type in (*_SWEEPS, "dynamic_short") or ticket.mode == "active"
    if not (steps := plan.sweep(books, **terms) if is_taker else []):
        return [plan.passive(books, qty=ticket.qty, draw=terms["draw"])]
    if ticket.type not in _SWEEPS:
        return [steps[0]._replace(qty=ticket.qty, price=None)]
    return plan.merged(steps) if ticket.short_for else steps


def route(
    market: Market,
    ticket: Ticket,
    *,
    bound: Decimal,
    now: datetime,
    venue_id: int | None = None,
    silent: Collection[int] = (),
    may_sweep: bool = True,
) -> list[Route]:
    """Empty if no venue can take it now. `bound` is the worst price at which it may trade.

    Only what can trade now is sent while there is any, so the passive rest never meets a worse price first.
    """
    skips = {book.venue.code: _skip(book, ticket, now, venue_id, silent) for book in market}
    if not (usable := {book.venue.code: book for book in market if not skips[book.venue.code]}):
        return []
    listing, sign = market.main.listing, 1 if ticket.side == "buy" else -1
    known = market.main.weights_on(listing.security_id, day_of(now)) if len(skips) > 1 else {}
    weight = {b.venue.code: Fraction(known.get(b.venue.id, 0)) if known else Fraction(1, len(skips)) for b in market}
    books = [plan.Book(code, weight[code], book.facing(sign)) for code, book in usable.items()]
    draw = Fraction(1 + secrets.randbelow(_DRAWS), _DRAWS)
    if len(books) == 1:
        steps = [plan.Step(books[0].venue, ticket.qty, Why.NAMED if venue_id else Why.ONLY)]
    else:
        steps = _steps(
            books, ticket, {"sign": sign, "qty": ticket.qty, "bound": units(bound, 4), "draw": draw}, may_sweep
        )
    chances = plan.odds(books)

    def kept(book: Book) -> dict[str, Any]:
        code = book.venue.code
        depth = {side: [dict(level) for level in book.quote[side][:_LEVELS_KEPT]] for side in ("bids", "asks")}
        odds = {"weight": f"{rounded(weight[code], 6)}", "chance": f"{rounded(chances.get(code, Fraction(0)), 6)}"}
        return {"venue": code, "phase": book.phase, "last": book.quote["last"], "skip": skips[code], **depth, **odds}

    decision = hot.new(
        Decision,
        organisation_id=market.main.membership.organisation_id,
        security_id=listing.security_id,
        at=now,
        side=ticket.side,
        qty=ticket.qty,
        bound=bound,
        books=[kept(book) for book in market],
        draw=rounded(draw, 9),
    )
    hot.insert(decision)
    routes = []
    for step in steps:
        book = usable[step.venue]
        if step.price is None:
            sent = _for(book, ticket)
        else:
            book.take(sign, step.price, step.qty)
            sent = Ticket(
                side=ticket.side, qty=step.qty, price=scaled(step.price, 4), tif="ioc", short_for=ticket.short_for
            )
        routes.append(Route(book, sent, step.why, step.price is not None, decision))
    return routes
