"""The auction's Bases treat all of a short-term note's interest as paid at maturity. `issues` prices by that."""

from decimal import Decimal
from fractions import Fraction

from apps.notes.rules.arithmetic import simple_interest


def repay_at_maturity(face: Decimal | int, *, rate: Decimal | None, days: int) -> Fraction:
    """Returns a title's principal and all its interest. A discount note has no `rate`."""
    return Fraction(face) + (0 if rate is None else simple_interest(face, rate, days))
