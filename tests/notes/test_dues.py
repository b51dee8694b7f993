"""Properties of what an issuer owes, of default interest, and of the tax on a holding."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.calendar import BankCalendar
from apps.core.money import centavos
from apps.notes.rules.arrears import work_out_default_interest
from apps.notes.rules.dues import Entitlement, list_dues, work_out
from apps.notes.rules.holding import Assessor, NoTaxRate, list_stretches
from apps.notes.rules.note import Note
from apps.notes.rules.periods import Call
from apps.notes.rules.tax import Withholding
from apps.notes.rules.terms import Premium, Repayment, Terms
from apps.rates.rules.market import Market, Series

ISSUED = date(2025, 11, 5)
YEARS = {2025: Withholding(Decimal("0.50")), 2026: Withholding(Decimal("0.90"), 360)}


@st.composite
def notes(draw):
    terms = Terms.with_defaults(
        issue_date=ISSUED,
        days=draw(st.integers(120, 364)),
        coupon_days=draw(st.integers(20, 45)),
        rate=Decimal(draw(st.integers(1, 1500))) / 100,
        accrual=draw(st.sampled_from(["paid", "nominal"])),
        amortisation=tuple(Repayment(period, Decimal(draw(st.integers(1, 45)))) for period in (1, 2)),
        call_premiums=(Premium(ISSUED + timedelta(days=1), Decimal(0)),),
    )
    calendar = Note(terms).market.calendar
    days = sorted(
        {calendar.following(ISSUED + timedelta(days=n)) for n in draw(st.lists(st.integers(1, 110), max_size=3))}
    )
    calls = [Call(day, Decimal(draw(st.integers(1, 99)))) for day in days]
    if calls and draw(st.booleans()):
        calls[-1] = calls[-1]._replace(percent=Decimal(100))
    return Note(terms, calls=calls)


def list_days(first, last):
    return [first + timedelta(days=step) for step in range((last - first).days)]


@given(notes())
def test_the_dues_repay_the_whole_face_and_pay_every_days_interest_once(note):
    dues = list_dues(note)
    paid = [work_out(note, due).entitlement for due in dues]
    assert [due.is_last for due in dues] == [False] * (len(dues) - 1) + [True]
    assert sum(one.principal for one in paid) == sum(due.face for due in dues) == 100
    face_days = sum(Fraction(note.outstanding(day)) for day in list_days(ISSUED, dues[-1].earned_until))
    assert sum(one.interest for one in paid) == face_days * Fraction(note.terms.rate) / 36000


@given(st.fractions(0, 5), st.fractions(0, 200), st.integers(1, 10**7))
def test_a_calls_two_parts_add_up_to_the_whole_rounded_once(interest, principal, titles):
    parts = Entitlement(interest, principal).pay(titles)
    assert sum(parts) == centavos(titles * (interest + principal)) and min(parts) >= 0


@given(
    notes(),
    st.dictionaries(st.integers(0, 130), st.integers(0, 10**6), max_size=5),
    st.integers(0, 60),
    st.integers(61, 125),
)
def test_the_tax_on_a_holding_is_the_sum_of_each_days(note, holdings, first, last):
    since, until = ISSUED + timedelta(days=first), ISSUED + timedelta(days=last)
    held = {}
    changes = {}
    titles = 0
    for step, day in enumerate(list_days(ISSUED, ISSUED + timedelta(days=131))):
        if step in holdings:
            changes[day] = holdings[step] - titles
            titles = holdings[step]
        held[day] = titles
    faces = {day: held[day] * Fraction(note.outstanding(day)) for day in list_days(since, until)}
    unit = Decimal("8.523456")
    tax = sum(YEARS[day.year].on(face, 1) for day, face in faces.items()) * Fraction(unit)
    earned = sum(faces.values()) * Fraction(note.terms.rate) / 36000 * Fraction(unit)
    assessed = Assessor(note, YEARS, until, unit, Decimal(100)).assess(list_stretches(titles, changes, since, until))
    assert assessed == (centavos(tax), centavos(earned))


def test_a_year_without_a_rate_is_not_guessed():
    note, until = Note(Terms.with_defaults(issue_date=ISSUED, days=91)), date(2026, 1, 2)
    with pytest.raises(NoTaxRate, match="2026"):
        Assessor(note, {2025: YEARS[2025]}, until, Decimal(1), Decimal(100)).assess(
            list_stretches(1, {}, ISSUED, until)
        )


def test_default_interest_is_rounded_once_for_all_the_parts():
    # Each earns 0.4 of a centavo.
    assert work_out_default_interest([(1440, 1), (720, 2)], Decimal(8), Decimal(2)) == 1


def test_a_call_that_a_new_holiday_moves_is_converted_at_the_udi_of_its_payment():
    called_for, paid_on = date(2025, 11, 20), date(2025, 11, 21)
    premiums = (Premium(date(2025, 11, 10), Decimal(0)),)
    terms = Terms.with_defaults(issue_date=ISSUED, days=84, currency="UDI", rate=Decimal("3.6"), call_premiums=premiums)
    market = Market(BankCalendar({called_for: False}), {"udi": Series("udi", {paid_on: Decimal("8.5")})})
    note = Note(terms, market, calls=[Call(called_for, Decimal(100))])
    [due] = list_dues(note)
    # 15 days at 3.6% are 0.15 UDIs.
    assert (due.due_on, work_out(note, due).entitlement) == (paid_on, Entitlement(Fraction("1.275"), Fraction(850)))
