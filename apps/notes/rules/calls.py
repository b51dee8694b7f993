"""What a call pays."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.notes.rules.note import Note
from apps.notes.rules.periods import Call
from apps.notes.rules.terms import Terms


@dataclass(frozen=True)
class CallPayment:
    """What one title is paid, in pesos and unrounded. `face` is what is repaid of it, in the note's currency."""

    face: Decimal
    principal: Fraction
    premium: Fraction
    accrued: Fraction


def find_premium(terms: Terms, day: date) -> Decimal | None:
    """Returns the percent over par that a call on this day pays. None if the note cannot be called then."""
    in_force = [premium.percent for premium in terms.call_premiums if premium.since <= day]
    return in_force[-1] if in_force and day < terms.maturity_date else None


def work_out_call(note: Note, call: Call) -> CallPayment:
    """Pays par, the premium and the accrued interest of the part that is called. It raises `MissingValue`.

    A period that ends on the same day is paid first, in full.
    """
    before = replace(note, calls=[earlier for earlier in note.calls if earlier.day < call.day])
    share = Fraction(call.percent) / 100
    unit = Fraction(note.require_unit(note.market.calendar.following(call.day)))
    face = before.outstanding(call.day) * call.percent / 100
    principal = Fraction(face) * unit
    premium = principal * Fraction(find_premium(note.terms, call.day) or 0) / 100
    return CallPayment(face, principal, premium, before.earn_since_start(call.day) * share * unit)
