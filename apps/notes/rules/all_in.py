"""The all-in cost of an issue: the yield at which the note's payments are worth what the issuer is left with."""

from decimal import Decimal, localcontext
from functools import lru_cache, partial

from apps.core.money import scaled
from apps.notes.rules.arithmetic import PRECISE, YEAR, round_half_up, to_decimal
from apps.notes.rules.issues import RATE_PLACES, CouponPrices
from apps.notes.rules.pricing import YIELD_PLACES, solve


class AllIn:
    """Gives what `YieldPricer` would, fast enough to do it for each rung of a ladder.

    `note_rate` is in millionths of a point. `net` is what one title leaves the issuer, accrued interest included and
    in the note's currency. A floating note's reference is taken to stay where it is.
    """

    def __init__(self, prices: CouponPrices) -> None:
        self.prices = prices
        # Most rungs stay as they were when an amount is typed or a bid arrives.
        self.find_yield = lru_cache(maxsize=1024)(self._solve_yield)
        flows = prices.flat.flows
        self._days = [flow.period.days for flow in flows]
        self._days_left = (flows[0].period.ends - prices.conditions.settles_on).days
        self._is_simple = prices.note.terms.period_count == 1 or self._days_left == self._days[0]
        with localcontext(PRECISE):
            self._lines = [
                (flat.interest + flat.period.principal, raised.interest - flat.interest)
                for flat, raised in zip(flows, prices.raised.flows, strict=True)
            ]

    def _solve_yield(self, note_rate: int, net: Decimal) -> Decimal | None:
        """Returns None if nothing is left, or if the yield is below −90% or above 1,000%."""
        if net <= 0:
            return None
        with localcontext(PRECISE):
            guess = self.prices.flat.flows[0].rate + (0 if self.prices.has_own_rate else scaled(note_rate, RATE_PLACES))
            found = solve(partial(self._discount, self._list_payments(note_rate)), net, guess)
        return None if found is None else round_half_up(found, YIELD_PLACES)

    def find_spread(self, note_rate: int, net: Decimal) -> Decimal | None:
        """Returns the same as a spread over a floating note's reference. A fixed rate has none."""
        if not self.prices.note.terms.is_floating:
            return None
        pricer = self.prices.get_pricer(note_rate)
        return pricer.find_rate(PRECISE.subtract(net, to_decimal(pricer.accrued)))

    def _list_payments(self, note_rate: int) -> list[Decimal]:
        if self.prices.is_floored(note_rate):
            return [flow.interest + flow.period.principal for flow in self.prices.get_pricer(note_rate).flows]
        points = scaled(note_rate, RATE_PLACES)
        return [base + slope * points for base, slope in self._lines]

    def _discount(self, payments: list[Decimal], rate: Decimal) -> Decimal | None:
        # A long note's periods have only a few different lengths.
        growths = {days: 1 + rate * days / YEAR for days in {*self._days, self._days_left}}
        if min(growths.values()) <= 0:
            return None
        shrinks = {days: 1 / growth for days, growth in growths.items()}
        value = Decimal(0)
        for payment, days in zip(payments[:0:-1], self._days[:0:-1], strict=True):
            value = (value + payment) * shrinks[days]
        value += payments[0]
        if self._is_simple:
            return value * shrinks[self._days_left]
        return value * shrinks[self._days[0]] ** (Decimal(self._days_left) / self._days[0])
