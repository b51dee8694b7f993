"""Prices, cash and interest, in integers. Rates here are in millionths of a percentage point."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from apps.core.money import FACE_VALUE, divide_half_up, rate_text, scaled, units
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

RATE_PLACES = 6
PER_BASIS_POINT = 10 ** (RATE_PLACES - 2)
_YEAR = 360 * 100 * 10**RATE_PLACES


@dataclass(frozen=True)
class Method:
    """What a convocatoria fixes about how titles are shared out and priced."""

    mode: str = "single"
    tie: str = "prorata"
    basis: str = "yield"
    days: int = 360
    reference_rate: Decimal = Decimal(0)
    price_decimals: int = 4

    @cached_property
    def _reference(self) -> int:
        return units(self.reference_rate, RATE_PLACES)

    def growth(self, rate: int) -> int:
        """Returns 1 + (reference + rate) / 100 × days / 360, times a constant that makes it whole."""
        growth = _YEAR + (self._reference + rate) * self.days
        if growth <= 0:
            message = _("A rate of %(rate)s gives no price over this term. Strike that bid out.")
            raise Refusal("no_price", message, rate=rate_text(scaled(rate, RATE_PLACES)))
        return growth

    def price(self, *, paid_rate: int, issue_rate: int) -> int:
        """Returns the price, in units of its last decimal, of a title that pays `issue_rate` to earn `paid_rate`."""
        repaid = _YEAR if self.basis == "discount" else self.growth(issue_rate)
        return divide_half_up(FACE_VALUE * 10**self.price_decimals * repaid, self.growth(paid_rate))

    def cash(self, titles: list[int], price: int) -> list[int]:
        """Centavos, rounded half up for each buyer."""
        scale = 10**self.price_decimals
        per_title = price * 100
        half = scale // 2
        return [(count * per_title + half) // scale for count in titles]

    def repayment(self, titles: int, issue_rate: int) -> int:
        """Centavos of principal and interest up to maturity, if the reference stays where it is."""
        face = titles * FACE_VALUE * 100
        return face if self.basis == "discount" else divide_half_up(face * self.growth(issue_rate), _YEAR)
