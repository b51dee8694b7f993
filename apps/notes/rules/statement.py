"""A holding's payments, period by period, as the calculator shows them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core.money import centavos, scaled
from apps.notes.rules.note import Note, Payment
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.tax import Withholding


@dataclass(frozen=True)
class Line:
    """Cash is in pesos for all the titles. A figure that lacks a value is None."""

    payment: Payment
    interest: Decimal | None
    principal: Decimal | None
    withheld: Decimal | None

    @property
    def missing(self) -> list[date]:
        return sorted({day for gap in self.payment.gaps for day in gap.days})


def list_lines(note: Note, titles: int, withholding: Withholding | None = None) -> list[Line]:
    """The tax is that of a holder of the whole period."""
    lines = []
    for payment in note.list_payments():
        withheld = _withhold(note, payment, withholding) if withholding else Fraction(0)
        cash = [_to_pesos(titles, each) for each in (payment.interest, payment.principal, withheld)]
        lines.append(Line(payment, *cash))
    return lines


def _to_pesos(titles: int, each: Fraction | None) -> Decimal | None:
    return None if each is None else scaled(centavos(titles * each), 2)


def _withhold(note: Note, payment: Payment, withholding: Withholding) -> Fraction | None:
    """Returns a title's tax, which is never more than its interest, or than a discount that its terms give."""
    if payment.unit is None or payment.interest is None:
        return None
    terms, period, unit = note.terms, payment.period, Fraction(payment.unit)
    tax = withholding.on(period.face, period.days) * unit
    if not terms.is_discounted:
        return min(tax, payment.interest)
    if terms.is_floating or not terms.rate:
        return tax
    discount = terms.face_value - Pricer(note, terms.issue_date).find_clean(terms.rate)
    return min(tax, Fraction(discount) * unit)
