"""Notes and markets for the pure model's tests."""

from datetime import date, timedelta
from decimal import Decimal

from hypothesis import strategies as st

from apps.core.calendar import BankCalendar
from apps.notes.rules.note import Note
from apps.notes.rules.terms import Repayment, Terms
from apps.notes.rules.terms_text import read_terms
from apps.rates.rules.market import Market, Series

CALENDAR = BankCalendar()


def business_days(first, last):
    days = (first + timedelta(days=step) for step in range((last - first).days + 1))
    return [day for day in days if CALENDAR.is_business_day(day)]


def market_of(**values):
    """Each series is a mapping of days, as dates or as text, to figures."""
    read = {
        code: {date.fromisoformat(str(day)): Decimal(figure) for day, figure in figures.items()}
        for code, figures in values.items()
    }
    return Market(CALENDAR, {code: Series(code, read[code], is_weekly=code == "cetes") for code in read})


def flat(figure, first="2025-01-02", last="2025-12-31"):
    return dict.fromkeys(business_days(date.fromisoformat(first), date.fromisoformat(last)), figure)


def note_of(market=None, **terms):
    return Note(read_terms(terms), market or Market())


def wandering(seed, first, last):
    """A rate that moves a little on most days."""
    return {day: Decimal(700 + (day.toordinal() * (seed % 97 + 3)) % 61) / 100 for day in business_days(first, last)}


issue_dates = st.dates(date(2024, 1, 2), date(2028, 12, 1)).map(CALENDAR.following)
rates = st.integers(100, 1500).map(lambda points: Decimal(points) / 100)
spreads = st.integers(-50, 250).map(lambda points: Decimal(points) / 100)


@st.composite
def coupon_terms(draw, most_periods=30, **fixed):
    coupon_days = draw(st.sampled_from([28, 91, 182]))
    count = draw(st.integers(2, most_periods))
    repaying = draw(st.sets(st.integers(1, count - 1), max_size=3))
    terms = {
        "issue_date": draw(issue_dates),
        "days": coupon_days * count - draw(st.sampled_from([0, 0, 9])),
        "coupon_days": coupon_days,
        "rate": draw(spreads if fixed.get("reference") else rates),
        "accrual": draw(st.sampled_from(["paid", "nominal"])),
        "amortisation": tuple(Repayment(period, Decimal("12.5")) for period in sorted(repaying)),
    }
    return Terms.with_defaults(**terms | fixed)


@st.composite
def floating_notes(draw, **fixed):
    conventions = {
        "reference": "tiie_fondeo",
        "fixing": draw(st.sampled_from(["advance", "equivalent", "compounded"])),
        "compounding": draw(st.sampled_from(["calendar", "business"])),
        "lookback": draw(st.integers(0, 5)),
        "rate_decimals": draw(st.integers(2, 6)),
    }
    terms = draw(coupon_terms(most_periods=5, **conventions | fixed))
    span = (terms.issue_date - timedelta(days=20), terms.maturity_date + timedelta(days=10))
    return Note(terms, market_of(tiie_fondeo=wandering(draw(st.integers(0, 96)), *span)))


def a_day_in(data, terms):
    day = terms.issue_date + timedelta(days=data.draw(st.integers(0, terms.days - 1)))
    return max(terms.issue_date, CALENDAR.preceding(day))
