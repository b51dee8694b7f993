"""How an amount that is convened or bid becomes titles, and what it counts for in pesos.

Such an amount is a whole number of hundreds. A hundred is one title, unless a UDI issue is sized in pesos.
"""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction

from apps.core.money import FACE_VALUE, rounded, titles_of


@dataclass(frozen=True)
class Sizing:
    """`unit` is that of the amounts. `udi` is the issue date's, for a note in UDIs."""

    unit: str = "MXN"
    udi: Decimal | None = None

    @property
    def converts(self) -> bool:
        return self.udi is not None and self.unit == "MXN"

    def convert_hundreds(self, hundreds: int) -> int:
        """Returns the whole titles in so many hundreds, rounded down."""
        if self.udi is None or self.unit != "MXN":
            return hundreds
        numerator, denominator = self.udi.as_integer_ratio()
        return hundreds * denominator // numerator

    def count_titles(self, amount: Decimal) -> int:
        return self.convert_hundreds(titles_of(amount))

    def value_face(self, face: Decimal) -> Decimal:
        """Returns the pesos that a face value, in the note's currency, is worth on the issue date."""
        return value_udis(face, self.udi) if self.udi else face

    @property
    def credit_per_hundred(self) -> Decimal:
        """The pesos of credit that a hundred of a bid holds. Whole centavos, so that what is held can be freed."""
        if self.udi is None or self.unit == "MXN":
            return Decimal(FACE_VALUE)
        return (FACE_VALUE * self.udi).quantize(Decimal("0.01"), ROUND_CEILING)


AT_FACE = Sizing()


def value_udis(amount: Decimal, udi: Decimal) -> Decimal:
    return rounded(Fraction(amount) * Fraction(udi), 2)
