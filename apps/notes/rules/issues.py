"""What the winners of an auction pay for a note, by the Bases' formula or by its coupons.

A book is priced at many rates, so rates here are whole millionths of a point, and prices whole units of their last
decimal. `note_rate` is what the note will carry, and `paid_rate` what a winner earns. Neither includes a reference.
"""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple, Protocol

from apps.core.money import FACE_VALUE, divide_half_up, rate_text, rounded, scaled
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.arithmetic import PRECISE, to_decimal
from apps.notes.rules.bases import repay_at_maturity
from apps.notes.rules.conditions import Conditions
from apps.notes.rules.fixings import Projection
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.periods import Call
from apps.notes.rules.pricing import Pricer
from apps.rates.rules.market import Value

RATE_PLACES = 6
HIGHEST_PRICE = 10**6
_POINT = 10**RATE_PLACES
_PLACES = 24
# Added before rounding, so that a true half is not taken for 0.4999…
_NOISE = 10**4


class IssuePrices(Protocol):
    def find_clean(self, *, note_rate: int, paid_rate: int, places: int) -> int:
        """Returns a title's clean price, in the note's currency."""

    def charge_accrued(self, note_rate: int) -> Fraction:
        """Returns the accrued interest that a winner pays for a title."""

    def add_payments(self, note_rate: int) -> Fraction:
        """Returns all that a title is still to be paid, if the reference stays where it is."""


def charge(titles: Iterable[int], pesos: int, divisor: int) -> list[int]:
    """Returns each buyer's centavos at `pesos / divisor` a title, rounded half up."""
    doubled = 200 * pesos
    doubled_divisor = 2 * divisor
    return [(count * doubled + divisor) // doubled_divisor for count in titles]


def _no_price(rate: int) -> Refusal:
    message = _("A rate of %(rate)s gives no price over this term. Strike that bid out.")
    return Refusal("no_price", message, rate=rate_text(scaled(rate, RATE_PLACES)))


class BasesPrices:
    """Treats all interest as paid at maturity, so nothing has accrued."""

    def __init__(self, *, is_discounted: bool, days: int, reference_rate: Decimal) -> None:
        self.is_discounted = is_discounted
        self.days = days
        self.reference_rate = reference_rate
        self._grow = cache(self._find_growth)

    def _find_growth(self, rate: int) -> tuple[int, int]:
        growth = repay_at_maturity(1, rate=self.reference_rate + scaled(rate, RATE_PLACES), days=self.days)
        if growth <= 0:
            raise _no_price(rate)
        return growth.as_integer_ratio()

    def find_clean(self, *, note_rate: int, paid_rate: int, places: int) -> int:
        growth, per_growth = self._grow(paid_rate)
        repaid, per_repaid = (1, 1) if self.is_discounted else self._grow(note_rate)
        return divide_half_up(FACE_VALUE * 10**places * repaid * per_growth, per_repaid * growth)

    def charge_accrued(self, note_rate: int) -> Fraction:
        return Fraction(0)

    def add_payments(self, note_rate: int) -> Fraction:
        return Fraction(FACE_VALUE) if self.is_discounted else FACE_VALUE * Fraction(*self._grow(note_rate))


class _AuctionPricer(Pricer):
    """Projects from the value that the auction was decided on, which may be older than a trade could use."""

    def __init__(self, note: Note, conditions: Conditions, reference_rate: Decimal) -> None:
        self.latest = Value(conditions.known_until, reference_rate)
        super().__init__(note, conditions.settles_on)

    def _project(self) -> Projection:
        return Projection(self.latest, self.settles_on)

    def add_payments(self) -> Fraction:
        return sum((Fraction(flow.interest) + Fraction(flow.period.principal) for flow in self.flows), Fraction(0))


class _Line(NamedTuple):
    """A clean price, in units of the 24th decimal, when the note's rate is zero and for each point more."""

    base: int
    slope: int


class CouponPrices:
    """Discounts the note's payments. A reopened note keeps its own rate, whatever `note_rate` is.

    At a weighted rate each cut-off gives the note another rate. Until a floating rate meets its floor of zero, every
    figure is a straight line in that rate. So each `paid_rate` is discounted only at two, whatever cut-offs are tried.
    """

    def __init__(self, conditions: Conditions, reference_rate: Decimal) -> None:
        self.conditions = conditions
        self.reference_rate = reference_rate
        self.note = conditions.build_note(reference_rate)
        self.has_own_rate = conditions.is_reopening or conditions.terms.is_discounted
        self.get_pricer = cache(self._make_pricer)
        self._line_at = cache(self._find_line)
        self.is_floored = cache(self._meets_floor)
        self._accrue_at = cache(self._accrue)
        self.flat = self.get_pricer(0)
        self.raised = self.flat if self.has_own_rate else self.get_pricer(_POINT)
        self._lowest_rate = min(flow.rate for flow in self.flat.flows)
        self._payments = self.flat.add_payments(), self.raised.add_payments()

    def _make_pricer(self, note_rate: int) -> _AuctionPricer:
        note = self.note
        if not self.has_own_rate:
            note = replace(note, terms=replace(note.terms, rate=scaled(note_rate, RATE_PLACES)))
        return _AuctionPricer(note, self.conditions, self.reference_rate)

    def _meets_floor(self, note_rate: int) -> bool:
        if self.has_own_rate or note_rate >= 0:
            return False
        accrued = _interpolate(self.flat.accrued, self.raised.accrued, note_rate)
        return accrued < 0 or self._lowest_rate + scaled(note_rate, RATE_PLACES) < 0

    def _discount(self, pricer: _AuctionPricer, paid_rate: int) -> int:
        dirty = pricer.discount(scaled(paid_rate, RATE_PLACES))
        if dirty is None or dirty > HIGHEST_PRICE:
            raise _no_price(paid_rate)
        return int(PRECISE.subtract(dirty, to_decimal(pricer.accrued)).scaleb(_PLACES, PRECISE))

    def _find_line(self, paid_rate: int) -> _Line:
        base = self._discount(self.flat, paid_rate)
        return _Line(base, 0 if self.has_own_rate else self._discount(self.raised, paid_rate) - base)

    def find_clean(self, *, note_rate: int, paid_rate: int, places: int) -> int:
        if self.is_floored(note_rate):
            exact = self._discount(self.get_pricer(note_rate), paid_rate)
        else:
            base, slope = self._line_at(paid_rate)
            exact = base + slope * note_rate // _POINT
        price = divide_half_up(exact + _NOISE, 10 ** (_PLACES - places))
        if price <= 0:
            raise _no_price(paid_rate)
        return price

    def _accrue(self, note_rate: int) -> Fraction:
        if self.is_floored(note_rate):
            accrued = self.get_pricer(note_rate).accrued
        else:
            accrued = _interpolate(self.flat.accrued, self.raised.accrued, note_rate)
        return Fraction(rounded(accrued, PRICE_PLACES)) if self.note.terms.rounds_accrued else accrued

    def charge_accrued(self, note_rate: int) -> Fraction:
        return self._accrue_at(note_rate)

    def add_payments(self, note_rate: int) -> Fraction:
        if self.is_floored(note_rate):
            return self.get_pricer(note_rate).add_payments()
        return _interpolate(*self._payments, note_rate)


def _interpolate(at_zero: Fraction, at_one: Fraction, rate: int) -> Fraction:
    return at_zero + (at_one - at_zero) * rate / _POINT


def find_called_face(note: Note, call: Call) -> Decimal:
    """Returns what a call repays of a title, in the note's currency."""
    before = replace(note, calls=[earlier for earlier in note.calls if earlier.day < call.day])
    return before.outstanding(call.day) - note.outstanding(call.day)
