from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.calendar import BankCalendar
from apps.core.money import rounded
from apps.notes.rules.calls import find_premium, work_out_call
from apps.notes.rules.dues import list_dues, list_overdue_gaps
from apps.notes.rules.note import Note
from apps.notes.rules.outlook import bound_accrued
from apps.notes.rules.periods import Call, Paid
from apps.notes.rules.statement import list_lines
from apps.notes.rules.tax import Withholding
from apps.rates.rules.market import Market, MissingValue, Series
from tests.notes.samples import CALENDAR, a_day_in, coupon_terms, flat, floating_notes, market_of, note_of

FLOATER = {"issue_date": "2025-06-05", "days": 56, "reference": "tiie_fondeo", "rate": "0.40"}
CALLABLE = {
    "issue_date": "2025-02-06",
    "days": 728,
    "rate": "9",
    "amortisation": [{"period": 3, "percent": "50"}],
    "call_premiums": [{"since": "2025-08-07", "percent": "2"}, {"since": "2026-02-05", "percent": "1"}],
}


def rates_of(note):
    return [payment.fixing.rate for payment in note.list_payments()]


def test_a_flat_seven_compounds_to_seven_point_zero_two():
    [first, _second] = list_lines(note_of(market_of(tiie_fondeo=flat("7.00")), **FLOATER), 10_000_000)
    assert (first.payment.fixing.rate, first.interest) == (Decimal("7.42"), Decimal("5771111.11"))
    assert sum(one.days for one in first.payment.fixing.observations) == 28


def test_a_missing_day_holds_its_own_period_and_is_named():
    values = flat("7.00")
    del values[date(2025, 6, 17)]
    note = note_of(market_of(tiie_fondeo=values), **FLOATER)
    assert [(line.interest is None, line.missing) for line in list_lines(note, 1)] == [
        (True, [date(2025, 6, 17)]),
        (False, []),
    ]
    assert note.accrue(date(2025, 6, 19)) > 0
    with pytest.raises(MissingValue, match="tiie_fondeo for 2025-06-17"):
        note.accrue(date(2025, 6, 20))


@pytest.mark.parametrize(("dated", "rate"), [("2025-05-28", Decimal("8.50")), ("2025-05-27", None)])
def test_cetes_may_be_a_week_old_and_no_more(dated, rate):
    note = note_of(market_of(cetes={dated: "8.10"}), **FLOATER | {"reference": "cetes"})
    assert rates_of(note)[0] == rate


def test_an_old_weekly_value_does_not_stand_for_a_day_that_may_yet_have_its_own():
    series = Series("cetes", {date(2025, 5, 29): Decimal(8)}, is_weekly=True, open_from=date(2025, 6, 4))
    assert rates_of(note_of(Market(CALENDAR, {"cetes": series}), **FLOATER | {"reference": "cetes"}))[0] is None


def test_a_rate_is_never_below_zero():
    assert rates_of(note_of(market_of(tiie_fondeo=flat("0.10")), **FLOATER | {"rate": "-1"})) == [0, 0]


def test_a_true_half_rounds_up_though_compounding_is_inexact():
    note = note_of(market_of(tiie_fondeo=flat("7.005")), **FLOATER | {"days": 1, "lookback": 1})
    assert rates_of(note) == [Decimal("7.41")]


def test_a_holiday_moves_a_payment_and_with_nominal_accrual_not_its_interest():
    terms = {"issue_date": "2025-03-20", "days": 84, "rate": "9"}
    paid, nominal = note_of(**terms), note_of(**terms, accrual="nominal")
    assert [period.days for period in paid.periods] == [32, 24, 28]
    assert [period.days for period in nominal.periods] == [28, 28, 28]
    assert paid.periods[0].paid_on == nominal.periods[0].paid_on == date(2025, 4, 21)
    assert paid.accrue(date(2025, 4, 21)) == nominal.accrue(date(2025, 4, 21)) == 0


def test_a_udi_note_pays_at_the_udi_of_the_day_and_waits_without_it():
    market = market_of(udi={"2025-07-17": "8.513200"})
    note = note_of(market, issue_date="2025-01-16", days=1820, currency="UDI", rate="5.35")
    first, second, *_rest, last = list_lines(note, 1000, Withholding(Decimal("0.50")))
    assert (first.interest, first.withheld) == (Decimal("23025.84"), Decimal("2122.47"))
    assert (second.interest, second.principal, second.missing) == (None, 0, [date(2026, 1, 15)])
    assert last.principal is None


def test_tax_is_never_more_than_the_interest_or_the_discount():
    for basis, earned in (("yield", "77.78"), ("discount", "77.77")):
        note = note_of(issue_date="2025-06-05", days=28, rate="0.10", basis=basis)
        assert list_lines(note, 10_000, Withholding(Decimal("0.90")))[0].withheld == Decimal(earned)


def test_a_period_that_was_paid_outlives_a_new_holiday_and_a_corrected_value():
    note = note_of(market_of(tiie_fondeo=flat("9.00")), **FLOATER)
    day = date(2025, 7, 3)
    market = replace(note.market, calendar=BankCalendar({day: False}))
    later = Note(note.terms, market, paid={1: Paid(note.terms.issue_date, day, day, Decimal("7.42"))})
    assert (later.periods[0].paid_on, later.periods[1].starts, rates_of(later)[0]) == (day, day, Decimal("7.42"))


def test_a_part_call_pays_par_premium_and_accrued_and_scales_all_that_follows():
    call = Call(date(2025, 9, 8), Decimal(40))
    note = replace(note_of(**CALLABLE), calls=[call])
    paid = work_out_call(note, call)
    assert (paid.principal, paid.premium, paid.accrued) == (40, Fraction("0.8"), Fraction("0.32"))
    assert [(period.face, period.principal) for period in note.periods] == [(100, 0), (60, 0), (60, 30), (30, 30)]
    assert [note.outstanding(call.day + timedelta(days=step)) for step in (-1, 0)] == [100, 60]


def test_a_whole_call_on_a_payment_day_leaves_that_coupon_and_ends_the_note():
    call = Call(date(2026, 2, 5), Decimal(100))
    note = replace(note_of(**CALLABLE), calls=[call])
    paid = work_out_call(note, call)
    assert (len(note.periods), note.redeemed_on) == (2, call.day)
    assert (paid.principal, paid.premium, paid.accrued) == (100, 1, 0)
    assert find_premium(note.terms, date(2025, 8, 6)) is None


@given(coupon_terms())
def test_periods_cover_the_term_and_repay_the_face(terms):
    periods = Note(terms).periods
    assert periods[0].starts == terms.issue_date
    assert periods[-1].paid_on == CALENDAR.following(terms.maturity_date)
    assert all(a.ends == b.starts and a.face - a.principal == b.face for a, b in pairwise(periods))
    assert all(CALENDAR.is_business_day(period.paid_on) and period.days > 0 for period in periods)
    assert sum(period.principal for period in periods) == 100


@given(coupon_terms(), st.data())
def test_calls_and_periods_together_repay_the_face_once(terms, data):
    days = sorted({a_day_in(data, terms) for _each in range(2)})
    note = Note(terms, calls=[Call(day, Decimal(data.draw(st.integers(1, 99)))) for day in days])
    called = sum(work_out_call(note, call).face for call in note.calls)
    assert called + sum(period.principal for period in note.periods) == 100


@settings(max_examples=60)
@given(floating_notes(fixing="compounded", compounding="calendar"))
def test_compounding_agrees_with_a_day_by_day_product_in_fractions(note):
    values, back = note.series.values, -note.terms.lookback
    for payment in note.list_payments():
        first, last = CALENDAR.shift(payment.period.starts, back), CALENDAR.shift(payment.period.ends, back)
        growth = Fraction(1)
        for step in range((last - first).days):
            growth *= 1 + Fraction(values[CALENDAR.preceding(first + timedelta(days=step))]) / 36000
        assert payment.fixing.reference == rounded((growth - 1) * 36000 / (last - first).days, note.terms.rate_decimals)


@given(st.integers(1, 364), st.integers(1, 364), st.decimals("0.01", "40", places=2))
def test_periods_of_any_length_pay_for_each_day_once(days, coupon_days, rate):
    note = note_of(issue_date="2027-01-07", days=days, coupon_days=min(days, coupon_days), rate=rate)
    held = (CALENDAR.following(note.terms.maturity_date) - note.terms.issue_date).days
    assert sum(payment.interest for payment in note.list_payments()) == Fraction(rate) * held / 360
    assert all(period.days > 0 for period in note.periods) and sum(one.principal for one in note.periods) == 100


def test_only_values_that_should_be_out_by_now_are_lacking():
    note = note_of(market_of(tiie_fondeo=flat("7.00", last="2025-06-12")), **FLOATER)
    first, second, *_later = list_dues(note)
    # Friday 13's value has until the end of Monday 16.
    assert list_overdue_gaps(note, first, date(2025, 6, 16)) == []
    [gap] = list_overdue_gaps(note, first, date(2025, 6, 18))
    assert gap.days == (date(2025, 6, 13), date(2025, 6, 16))
    assert list_overdue_gaps(note, second, date(2025, 6, 18)) == []


def test_a_bound_on_accrued_interest_covers_the_eve_of_a_payment_and_a_rise():
    first, eve, last = date(2025, 6, 13), date(2025, 7, 2), date(2025, 7, 4)
    known = flat("7.00", last="2025-06-12")
    bound = bound_accrued(note_of(market_of(tiie_fondeo=known), **FLOATER), first, last)
    assert note_of(market_of(tiie_fondeo=flat("9.00") | known), **FLOATER).accrue(eve) < bound < 1
