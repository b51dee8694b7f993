"""Our notes as QuantLib's bonds, for the tests and the benchmark that compare the two."""

from datetime import date
from typing import Any

import QuantLib as ql

from apps.core.calendar import bank_holidays
from apps.notes.rules.terms import Terms


def to_quantlib(day: date) -> Any:
    return ql.Date(day.day, day.month, day.year)


def build_calendar(first_year: int, last_year: int) -> Any:
    """Returns the bank calendar with our holidays, so that only the arithmetic can differ."""
    calendar = ql.BespokeCalendar("cebur")
    calendar.addWeekend(ql.Saturday)
    calendar.addWeekend(ql.Sunday)
    for year in range(first_year, last_year + 1):
        for day in bank_holidays(year):
            calendar.addHoliday(to_quantlib(day))
    return calendar


def build_schedule(terms: Terms, calendar: Any) -> Any:
    rolls = ql.Following if terms.accrual == "paid" else ql.Unadjusted
    period = ql.Period(terms.coupon_days or terms.days, ql.Days)
    first, last = to_quantlib(terms.issue_date), to_quantlib(terms.maturity_date)
    return ql.Schedule(first, last, period, calendar, rolls, rolls, ql.DateGeneration.Forward, False)


def list_faces(terms: Terms) -> list[float]:
    """Returns the face that is outstanding in each period."""
    repaid = dict(terms.amortisation)
    faces = [float(terms.face_value)]
    for number in range(1, max(repaid, default=0) + 1):
        faces.append(faces[-1] - float(terms.face_value * repaid.get(number, 0) / 100))
    return faces


def build_fixed_bond(terms: Terms, calendar: Any) -> Any:
    coupons = ql.FixedRateLeg(
        build_schedule(terms, calendar), ql.Actual360(), list_faces(terms), [float(terms.rate) / 100]
    )
    return ql.Bond(0, calendar, to_quantlib(terms.issue_date), coupons)
