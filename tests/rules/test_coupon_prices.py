"""An auction that is priced by coupons gives what the calculator gives for the note that it made."""

import json
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.awards.rules.allocation import Book
from apps.awards.rules.conditions_text import read_conditions, write_conditions
from apps.awards.rules.ladder import ladder
from apps.awards.rules.prices import Method
from apps.convocatorias.rules.room import Claim, Debt, measure_room
from apps.convocatorias.rules.sizing import Sizing
from apps.core.calendar import BankCalendar
from apps.core.words import udis_in_words
from apps.notes.rules.conditions import capture_conditions
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.terms import Repayment, Terms
from apps.rates.rules.market import Market, Series
from tests.market import refused
from tests.rules.test_allocation import books, wanted, won

CALENDAR = BankCalendar({date(2027, 5, 5): False, date(2027, 6, 5): True})
ISSUED = date(2027, 4, 7)
UDI = Decimal("8.734519")


@st.composite
def sales(draw):
    """A note and its market, a settlement date, and the method of the auction that sells it."""
    reference = draw(st.sampled_from(["", "tiie_fondeo", "cetes"]))
    coupon_days = draw(st.sampled_from([28, 91, 182]))
    periods = draw(st.integers(1, 8))
    is_reopening = draw(st.booleans())
    terms = Terms.with_defaults(
        issue_date=ISSUED,
        days=coupon_days * periods - draw(st.sampled_from([0, 7])),
        coupon_days=coupon_days if periods > 1 else None,
        currency=draw(st.sampled_from(["MXN", "UDI"])),
        reference=reference,
        rate=Decimal("1.37") if is_reopening else Decimal(0),
        fixing=draw(st.sampled_from(["advance", "equivalent", "compounded"])),
        compounding=draw(st.sampled_from(["calendar", "business"])),
        accrual=draw(st.sampled_from(["paid", "nominal"])),
        quoting=draw(st.sampled_from(["added", "compounded"])),
        amortisation=(Repayment(periods - 1, Decimal(40)),) if periods > 2 and draw(st.booleans()) else (),
    )
    settles_on = CALENDAR.following(
        ISSUED + timedelta(days=draw(st.integers(0, terms.days - 10 if is_reopening else 5)))
    )
    known_until = CALENDAR.shift(settles_on, -draw(st.integers(1, 2)))
    # At the lower level a negative spread meets the floor of zero.
    level = draw(st.sampled_from([Decimal("0.6"), Decimal("7.2531")]))
    days = (known_until - timedelta(days=back) for back in range(terms.days + 40))
    values = {day: level + Decimal(day.day) / 100 for day in days if CALENDAR.is_business_day(day)}
    series = {
        reference: Series(reference, values, is_weekly=reference == "cetes"),
        "udi": Series("udi", {settles_on: UDI}),
    }
    note = Note(terms, Market(CALENDAR, series))
    method = Method(
        mode=draw(st.sampled_from(["single", "weighted"])),
        reference_rate=values[known_until] if reference else Decimal(0),
        price_decimals=draw(st.integers(2, 8)),
        conditions=capture_conditions(note, settles_on=settles_on, known_until=known_until, is_reopening=is_reopening),
        settlement_udi=UDI if terms.is_in_udis else None,
    )
    return note, settles_on, method


@given(books(10**7), sales(), st.integers(100, 10**7))
def test_each_winner_pays_what_the_calculator_says_of_the_note(lines, sale, amount):
    note, settles_on, method = sale
    result = Book(lines, method).allocate(amount)
    if result.is_void:
        return
    if not method.conditions.is_reopening:
        note = replace(note, terms=replace(note.terms, rate=result.rate))
    pricer = Pricer(note, settles_on)
    rates = {line[0]: Decimal(line[3]) / 100 for line in lines}
    for share in result.shares():
        clean = pricer.find_clean(result.rate if method.mode == "single" else rates[share.folio], method.price_decimals)
        assert (share.price, share.centavos) == (clean, pricer.find_cash(share.titles, clean))
    assert result.accrued == pricer.quote_rate(result.rate).accrued
    to_come = sum(flow.interest + flow.period.principal for flow in pricer.flows) * (method.settlement_udi or 1)
    assert abs(result.interest_cost + result.proceeds - result.titles * to_come) <= Decimal("0.0051")


@given(books(10**6), sales(), st.integers(100, 10**6))
def test_written_conditions_give_every_rung_again(lines, sale, amount):
    note, settles_on, method = sale
    written = json.loads(json.dumps(write_conditions(method.conditions)))
    read = read_conditions(written, note.terms, settles_on=settles_on, is_reopening=method.conditions.is_reopening)
    assert read == method.conditions
    again = Book(lines, replace(method, conditions=read))
    for rung in ladder(Book(lines, method), amount):
        assert list(rung.outcome.shares()) == list(again.allocate(amount, cutoff=rung.cutoff).shares())


@given(books(10**5), st.integers(100, 10**5), st.sampled_from([UDI, Decimal("120.5")]), st.booleans())
def test_pesos_become_whole_titles_and_nobody_gets_more_than_it_bid_for(lines, hundreds, udi, top_up):
    method = Method(sizing=Sizing("MXN", udi), settlement_udi=udi)
    titles = method.sizing.count_titles(Decimal(100 * hundreds))
    assert titles == floor(hundreds / Fraction(udi))
    result = Book(lines, method).allocate(titles, top_up=top_up)
    awards = won(result)
    assert sum(awards.values()) + result.top_up_titles == result.titles <= titles
    for folio, bid, percent, rate in lines:
        assert awards.get(folio, 0) <= wanted((folio, bid and floor(bid / Fraction(udi)), percent, rate), result.titles)
    if not result.is_void:
        assert result.cutoff * 100 == max(line[3] for line in lines if line[0] in awards)
        assert result.amount_in_pesos <= 100 * hundreds and result.filled_at_cutoff is not None


def test_a_spread_that_gives_no_price_is_named_and_hides_no_rung():
    terms = Terms.with_defaults(issue_date=ISSUED, days=18_200, reference="tiie_fondeo")
    conditions = capture_conditions(Note(terms), settles_on=ISSUED, known_until=date(2027, 4, 1), is_reopening=False)
    book = Book([(1, 1000, None, -9000), (2, 1000, None, 20)], Method("weighted", conditions=conditions))
    with refused("no_price") as caught:
        book.allocate(2000)
    assert "-90.00" in str(caught.value)
    assert [rung.outcome.is_void for rung in ladder(book, 2000)] == [True, True]


def test_linked_issues_take_of_the_short_term_limit_only_what_their_short_notes_could():
    shared = {"link": 1, "shared_maximum": Decimal(100)}
    claims = [Claim(Decimal(30), **shared), Claim(Decimal(100), True, **shared), Claim(Decimal(5))]
    debts = [Debt(Decimal(7)), Debt(Decimal(200), is_long_term=True)]
    room = measure_room(Decimal(1000), debts=debts, claims=claims, short_term_limit=Decimal(50))
    assert (room.left, room.short_term.left) == (688, 8)


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (21_000_000, "veintiún millones de"),
        (200_300_500, "doscientos millones trescientas mil quinientas"),
        (10_000, "diez mil"),
    ],
)
def test_udis_are_spelt_as_a_feminine_noun(count, words):
    assert udis_in_words(Decimal(count), "es") == f"{words} unidades de inversión (UDIS)"
