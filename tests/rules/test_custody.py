from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.clearing.rules.actions import adjusted_warrant
from apps.core.calendar import BankCalendar
from apps.core.dates import read_day
from apps.custody.rules import interest, netting

CALENDAR, ISSUED = BankCalendar(), date(2027, 1, 7)
ACCOUNTS = st.integers(0, 4)
DEALS = st.lists(st.tuples(ACCOUNTS, ACCOUNTS, st.integers(1, 9), st.integers(0, 90)), max_size=25)
FREE = st.dictionaries(st.tuples(ACCOUNTS, st.sampled_from([None, 1])), st.integers(0, 100))


def legs(seller, buyer, titles, cash):
    net = Counter({(buyer, 1): titles, (seller, None): cash})
    net.subtract({(seller, 1): titles, (buyer, None): cash})
    return dict(net)


@given(DEALS, FREE)
def test_netting_overdraws_nobody_leaves_nothing_that_fits_and_is_done_in_one_go(deals, free):
    due, left, if_all = [legs(*deal) for deal in deals], Counter(free), Counter(free)
    unmet = netting.unmet(due, free)
    for index, one in enumerate(due):
        if_all.update(one)
        left.update({} if index in unmet else one)
    assert min(left.values(), default=0) >= 0
    assert bool(unmet) == (min(if_all.values(), default=0) < 0)
    assert all(short and all(left[place] + due[index][place] < 0 for place in short) for index, short in unmet.items())
    assert len(netting.unmet([due[index] for index in unmet], left)) == len(unmet)


def test_the_earlier_settlement_goes_first_and_a_large_failure_holds_up_no_small_one():
    assert list(netting.unmet([legs(1, 2, 5, 0), legs(1, 3, 5, 0)], {(1, 1): 5})) == [1]
    assert list(netting.unmet([legs(1, 2, 9, 0), legs(1, 3, 5, 0)], {(1, 1): 5})) == [0]


@given(st.integers(1, 364), st.integers(1, 364), st.decimals("0.01", "40", places=2), st.integers(0, 363))
def test_periods_cover_the_term_end_on_business_days_and_yield_their_rate_at_par(term, days, rate, pick):
    maturity = CALENDAR.following(ISSUED + timedelta(days=term))
    found = [period._replace(rate=rate) for period in interest.periods(ISSUED, maturity, days, CALENDAR)]
    assert [p.starts for p in found] == [ISSUED, *(p.ends for p in found[:-1])] and found[-1].ends == maturity
    assert all(p.days > 0 and CALENDAR.is_business_day(p.ends) for p in found)
    assert sum(p.interest() for p in found) == Fraction(rate) * (maturity - ISSUED).days / 360
    on = found[pick % len(found)].starts
    assert interest.accrued(found, on) == 0
    assert interest.yield_of(Decimal(100), on=on, redeemed=maturity, schedule=found) == rate


def test_a_holiday_moves_one_payment_and_not_the_next():
    found = interest.periods(date(2027, 2, 25), date(2027, 5, 3), 28, CALENDAR)
    assert [(str(p.ends), p.days) for p in found] == [("2027-03-29", 32), ("2027-04-22", 24), ("2027-05-03", 11)]


def test_a_discount_notes_yield_is_simple():
    terms = {"on": ISSUED, "redeemed": ISSUED + timedelta(days=90), "schedule": []}
    assert [interest.yield_of(Decimal(price), **terms) for price in ("98", "100", "0.01")] == [
        Decimal("8.1633"),
        0,
        None,
    ]


@given(*[st.decimals("1", "900", places=2)] * 4)
def test_a_warrant_keeps_its_strike_times_its_ratio(strike, ratio, before, after):
    new_strike, new_ratio = adjusted_warrant(strike, ratio, before=before, after=after)
    assert abs(new_strike * new_ratio / (strike * ratio) - 1) < Decimal("1e-5")


@pytest.mark.parametrize(
    "text",
    ["05/04/2027", "5-4-27", "2027-04-05", "2027-04-05 00:00:00", "05-abr-27", "5 de abril de 2027", "5 Apr 2027"],
)
def test_a_date_is_read_day_first(text):
    assert read_day(text) == date(2027, 4, 5)
