"""How an auction counts its titles, and which of a note's prices it asks for. Rates are in millionths of a point."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from apps.convocatorias.rules.sizing import AT_FACE, Sizing
from apps.core.money import rounded
from apps.notes.rules.conditions import Conditions
from apps.notes.rules.issues import RATE_PLACES, BasesPrices, CouponPrices, IssuePrices, charge
from apps.notes.rules.note import PRICE_PLACES

PER_BASIS_POINT = 10 ** (RATE_PLACES - 2)

# The cut-off screen prices the same rates at each keystroke and each new bid.
recall_coupon_prices = lru_cache(maxsize=16)(CouponPrices)


@dataclass(frozen=True)
class Method:
    """What a convocatoria fixes about how titles are shared out and priced.

    With `conditions` it prices by coupons, and otherwise by the Bases. `settlement_udi` turns UDIs into cash.
    """

    mode: str = "single"
    tie: str = "prorata"
    basis: str = "yield"
    days: int = 360
    reference_rate: Decimal = Decimal(0)
    price_decimals: int = 4
    conditions: Conditions | None = None
    sizing: Sizing = AT_FACE
    settlement_udi: Decimal | None = None
    # Whole percentages of the chosen amount: the most that one firm may win, and the part for bids with no rate.
    cap_percent: int | None = None
    noncompetitive_percent: int | None = None

    @cached_property
    def _prices(self) -> IssuePrices:
        if self.conditions:
            return recall_coupon_prices(self.conditions, self.reference_rate)
        return BasesPrices(is_discounted=self.basis == "discount", days=self.days, reference_rate=self.reference_rate)

    @cached_property
    def _pesos_each(self) -> Fraction:
        return Fraction(self.settlement_udi or 1)

    @cached_property
    def _pesos_per_tick(self) -> tuple[int, int]:
        """What a price's last decimal is worth."""
        return (self._pesos_each / 10**self.price_decimals).as_integer_ratio()

    def price(self, *, paid_rate: int, issue_rate: int) -> int:
        """Returns the clean price, in units of its last decimal, at which a winner earns `paid_rate`."""
        return self._prices.find_clean(note_rate=issue_rate, paid_rate=paid_rate, places=self.price_decimals)

    def accrued(self, issue_rate: int) -> Decimal | None:
        """Returns a title's accrued interest, for show. The Bases' formula knows of none."""
        return rounded(self._prices.charge_accrued(issue_rate), PRICE_PLACES) if self.conditions else None

    def cash(self, titles: list[int], price: int, issue_rate: int) -> list[int]:
        """Returns each buyer's centavos. The price and the accrued interest are each converted and rounded once."""
        pesos, divisor = self._pesos_per_tick
        centavos = charge(titles, price * pesos, divisor)
        if self.conditions and (accrued := self._prices.charge_accrued(issue_rate)):
            interest = charge(titles, *(accrued * self._pesos_each).as_integer_ratio())
            return [sum(parts) for parts in zip(centavos, interest, strict=True)]
        return centavos

    def repayment(self, titles: int, issue_rate: int) -> int:
        """Returns the centavos of principal and interest up to maturity, if the reference and the UDI stay put."""
        return charge([titles], *(self._prices.add_payments(issue_rate) * self._pesos_each).as_integer_ratio())[0]
