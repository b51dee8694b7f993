"""An instrument's books, as one member can reach them at one moment."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from apps.core.calendar import BankCalendar, day_of
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.units import read_price
from apps.exchange.models import Listing, Membership, Quote, Venue
from apps.exchange.queries import market, supervision
from apps.exchange.rules.session import Bell, Special, bell, session_day
from apps.routing.queries import weights
from apps.routing.rules.plan import Level

Prices = dict[str, Any]
_MEMBERSHIPS = "SELECT * FROM exchange_membership WHERE organisation_id = %s AND is_active"
_LISTINGS = """
    SELECT l.*, q.data::text AS quote_text FROM exchange_listing l JOIN exchange_quote q ON q.listing_id = l.id
    WHERE l.security_id = ANY (%s) AND NOT l.is_delisted ORDER BY l.id
"""


@dataclass
class Book:
    listing: Listing
    membership: Membership
    quote: dict[str, Any]
    hours_on: supervision.HoursOn
    weights_on: Callable[[int, date], Mapping[int, Decimal]]

    @property
    def venue(self) -> Venue:
        return self.listing.venue

    @property
    def phase(self) -> str:
        return self.quote["phase"]

    @cached_property
    def rules(self) -> Rules:
        return market.rules_of(self.listing)

    def best(self, side: str) -> Decimal | None:
        return next((Decimal(level["price"]) for level in self.quote[side] if level["price"]), None)

    @property
    def lowest_short_price(self) -> int | None:
        """None while short sales are banned here."""
        lowest = self.quote["lowest_short_price"]
        return read_price(lowest) if lowest else None

    def facing(self, sign: int, *, with_unpriced: bool = True) -> list[Level]:
        """Returns the other side's levels, best first. A resting order with no price counts at the last one."""
        levels: dict[int, int] = {}
        for level in self.quote["asks" if sign > 0 else "bids"] if self.phase == "continuous" else ():
            if not (level["price"] or with_unpriced):
                continue
            price = read_price(level["price"] or self.quote["last"])
            levels[price] = levels.get(price, 0) + level["qty"]
        return sorted((level for level in levels.items() if level[1]), key=lambda level: sign * level[0])

    def take(self, sign: int, price: int, qty: int) -> None:
        """Takes volume off a level, so that the next order of this moment does not count on it."""
        for level in self.quote["asks" if sign > 0 else "bids"]:
            if read_price(level["price"] or self.quote["last"]) == price:
                taken = min(qty, level["qty"])
                level["qty"] -= taken
                qty -= taken

    def bell_on(self, day: date) -> Bell:
        own = self.hours_on(day).get((self.venue.id, ""))
        return bell(day, self.venue.hours, Special(own.opens, own.closes) if own else Special())

    def is_within_hours(self, now: datetime) -> bool:
        own = self.hours_on(day_of(now)).get((self.venue.id, self.listing.kind))
        return own is None or own.admits(now)

    def session(self, now: datetime, calendar: BankCalendar, *, after_close: bool = False) -> Bell:
        """Returns the session that is on, or else the next."""
        hours = self.venue.hours
        day = session_day(now, hours)
        while True:
            if hours.is_always_open or calendar.is_business_day(day):
                found = self.bell_on(day)
                if now < (found.ends if after_close else found.closes):
                    return found
            day += timedelta(days=1)


@dataclass
class Market:
    books: list[Book]

    def __iter__(self) -> Iterator[Book]:
        return iter(self.books)

    def __bool__(self) -> bool:
        return bool(self.books)

    @property
    def main(self) -> Book:
        """The one with most volume today, whose last price is the instrument's."""
        return max(self.books, key=lambda book: book.quote["volume"])

    @property
    def last(self) -> Decimal:
        return Decimal(self.main.quote["last"])

    @property
    def trading(self) -> list[Book]:
        return [book for book in self.books if book.phase == "continuous"]

    @property
    def bid(self) -> Decimal | None:
        return max(filter(None, (book.best("bids") for book in self.trading)), default=None)

    @property
    def ask(self) -> Decimal | None:
        return min(filter(None, (book.best("asks") for book in self.trading)), default=None)

    def list_books(self, venue_id: int | None) -> list[Book]:
        """Returns the book on this venue, if there is one, or with no venue every book."""
        return [book for book in self.books if venue_id in (None, book.venue.id)]

    def find_book(self, listing_id: int) -> Book | None:
        return next((book for book in self.books if book.listing.id == listing_id), None)

    def find_venue(self, code: str) -> Venue | None:
        return next((book.venue for book in self.books if book.venue.code == code.upper()), None)

    def prices(self) -> Prices:
        """Returns each venue's phase and prices, as an instruction and an event keep them."""
        found = {}
        for book in self.books:
            bid = book.best("bids")
            ask = book.best("asks")
            found[book.venue.code] = {
                "phase": book.phase,
                "last": book.quote["last"],
                "bid": f"{bid:f}" if bid else None,
                "ask": f"{ask:f}" if ask else None,
            }
        return found


class Markets:
    """The markets that one member can reach. It reads each once, so use one for a single transaction or page."""

    def __init__(self, organisation_id: int) -> None:
        self.organisation_id = organisation_id
        self._known: dict[int, Market] = {}
        self._hours_on = cache(supervision.hours_on)
        self._weights_on = cache(weights.in_force)

    @cached_property
    def _memberships(self) -> dict[int, Membership]:
        """The member's active memberships, by venue."""
        memberships = list(Membership.objects.raw(_MEMBERSHIPS, [self.organisation_id]))
        venues = {venue.id: venue for venue in Venue.objects.raw("SELECT * FROM exchange_venue")}
        for membership in memberships:
            membership.venue = venues[membership.venue_id]
        return {membership.venue_id: membership for membership in memberships}

    def load(self, security_ids: Collection[int]) -> None:
        """Reads these securities' books at once."""
        for security_id in security_ids:
            self._known[security_id] = Market([])
        listings: Iterable[Any] = Listing.objects.raw(_LISTINGS, [list(security_ids)])
        for listing in listings:
            if membership := self._memberships.get(listing.venue_id):
                listing.venue = membership.venue
                listing.quote = Quote(listing=listing, data=json.loads(listing.quote_text))
                book = Book(listing, membership, listing.quote.data, self._hours_on, self._weights_on)
                self._known[listing.security_id].books.append(book)

    def of(self, security_id: int) -> Market:
        if security_id not in self._known:
            self.load([security_id])
        return self._known[security_id]
