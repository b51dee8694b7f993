"""The price in the auction's Bases, which treats all of a short-term note's interest as paid at maturity."""

from decimal import Decimal
from fractions import Fraction

from apps.core.money import rate_text, rounded
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.arithmetic import simple_interest


def repay_at_maturity(face: Decimal | int, *, rate: Decimal | None, days: int) -> Fraction:
    """Returns a title's principal and all its interest. A discount note has no `rate`."""
    return Fraction(face) + (0 if rate is None else simple_interest(face, rate, days))


def price_by_bases(
    face: Decimal | int, *, note_rate: Decimal | None, paid_rate: Decimal, days: int, places: int
) -> Decimal:
    """Returns the price of a title that pays `note_rate`, to earn `paid_rate`. Both include any reference."""
    growth = repay_at_maturity(1, rate=paid_rate, days=days)
    repaid = repay_at_maturity(face, rate=note_rate, days=days)
    if growth <= 0 or repaid <= 0:
        worst = paid_rate if note_rate is None else min(paid_rate, note_rate)
        raise Refusal("no_price", _("A rate of %(rate)s gives no price over this term."), rate=rate_text(worst))
    return rounded(repaid / growth, places)
