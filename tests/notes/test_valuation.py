"""The yield and the duration of a mark, against solving for the one and nudging the price for the other."""

from datetime import timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from apps.notes.rules.marks import TRADE, Mark
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer, YieldPricer
from apps.notes.rules.valuation import value_title
from tests.notes.samples import a_day_in, coupon_terms, floating_notes, rates, spreads

NUDGE = Decimal("0.0001")


def carry(note, rate, day):
    seen = day - timedelta(days=1)
    return value_title(Mark(note, TRADE, seen, seen, Decimal(1), rate), day)


@given(coupon_terms() | coupon_terms(coupon_days=None, amortisation=()), rates, st.data())
def test_a_fixed_notes_duration_is_how_fast_its_price_falls_with_its_yield(terms, rate, data):
    note, day = Note(terms), a_day_in(data, terms)
    pricer, found = Pricer(note, day), carry(note, rate, day)
    slope = (pricer.discount(rate - NUDGE) - pricer.discount(rate + NUDGE)) / (2 * NUDGE / 100)
    assert abs(found.duration - slope / pricer.discount(rate)) <= Decimal("0.00006")
    assert (found.clean, found.accrued, found.yield_rate) == (pricer.find_clean(rate), note.charge_accrued(day), rate)


@given(floating_notes() | floating_notes(quoting="compounded"), spreads, st.data())
def test_a_floating_notes_yield_is_the_one_that_gives_its_price(note, spread, data):
    day = a_day_in(data, note.terms)
    found, dirty = carry(note, spread, day), Pricer(note, day).discount(spread)
    by_yield = YieldPricer(note, day)
    assert by_yield.discount(found.yield_rate + NUDGE) < dirty < by_yield.discount(found.yield_rate - NUDGE)
    assert 0 < found.duration <= Decimal((note.find_period(day).ends - day).days) / 360 + NUDGE
