"""What the engine says happened."""

from typing import Any

from msgspec import Struct

from apps.exchange.engine.commands import Id


class Event(Struct, tag_field="event", omit_defaults=True, gc=False):
    pass


class Accepted(Event, tag="accepted"):
    id: Id
    folio: int


class Rejected(Event, tag="rejected"):
    id: Id | None
    reason: str
    field: str | None = None
    detail: str | None = None


class Trade(Event, tag="trade"):
    """`kind` is `lit`, `auction`, `midpoint`, `at_close`, `day_average`, `after_close`, or that of a `cross`."""

    buy: Id
    sell: Id
    qty: int
    price: str
    symbol: str
    number: int
    at: str | None
    kind: str
    sets_price: bool
    cross: bool
    short: str | None = None
    buyer: Id | None = None
    seller: Id | None = None


class Cancelled(Event, tag="cancelled"):
    id: Id
    qty: int
    reason: str


class Amended(Event, tag="amended"):
    """`terms` are all that it now has, changed or not."""

    id: Id
    folio: int
    qty: int
    terms: dict[str, Any]


class Moved(Event, tag="moved"):
    """The engine repriced the order, or refilled its peak."""

    id: Id
    folio: int
    price: str | None


class PhaseChanged(Event, tag="phase"):
    symbol: str
    phase: str
    cause: str | None = None
    until: str | None = None


class Uncrossed(Event, tag="auction"):
    """With no price, the auction was void."""

    symbol: str
    price: str | None
    qty: int


class Closed(Event, tag="close"):
    symbol: str
    price: str
    day_average: str


class Adjusted(Event, tag="adjusted"):
    symbol: str
    price: str


class Busted(Event, tag="busted"):
    symbol: str
    number: int


class Book(Event, tag="book"):
    symbol: str
    phase: str
    last: str
    indicative: str | None
    bids: list[dict[str, Any]]
    asks: list[dict[str, Any]]
