"""From yield to price and back. A note of several payments follows Banco de México's method for Bonos M."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from apps.core.money import rounded
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules import fixings
from apps.notes.rules.arithmetic import PRECISE, YEAR, round_half_up, to_decimal
from apps.notes.rules.fixings import Projection
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.periods import Period
from apps.rates.rules.market import OLDEST_VALUE, MissingValue

YIELD_PLACES = 4
LOWEST_YIELD = Decimal(-90)
HIGHEST_YIELD = Decimal(1000)
_CLOSE_ENOUGH = Decimal("1e-11")
_MOST_STEPS = 200


class Flow(NamedTuple):
    """A payment still to come, for a title and in the note's currency. A floating one may be projected."""

    period: Period
    rate: Decimal
    interest: Decimal
    # How its fixing compounds when every value is the same.
    window: tuple[int, ...]


@dataclass(frozen=True)
class Quote:
    """A title's price, in the note's currency. `rate` is the yield, or a floating note's spread."""

    clean: Decimal
    accrued: Decimal
    rate: Decimal
    discount_rate: Decimal | None = None


class Pricer:
    """Prices one note for one settlement date. A call that is still to come is left out."""

    def __init__(self, note: Note, settles_on: date) -> None:
        terms = note.terms
        if settles_on < terms.issue_date:
            message = _("The note is issued on %(day)s, and has no price before then.")
            raise Refusal("before_issue", message, attr="on", day=terms.issue_date)
        self.note = note.as_of(settles_on)
        self.terms = terms
        self.settles_on = settles_on
        if settles_on >= terms.maturity_date or self.note.find_period(settles_on) is None:
            message = _("The note matures on %(day)s, and has no price from then on.")
            raise Refusal("matured", message, attr="on", day=min(terms.maturity_date, self.note.redeemed_on))
        self.is_by_spread = terms.is_floating
        self.projection = self._project() if terms.is_floating else None

    def _project(self) -> Projection:
        series = self.note.series
        latest = series.find_latest(self.settles_on - timedelta(days=1))
        if latest is None:
            message = _("There is no value of %(series)s before %(day)s, so the note has no price.")
            raise Conflict("reference_too_old", message, series=str(series), day=self.settles_on)
        if self.settles_on - latest.day > OLDEST_VALUE:
            message = _("The latest value of %(series)s is of %(day)s. A price needs one at most 7 days old.")
            raise Conflict("reference_too_old", message, series=str(series), day=latest.day)
        return Projection(latest, self.settles_on)

    @cached_property
    def accrued(self) -> Fraction:
        return self.note.accrue(self.settles_on, self.projection)

    @cached_property
    def flows(self) -> list[Flow]:
        with localcontext(PRECISE):
            return list(self._list_flows())

    def _list_flows(self) -> Iterator[Flow]:
        note, calendar = self.note, self.note.market.calendar
        flat_fixings = self._make_flat_fixings(Decimal(0))
        is_wholly_projected = False
        for period in note.periods:
            if period.ends <= self.settles_on:
                continue
            window = fixings.measure_window(self.terms, calendar, period.starts, period.ends) if self.projection else ()
            if is_wholly_projected:
                rate = fixings.add_spread(self.terms, flat_fixings(window))
            else:
                fixing = note.fix(period, projection=self.projection)
                if fixing.gap:
                    raise MissingValue(fixing.gap)
                assert fixing.rate is not None
                rate = fixing.rate
                is_wholly_projected = bool(fixing.observations) and fixing.observations[-1].is_projected
            yield Flow(period, rate, period.face * rate * period.days / YEAR, window)

    def _make_flat_fixings(self, added: Decimal) -> Callable[[tuple[int, ...]], Decimal]:
        """Returns what gives a window's fixing if every value is the latest plus `added`. Most windows are alike."""
        known: dict[tuple[int, ...], Decimal] = {}

        def fix_flat(window: tuple[int, ...]) -> Decimal:
            if window not in known:
                assert self.projection
                value = self.projection.latest.figure + added
                known[window] = fixings.combine(self.terms, self.note.series, [(value, days) for days in window])
            return known[window]

        return fix_flat

    def _list_yields(self, rate: Decimal) -> list[Decimal]:
        """Returns the yield that discounts each flow."""
        if not self.is_by_spread:
            return [rate] * len(self.flows)
        if self.terms.quoting == "compounded":
            fix_flat = self._make_flat_fixings(rate)
            return [fix_flat(flow.window) for flow in self.flows]
        fix_flat = self._make_flat_fixings(Decimal(0))
        return [fix_flat(flow.window) + rate for flow in self.flows]

    def discount(self, rate: Decimal) -> Decimal | None:
        """Returns the dirty price, unrounded. A rate so far below zero that it loses everything has none."""
        with localcontext(PRECISE):
            current, *later = zip(self.flows, self._list_yields(rate), strict=True)
            value = Decimal(0)
            for flow, period_yield in reversed(later):
                growth = 1 + period_yield * flow.period.days / YEAR
                if growth <= 0:
                    return None
                value = (value + flow.interest + flow.period.principal) / growth
            flow, period_yield = current
            value += flow.interest + flow.period.principal
            days_left = (flow.period.ends - self.settles_on).days
            is_simple = self.terms.period_count == 1 or days_left == flow.period.days
            growth = 1 + period_yield * (days_left if is_simple else flow.period.days) / YEAR
            if growth <= 0:
                return None
            return value / (growth if is_simple else growth ** (Decimal(days_left) / flow.period.days))

    def find_clean(self, rate: Decimal, places: int = PRICE_PLACES) -> Decimal:
        """Returns the clean price at a yield, or at a floating note's spread."""
        dirty = self.discount(rate) if LOWEST_YIELD <= rate <= HIGHEST_YIELD else None
        if dirty is None or dirty <= to_decimal(self.accrued):
            raise Refusal("no_price", _("A rate of %(rate)s gives no price over this term."), rate=f"{rate:f}")
        return round_half_up(PRECISE.subtract(dirty, to_decimal(self.accrued)), places)

    def find_rate(self, clean: Decimal, places: int = YIELD_PLACES) -> Decimal | None:
        """Returns the yield, or the spread, of a clean price. None if it is below −90% or above 1,000%."""
        with localcontext(PRECISE):
            dirty = clean + to_decimal(self.accrued)
            guess = self.terms.rate if self.is_by_spread else self.flows[0].rate
            rate = solve(self.discount, dirty, guess) if clean > 0 else None
        return None if rate is None else round_half_up(rate, places)

    def quote_rate(self, rate: Decimal) -> Quote:
        return self._quote(self.find_clean(rate), rate)

    def quote_price(self, clean: Decimal) -> Quote:
        rate = self.find_rate(clean)
        if rate is None:
            raise Refusal("no_yield", _("This price gives no yield from −90%% to 1,000%%."), attr="price")
        return self._quote(clean, rate)

    def _quote(self, clean: Decimal, rate: Decimal) -> Quote:
        discount_rate = None
        if self.terms.is_discounted:
            days_left = (self.flows[0].period.ends - self.settles_on).days
            [full_yield] = self._list_yields(rate)
            discount_rate = round_half_up(full_yield / (1 + full_yield * days_left / YEAR), YIELD_PLACES)
        return Quote(clean, rounded(self.accrued, PRICE_PLACES), rate, discount_rate)

    def find_cash(self, titles: int, clean: Decimal) -> int:
        """Returns the centavos that a buyer pays. The price and the accrued interest are each rounded once."""
        accrued = self.note.charge_accrued(self.settles_on, self.projection)
        return sum(self.note.convert(titles, each, self.settles_on) for each in (clean, accrued))


class YieldPricer(Pricer):
    """Discounts a floating note's projected payments at one yield, for those who compare it with a fixed rate."""

    def __init__(self, note: Note, settles_on: date) -> None:
        super().__init__(note, settles_on)
        self.is_by_spread = False


def solve(worth: Callable[[Decimal], Decimal | None], target: Decimal, guess: Decimal) -> Decimal | None:
    """Finds the rate at which a falling `worth` meets its target, by secants kept inside a shrinking bracket."""
    low, high = LOWEST_YIELD, HIGHEST_YIELD
    earlier: tuple[Decimal, Decimal] | None = None
    rate = guess
    for step in range(_MOST_STEPS):
        value = worth(rate)
        if value is None or value > target:
            low = rate
        else:
            high = rate
        following = rate + (1 if rate == low else -1)
        if value is not None:
            # The logarithm of a price is nearly a straight line, but a reciprocal is as good and far cheaper.
            miss = target / value - 1
            if abs(miss) < _CLOSE_ENOUGH:
                return rate
            if earlier and miss != earlier[1]:
                following = rate - miss * (rate - earlier[0]) / (miss - earlier[1])
            earlier = (rate, miss)
        if high - low < _CLOSE_ENOUGH:
            return None
        is_crawling = step % 8 == 7
        rate = following if low < following < high and not is_crawling else (low + high) / 2
    return None
