"""Interest is actual/360, and rates are in percent."""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

YEAR = 36000
# Compounding and discounting are inexact, and work to this many digits.
PRECISE = Context(prec=34)
_NOISE = Decimal("1e-20")


def round_half_up(value: Decimal, places: int) -> Decimal:
    """Rounds an inexact result. Its last digits go first, so that a true half is not taken for 0.4999…"""
    settled = value.quantize(_NOISE, context=PRECISE) if value.adjusted() < 12 else value
    return settled.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, PRECISE) + 0


def simple_interest(amount: Decimal | Fraction | int, rate: Decimal, days: int) -> Fraction:
    """Returns what an amount earns, exactly."""
    principal, per_principal = amount.as_integer_ratio()
    percent, per_percent = rate.as_integer_ratio()
    return Fraction(principal * percent * days, per_principal * per_percent * YEAR)


def to_decimal(value: Fraction) -> Decimal:
    return PRECISE.divide(value.numerator, value.denominator)
