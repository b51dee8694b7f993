"""Decides where volume goes, and keeps the proof. The caller sends it."""

import secrets
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from msgspec.structs import replace

from apps.core.calendar import day_of
from apps.core.money import rounded, scaled, units
from apps.core.refusals import Refusal
from apps.exchange.engine.admission import TAKEN_IN
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import inbox, orders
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


def _adapt_to_phase(book: Book, ticket: Ticket) -> Ticket:
    """Returns the ticket as a book would take it now. In an auction, a market order is a limit at its protection."""
    is_call = book.phase in ("preopen", "auction")
    return replace(ticket, type="limit") if is_call and ticket.type == "market_protected" else ticket


def find_objection(book: Book, ticket: Ticket) -> Refusal | None:
    """Returns a book's objection to a ticket's terms themselves, whatever its phase."""
    try:
        orders.build_command(book.membership.organisation_id, book.listing, ticket, book.rules)
    except Refusal as refusal:
        return refusal
    if ticket.short_for:
        allowed = book.rules.given.short_sales
        if allowed == "none" or (allowed == "enabled" and not book.membership.may_short):
            return inbox.refusal("short_not_listed" if allowed == "none" else "short_not_enabled")
    return None


def _find_reason_to_skip(
    book: Book, ticket: Ticket, now: datetime, venue_id: int | None, silent: Collection[int]
) -> str:
    if venue_id and book.venue.id != venue_id:
        return Skip.UNNAMED
    if book.membership.is_suspended:
        return Skip.MEMBER
    if book.phase == "suspended":
        return Skip.SUSPENDED
    if book.listing.partition_id in silent:
        return Skip.SILENT
    if _adapt_to_phase(book, ticket).type not in TAKEN_IN.get(book.phase, ()) or (
        ticket.tif != "day" and book.phase != "continuous"
    ):
        return Skip.PHASE
    if not book.is_within_hours(now):
        return Skip.PHASE
    return Skip.TERMS if find_objection(book, ticket) else ""


def can_take(market: Market, ticket: Ticket, *, now: datetime, venue_id: int | None, silent: Collection[int]) -> bool:
    return any(not _find_reason_to_skip(book, ticket, now, venue_id, silent) for book in market)


def _list_levels(book: Book, ticket: Ticket, *, with_unpriced: bool) -> list[plan.Level]:
    """Returns the visible prices that this order is allowed to take there, best first."""
    levels = book.facing(ticket.sign, with_unpriced=with_unpriced)
    if not ticket.short_for:
        return levels
    lowest = book.lowest_short_price
    return [level for level in levels if lowest and level[0] >= lowest]


def _takes_price(book: Book, ticket: Ticket) -> bool:
    """Says whether the price rule lets a short sale be entered there on its own terms."""
    if not (ticket.short_for and ticket.price):
        return True
    lowest = book.lowest_short_price
    return lowest is not None and units(ticket.price, 4) >= lowest


def _plan_steps(books: list[plan.Book], ticket: Ticket, terms: dict[str, Any], homes: set[str]) -> list[plan.Step]:
    """Shares an order among several books. `homes` are the venues that would accept it on its own terms."""
    on_own_terms = [book for book in books if book.venue in homes] or books
    if ticket.type in _SWEEPS and ticket.tif == "fok":
        return [plan.whole(on_own_terms, **terms)]
    is_taker = ticket.type in (*_SWEEPS, "dynamic_short") or ticket.mode == "active"
    if is_taker and (steps := plan.sweep(books, **terms)):
        return plan.merged(steps) if ticket.short_for else steps
    if len(on_own_terms) == 1:
        return [plan.Step(on_own_terms[0].venue, ticket.qty, Why.ONLY)]
    return [plan.passive(on_own_terms, qty=ticket.qty, draw=terms["draw"])]


def _weigh_venues(market: Market, now: datetime) -> dict[str, Fraction]:
    count = len(market.books)
    known = market.main.weights_on(market.main.listing.security_id, day_of(now)) if count > 1 else {}
    return {book.venue.code: Fraction(known.get(book.venue.id, 0)) if known else Fraction(1, count) for book in market}


def _describe_book(book: Book, ticket: Ticket, *, skip: str, weight: Fraction, chance: Fraction) -> dict[str, Any]:
    """Returns what the proof keeps of one venue."""
    kept = {
        "venue": book.venue.code,
        "phase": book.phase,
        "last": book.quote["last"],
        "skip": skip,
        **{side: [dict(level) for level in book.quote[side][:_LEVELS_KEPT]] for side in ("bids", "asks")},
        "weight": f"{rounded(weight, 6)}",
        "chance": f"{rounded(chance, 6)}",
    }
    if ticket.short_for and book.lowest_short_price:
        kept["lowest_short_price"] = book.quote["lowest_short_price"]
    return kept


def _make_route(book: Book, ticket: Ticket, step: plan.Step, decision: Decision) -> Route:
    if step.price is None:
        return Route(book, _adapt_to_phase(book, ticket), step.why, False, decision)
    book.take(ticket.sign, step.price, step.qty)
    take = Ticket(side=ticket.side, qty=step.qty, price=scaled(step.price, 4), tif="ioc", short_for=ticket.short_for)
    return Route(book, take, step.why, True, decision)


def route_ticket(
    market: Market,
    ticket: Ticket,
    *,
    bound: Decimal,
    now: datetime,
    venue_id: int | None,
    silent: Collection[int],
    with_unpriced: bool,
) -> list[Route]:
    """Decides where a ticket goes, and stores the decision. Returns no route if no venue can take it now.

    `bound` is the worst price at which it may trade. Only what can trade now is sent while there is any, so the
    passive rest never meets a worse price first. Without `with_unpriced`, resting market orders are not
    counted on.
    """
    skips = {book.venue.code: _find_reason_to_skip(book, ticket, now, venue_id, silent) for book in market}
    usable = {book.venue.code: book for book in market if not skips[book.venue.code]}
    if not usable:
        return []
    if ticket.short_for and any(book.lowest_short_price for book in usable.values()):
        banned = [code for code, book in usable.items() if not book.lowest_short_price]
        skips |= dict.fromkeys(banned, Skip.PHASE)
        usable = {code: book for code, book in usable.items() if code not in banned}
    weights = _weigh_venues(market, now)
    books = [
        plan.Book(code, weights[code], _list_levels(book, ticket, with_unpriced=with_unpriced))
        for code, book in usable.items()
    ]
    draw = Fraction(1 + secrets.randbelow(_DRAWS), _DRAWS)
    terms: dict[str, Any] = {
        "sign": ticket.sign,
        "qty": ticket.qty,
        "bound": units(bound, 4),
        "draw": draw,
    }
    if len(books) == 1:
        steps = [plan.Step(books[0].venue, ticket.qty, Why.NAMED if venue_id else Why.ONLY)]
    else:
        homes = {code for code, book in usable.items() if _takes_price(book, ticket)}
        steps = _plan_steps(books, ticket, terms, homes)
    chances = plan.odds(books)
    decision = Decision(
        organisation_id=market.main.membership.organisation_id,
        security_id=market.main.listing.security_id,
        at=now,
        side=ticket.side,
        qty=ticket.qty,
        bound=bound,
        books=[
            _describe_book(book, ticket, skip=skip, weight=weights[code], chance=chances.get(code, Fraction(0)))
            for book, (code, skip) in zip(market, skips.items(), strict=True)
        ],
        draw=rounded(draw, 9),
    )
    if ticket.tif == "fok" and ticket.type in _SWEEPS and len(books) > 1:
        titles, value = plan.add_up(plan.sweep(books, **terms))
        decision.split_qty = titles
        decision.split_value = scaled(value, 4)
    decision.save()
    return [_make_route(usable[step.venue], ticket, step, decision) for step in steps]
