from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from apps.notes.rules.note import Note
from apps.notes.rules.terms_text import read_terms
from apps.otc import rules

FIRST = date(2027, 4, 16)
NOTE = Note(read_terms({"issue_date": "2027-04-07", "days": 1820, "rate": "9.10"}))
offsets = st.integers(-3, 9)


def figures(low, high, places):
    return st.decimals(low, high, places=places)


@given(st.integers(0, 50), st.dictionaries(offsets, st.integers(-40, 40)), st.none() | st.integers(1, 9))
def test_the_spare_titles_are_the_most_that_leave_no_day_short(free, changes, lent_for):
    by_day = {FIRST + timedelta(days=offset): change for offset, change in changes.items()}
    spare = rules.count_spare(free, by_day, FIRST, lent_for and FIRST + timedelta(days=lent_for))

    def is_ever_short(sold):
        days = range(lent_for or 10)
        return any(free + sum(n for offset, n in changes.items() if offset <= day) < sold for day in days)

    assert is_ever_short(spare + 1) and (spare == 0 or not is_ever_short(spare))


@given(figures(1, 30, 4), st.integers(1, 10**9))
def test_a_price_and_its_yield_make_the_same_trade(rate, titles):
    by_yield = rules.price_titles(NOTE, titles, FIRST, "yield", rate, Decimal(9))
    by_price = rules.price_titles(NOTE, titles, FIRST, "price", by_yield.clean, Decimal(9))
    assert (by_price.cash, by_price.accrued) == (by_yield.cash, by_yield.accrued)
    assert abs(by_price.yield_rate - rate) <= Decimal("0.000001")
    assert by_yield.is_off_market == (not 8 <= rate <= 10)


@given(st.integers(1, 10**9), figures(0, 50, 4), figures(0, 100, 4), st.integers(1, 245))
def test_a_reportos_cash_and_premium_are_each_within_half_a_centavo(titles, haircut, rate, business_days):
    ends_on = NOTE.market.calendar.shift(FIRST, business_days)
    priced = rules.price_titles(NOTE, titles, FIRST, "yield", Decimal(9), Decimal(9))
    terms = {"ends_on": ends_on, "haircut": haircut, "rate": rate, "funding_rate": Decimal(9)}
    reporto = rules.price_reporto(NOTE, titles, FIRST, priced, **terms)
    assert abs(reporto.reporto_price - (priced.clean + priced.accrued) * (100 - haircut) / 100) <= Decimal("5e-7")
    assert abs(reporto.cash - titles * Fraction(reporto.reporto_price) * 100) <= Fraction(1, 2)
    assert abs(reporto.premium - reporto.cash * Fraction(rate) * (ends_on - FIRST).days / 36000) <= Fraction(1, 2)
