from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from apps.core.calendar import BankCalendar
from apps.rates.rules.catalogue import BUILT_IN
from apps.rates.rules.fetching import split_changes
from apps.rates.rules.history import build_history
from apps.rates.rules.sheet import Sheet

FIRST, TODAY = date(2027, 3, 1), date(2027, 4, 5)
DAYS = [FIRST + timedelta(days=step) for step in range((TODAY - FIRST).days)]
VALUES = st.dictionaries(st.sampled_from(DAYS), st.sampled_from(["0.07", "7", "7.1", "8", "9.5", "70"]).map(Decimal))


@given(VALUES, VALUES)
def test_no_correction_fraction_or_jump_is_stored_unseen_and_nothing_is_dropped(known, fetched):
    sheet = Sheet(BUILT_IN)
    for day, value in fetched.items():
        sheet.add(BUILT_IN["tiie_28"], day, value)
    stored = {("tiie_28", day): value for day, value in known.items()}
    sound, held = split_changes(sheet, stored)
    assert sound | held == {key: value for key, value in sheet.rates.items() if stored.get(key) != value}
    assert not sound.keys() & (stored.keys() | held.keys()) and all(value >= 1 for value in sound.values())
    for (before, earlier), (after, later) in pairwise(sorted((stored | sound).items())):
        assert abs(later - earlier) <= earlier / 5 or sound.keys().isdisjoint([before, after])


@given(st.sampled_from(["tiie_28", "cetes"]), VALUES)
def test_a_rates_gaps_are_the_business_days_on_which_a_payment_would_find_no_value(code, values):
    calendar, series = BankCalendar(), BUILT_IN[code].with_values(values)
    open_days = [day for day in DAYS if calendar.is_business_day(day) and day >= min(values, default=TODAY)]
    history = build_history(BUILT_IN[code], values, FIRST, TODAY, calendar)
    in_gaps = [day for day in open_days if any(gap.first <= day <= gap.last for gap in history.gaps)]
    assert in_gaps == [day for day in open_days if series.find_value(day) is None]
    assert history.missing_count == len(in_gaps)


def test_the_udi_lacks_a_value_on_a_weekend_and_today():
    history = build_history(BUILT_IN["udi"], {date(2027, 4, 2): Decimal(8)}, FIRST, TODAY, BankCalendar())
    assert history.gaps == [(date(2027, 4, 3), TODAY, 3)]
