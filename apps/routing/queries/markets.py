"""An instrument's books, as one member can reach them at one moment."""

from collections.abc import Callable, Collection, Iterator, Mapping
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
        """A resting order with no price trades at any, so it counts at the last one."""
        levels: dict[int, int] = {}
        for level in self.quote["asks" if sign > 0 else "bids"] if self.phase == "continuous" else ():
            if not (level["price"] or with_unpriced):
                continue
            price = read_price(level["price"] or self.quote["last"])
            levels[price] = levels.get(price, 0) + level["qty"]
        return sorted((level for level in levels.items() if level[1]), key=lambda level: sign * level[0])

    def take(self, sign: int, price: int, qty: int) -> None:
        """So that the next order of this moment does not count on the same volume."""
        for level in self.quote["asks" if sign > 0 else "bids"]:
            if read_price(level["price"] or self.quote["last"]) == price:
                level["qty"], qty = max(0, level["qty"] - qty), max(0, qty - level["qty"])

    def bell_on(self, day: date) -> Bell:
        own = self.hours_on(day).get((self.venue.id, ""))
        return bell(day, self.venue.hours, Special(own.opens, own.closes) if own else Special())

    def is_within_hours(self, now: datetime) -> bool:
        own = self.hours_on(day_of(now)).get((self.venue.id, self.listing.kind))
        return own is None or own.admits(now)

    def session(self, now: datetime, calendar: BankCalendar, *, after_close: bool = False) -> Bell:
        """The one that is on, or else the next."""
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

    def prices(self) -> Prices:
        """What each event keeps."""
        return {
            book.venue.code: {
                "phase": book.phase,
                "last": book.quote["last"],
                **{name: (best := book.best(f"{name}s")) and f"{best:f}" for name in ("bid", "ask")},
            }
            for book in self.books
        }


class Markets:
    """Reads each instrument once, so use one for a single transaction or page."""

    def __init__(self, organisation_id: int) -> None:
        self.organisation_id = organisation_id
        self._known: dict[int, Market] = {}
        self._hours_on = cache(supervision.hours_on)
        self._weights_on = cache(weights.in_force)
        self._listed: dict[int, list[Listing]] = {}

    @cached_property
    def _memberships(self) -> dict[int, Membership]:
        rows = Membership.objects.filter(organisation_id=self.organisation_id, is_active=True).select_related("venue")
        return {row.venue_id: row for row in rows}

    def _list(self, security_ids: Collection[int]) -> None:
        if missing := [one for one in security_ids if one not in self._listed]:
            self._listed |= {security_id: [] for security_id in missing}
            for listing in Listing.objects.filter(security__in=missing, is_delisted=False):
                if membership := self._memberships.get(listing.venue_id):
                    listing.venue = membership.venue
                    self._listed[listing.security_id].append(listing)

    def read_ahead(self, security_id: int, today: date) -> None:
        """All but the prices, for a caller that is about to take a lock."""
        self._list([security_id])
        self._hours_on(today)
        self._weights_on(security_id, today)

    def load(self, security_ids: Collection[int]) -> None:
        self._list(security_ids)
        self._known |= {security_id: Market([]) for security_id in security_ids}
        listings = {listing.id: listing for one in security_ids for listing in self._listed[one]}
        for quote in Quote.objects.filter(listing__in=listings).order_by("pk"):
            (listing := listings[quote.pk]).quote = quote
            book = Book(listing, self._memberships[listing.venue_id], quote.data, self._hours_on, self._weights_on)
            self._known[listing.security_id].books.append(book)

    def of(self, security_id: int) -> Market:
        if security_id not in self._known:
            self.load([security_id])
        return self._known[security_id]
