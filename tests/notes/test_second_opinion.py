"""QuantLib works the same notes out in floats, from its own schedules, coupons and discounting."""

from datetime import date

import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from benchmarks.second_opinion import build_calendar, build_fixed_bond, to_quantlib
from tests.notes.samples import a_day_in, coupon_terms, floating_notes, rates

CALENDAR = build_calendar(2023, 2060)


@given(coupon_terms())
def test_the_payments_of_a_fixed_note(terms):
    theirs = {}
    for flow in build_fixed_bond(terms, CALENDAR).cashflows():
        theirs[flow.date().to_date()] = theirs.get(flow.date().to_date(), 0) + flow.amount()
    ours = {one.period.paid_on: float(one.interest + one.principal) for one in Note(terms).list_payments()}
    assert ours == approx(theirs, abs=1e-9)


@given(coupon_terms(accrual="nominal"), rates, st.data())
def test_the_price_of_a_fixed_note_of_equal_periods(terms, rate, data):
    terms = terms.with_defaults(**vars(terms) | {"days": terms.coupon_days * terms.period_count})
    day = a_day_in(data, terms)
    bond = build_fixed_bond(terms, ql.NullCalendar())
    # A rate that compounds every so many days is this annual one.
    yearly = (1 + float(rate) * terms.coupon_days / 36000) ** (360 / terms.coupon_days) - 1
    compounded = ql.InterestRate(yearly, ql.Actual360(), ql.Compounded, ql.Annual)
    theirs = ql.CashFlows.npv(bond.cashflows(), compounded, False, to_quantlib(day), to_quantlib(day))
    assert float(Pricer(Note(terms), day).discount(rate)) == approx(theirs, abs=1e-8)


@settings(max_examples=60)
@given(floating_notes(fixing="compounded", compounding="business", accrual="paid", rate_decimals=6))
def test_an_overnight_rate_compounded_over_a_shifted_window(note):
    ql.Settings.instance().evaluationDate = to_quantlib(date(2059, 1, 2))
    index = ql.OvernightIndex("Fondeo", 0, ql.MXNCurrency(), CALENDAR, ql.Actual360())
    index.clearFixings()
    for day, value in note.series.values.items():
        index.addFixing(to_quantlib(day), float(value) / 100)
    for payment in note.list_payments():
        ends = (payment.period.starts, payment.period.ends)
        first, last = (CALENDAR.advance(to_quantlib(day), -note.terms.lookback, ql.Days) for day in ends)
        theirs = ql.OvernightIndexedCoupon(last, 1, first, last, index).rate() * 100
        assert float(payment.fixing.reference) == approx(theirs, abs=5.1e-7)
