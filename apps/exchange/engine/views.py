"""Reads of an instrument. They change nothing."""

from itertools import islice
from typing import Any

from apps.exchange.engine import auction, events
from apps.exchange.engine.book import BookOrder, Side
from apps.exchange.engine.instrument import CALLS, Instrument
from apps.exchange.engine.units import HIGHEST, optional_text, price_text, time_text

DEPTH = 10


def _indicative(instrument: Instrument) -> str | None:
    cross = auction.indicative(instrument) if instrument.phase in CALLS else None
    return price_text(cross.price) if cross else None


def whole_book(instrument: Instrument) -> events.Book:
    """With ids and hidden volume, so for `cebur replay` alone."""

    def rows(side: Side) -> list[dict[str, Any]]:
        return [
            {
                "id": o.id,
                "price": optional_text(o.price),
                "visible": o.shown,
                "hidden": o.qty - o.shown,
                "folio": o.folio,
            }
            for o in side.orders()
        ]

    last = price_text(instrument.last)
    sides = (rows(instrument.bids), rows(instrument.asks))
    return events.Book(instrument.symbol, instrument.phase, last, _indicative(instrument), *sides)


def quote(instrument: Instrument) -> dict[str, Any]:
    """What every member may know. An auction's volume is left out, since it would give hidden volume away."""

    def depth(side: Side) -> list[dict[str, Any]]:
        return [{"price": optional_text(level.price), "qty": level.shown} for level in islice(side, DEPTH)]

    rules = instrument.rules
    return {
        "phase": instrument.phase,
        "is_halted": instrument.is_halted,
        "auction_ends_at": time_text(instrument.call_ends) if instrument.call_ends else None,
        "last": price_text(instrument.last),
        "reference": price_text(instrument.reference),
        "closing": optional_text(instrument.closing),
        "indicative": _indicative(instrument),
        "volume": instrument.volume,
        "based_on": instrument.marks.based_on,
        "adjusted_after": instrument.marks.adjusted_after,
        "low_limit": price_text(rules.ceiling(instrument.low)) if instrument.low > 0 else None,
        "high_limit": price_text(rules.floor(instrument.high)) if instrument.high < HIGHEST else None,
        "lowest_short_price": None if instrument.is_short_banned else price_text(instrument.lowest_short_price()),
        "bids": depth(instrument.bids),
        "asks": depth(instrument.asks),
    }


def terms(order: BookOrder) -> dict[str, Any]:
    """As its member gave them."""
    return {
        "price": optional_text(order.start or (order.price if order.type == "limit" else order.bound)),
        "limit": optional_text(order.bound) if order.start else None,
        "min_qty": order.min_qty or None,
        "until": time_text(order.until) if order.until else None,
        "short_for": order.short or "",
    }
