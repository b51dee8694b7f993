from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.convocatorias.rules.schedule import Schedule, earliest_issue_date, notice_deadline, suspended
from apps.core.calendar import BankCalendar, at

CALENDAR = BankCalendar()
DAYS = st.dates(date(2024, 1, 1), date(2035, 1, 1))


@pytest.mark.parametrize("day", ["2027-03-25", "2027-03-26", "2026-11-02", "2025-12-12", "2024-10-01"])
def test_bank_holidays_that_other_calendars_miss(day):
    assert not CALENDAR.is_business_day(date.fromisoformat(day))


def test_notice_counts_business_days_across_holy_week():
    assert notice_deadline(date(2027, 3, 29), CALENDAR) == at(date(2027, 3, 23), 11, 30)


@given(DAYS, st.integers(0, 23), st.sampled_from([0, 30, 31]))
def test_the_earliest_issue_date_is_allowed_and_the_one_before_is_not(day, hour, minute):
    now = at(day, hour, minute)
    earliest = earliest_issue_date(now, CALENDAR)
    assert notice_deadline(CALENDAR.shift(earliest, -1), CALENDAR) < now <= notice_deadline(earliest, CALENDAR)


@given(DAYS, st.integers(0, 3), st.integers(0, 2))
def test_a_suspension_moves_only_the_dates_that_it_overtakes(day, to_issue, to_settle):
    day = CALENDAR.shift(day, 1)
    issue, following = CALENDAR.shift(day, to_issue), CALENDAR.shift(day, 1)
    before = Schedule(at(day, 12), at(day, 14), issue, CALENDAR.shift(issue, to_settle), issue + timedelta(days=28))
    assert suspended(before, CALENDAR, now=at(day, 13)) == Schedule(
        at(following, 12),
        at(following, 14),
        max(issue, following),
        max(before.settlement_date, following),
        before.maturity_date,
    )
