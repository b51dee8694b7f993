"""ISR, which is withheld on the capital that is held and not on the interest that it earns."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple


class Withholding(NamedTuple):
    """A year's rate in percent, and the days that it is divided by."""

    rate: Decimal
    divisor: int = 365

    def on(self, face: Decimal | Fraction, days: int) -> Fraction:
        """Returns the tax on a face held for some days, unrounded and in the face's currency."""
        return Fraction(face) * Fraction(self.rate) / 100 * days / self.divisor
