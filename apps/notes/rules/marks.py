"""A price that was seen on one day, and what it makes a note worth on another."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from apps.core.money import rounded
from apps.core.refusals import Refusal
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.pricing import Pricer, YieldPricer

VENDOR, TRADE, PLACEMENT = "vendor", "trade", "placement"
# Of two prices of one day, the earlier in this list is the better.
SOURCES = (VENDOR, TRADE, PLACEMENT)
OLDEST_MARK = timedelta(days=30)


@dataclass(frozen=True)
class Mark:
    """`clean` is a title's, in the note's currency, for settlement on `settles_on`. It was seen on `day`.

    `rate` is its yield, or a floating note's spread.
    """

    note: Note
    source: str
    day: date
    settles_on: date
    clean: Decimal
    rate: Decimal
    known_yield: Decimal | None = None

    @property
    def spread(self) -> Decimal | None:
        return self.rate if self.note.terms.is_floating else None

    @cached_property
    def yield_rate(self) -> Decimal | None:
        """A floating note's rests on the reference of its day, and is None without it."""
        if not self.note.terms.is_floating:
            return self.rate
        if self.known_yield is not None:
            return self.known_yield
        try:
            return YieldPricer(self.note, self.settles_on).find_rate(self.clean)
        except Refusal:
            return None

    def is_too_old(self, today: date) -> bool:
        """Says whether it is too old to value a holding by."""
        return today - self.day > OLDEST_MARK

    def carry(self, pricer: Pricer) -> Decimal:
        """Returns the clean price for the pricer's day. It is the rate that holds, since a price runs to par."""
        return self.clean if pricer.settles_on == self.settles_on else pricer.find_clean(self.rate)


def mark_pesos(note: Note, source: str, day: date, settles_on: date, pesos: Decimal) -> Mark:
    """Returns the mark of a clean price in pesos. It refuses one that has no rate, or that lacks a value."""
    clean = rounded(Fraction(pesos) / Fraction(note.require_unit(settles_on)), PRICE_PLACES)
    return Mark(note, source, day, settles_on, clean, Pricer(note, settles_on).quote_price(clean).rate)
