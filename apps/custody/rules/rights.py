"""What a title entitles its holder to."""

from dataclasses import dataclass
from fractions import Fraction

from apps.core.money import centavos


@dataclass(frozen=True, kw_only=True)
class Right:
    """Each title held is paid `cash` pesos, and gets `ratio` titles of the security `target`.

    Titles round down, and the fraction is paid at `fraction_price`. Unless `is_kept`, the title held is given up.
    """

    cash: Fraction = Fraction(0)
    target: int | None = None
    ratio: Fraction = Fraction(0)
    fraction_price: Fraction = Fraction(0)
    is_kept: bool = True

    def of(self, security: int, titles: int) -> tuple[dict[int, int], int]:
        """The titles that a holding becomes, by security, and the centavos that it is paid."""
        whole, fraction = divmod(titles * self.ratio, 1)
        held = {security: titles if self.is_kept else 0}
        if self.target is not None:
            held[self.target] = held.get(self.target, 0) + whole
        return held, centavos(titles * self.cash + fraction * self.fraction_price)
