"""What an order may cost, and what a day's trading is charged. Amounts are centavos, and rates are percent."""

from decimal import Decimal
from fractions import Fraction
from math import ceil

from apps.core.money import centavos
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.units import HIGHEST, PESO


def charges(value: int, commission_pct: Decimal, iva_pct: Decimal) -> tuple[int, int]:
    """The commission on a value, and the IVA on that commission once rounded."""
    commission = centavos(value * Fraction(commission_pct) / 10_000)
    return commission, centavos(commission * Fraction(iva_pct) / 10_000)


def most_cost(pesos: Fraction, commission_pct: Decimal, iva_pct: Decimal) -> int:
    """Of a purchase, with every step rounded up."""
    value = ceil(100 * pesos)
    commission = ceil(value * Fraction(commission_pct) / 100)
    return value + commission + ceil(commission * Fraction(iva_pct) / 100)


def moved(price: Decimal, pct: Decimal, sign: int, rules: Rules) -> int:
    """A price moved by a signed percentage, and put on the tick without passing it."""
    exact = min(Fraction(HIGHEST), Fraction(price) * PESO * (100 + Fraction(pct)) / 100)
    return max(rules.small_tick, rules.floor(int(exact)) if sign > 0 else rules.ceiling(ceil(exact)))


def is_within(price: Decimal, last: Decimal, band_pct: Decimal) -> bool:
    return not band_pct or 100 * abs(price - last) <= band_pct * last
