from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.notes.rules.note import Note
from apps.notes.rules.periods import Call
from apps.notes.rules.pricing import Pricer, YieldPricer
from tests.market import refused
from tests.notes.samples import a_day_in, coupon_terms, flat, floating_notes, market_of, note_of, rates, spreads

BONO = {"issue_date": "2025-01-09", "days": 1092, "rate": "18", "accrual": "nominal"}
FLOATER = {"issue_date": "2025-03-20", "days": 364, "reference": "tiie_fondeo", "rate": "0.25"}


def test_banco_de_mexicos_example_of_a_cete():
    note = note_of(issue_date="2025-03-06", days=28, basis="discount", face_value="10")
    quote = Pricer(note, date(2025, 3, 6)).quote_rate(Decimal("15.50"))
    assert (quote.clean, round(quote.discount_rate, 2)) == (Decimal("9.880880"), Decimal("15.32"))


def test_banco_de_mexicos_example_of_a_bono_m():
    pricer = Pricer(note_of(**BONO), date(2025, 1, 30))
    quote = pricer.quote_rate(Decimal(19))
    assert (round(quote.clean, 5), quote.accrued) == (Decimal("97.76269"), Decimal("1.05"))
    assert pricer.find_rate(quote.clean) == 19


def test_amibs_example_of_a_floating_rate():
    market = market_of(tiie_28={"2025-01-07": "4.38", "2025-04-03": "4.35"})
    note = note_of(market, issue_date="2025-01-08", days=1456, coupon_days=91, accrual="nominal", reference="tiie_28")
    quote = Pricer(note, date(2025, 4, 4)).quote_rate(Decimal("0.32"))
    assert (quote.clean, quote.accrued) == (Decimal("98.890348"), Decimal("1.046333"))


def test_a_price_ignores_values_from_its_own_day_on():
    before = flat("8.00", last="2025-07-01")
    markets = [market_of(tiie_fondeo=values) for values in (before, flat("20.00") | before)]
    first, second = (Pricer(note_of(one, **FLOATER), date(2025, 7, 2)).find_clean(Decimal("0.3")) for one in markets)
    assert first == second


def test_a_reference_over_seven_days_old_gives_no_price_and_its_day_is_named():
    note = note_of(market_of(tiie_fondeo=flat("8.00", last="2025-06-24")), **FLOATER)
    assert Pricer(note, date(2025, 7, 1)).find_clean(Decimal("0.25")) > 99
    with pytest.raises(Exception, match="is of 2025-06-24"):
        Pricer(note, date(2025, 7, 2))


def test_a_spread_that_is_compounded_daily_discounts_more_than_one_that_is_added():
    market = market_of(tiie_fondeo=flat("8.00"))
    added, compounded = (
        Pricer(note_of(market, **FLOATER, quoting=quoting), date(2025, 7, 2)).find_clean(Decimal(2))
        for quoting in ("added", "compounded")
    )
    assert Decimal("0.001") < added - compounded < Decimal("0.02")


def test_a_floaters_yield_at_par_is_about_its_coupon():
    pricer = YieldPricer(note_of(market_of(tiie_fondeo=flat("8.00")), **FLOATER), date(2025, 3, 20))
    assert round(pricer.find_rate(Decimal(100)), 2) == Decimal("8.27")


def test_the_buyer_pays_price_and_accrued_each_converted_and_rounded():
    note = note_of(market_of(udi={"2025-01-30": "8.361234"}), **BONO, currency="UDI")
    assert Pricer(note, date(2025, 1, 30)).find_cash(7, Decimal("97.762690")) == 572192 + 6146


def test_there_is_no_price_outside_a_notes_life_or_at_an_absurd_rate():
    note = note_of(**BONO)
    for day, code in ((date(2025, 1, 8), "before_issue"), (date(2028, 1, 6), "matured")):
        with refused(code):
            Pricer(note, day)
    with refused("matured"):
        Pricer(replace(note, calls=[Call(date(2026, 1, 8), Decimal(100))]), date(2026, 1, 8))
    pricer = Pricer(note, date(2025, 1, 30))
    with refused("no_price"):
        pricer.find_clean(Decimal(-500))
    assert [pricer.find_rate(Decimal(price)) for price in ("0", "0.01", "1000000")] == [None, None, None]


@given(coupon_terms())
def test_a_fixed_note_is_at_par_at_its_own_rate_when_a_period_begins(terms):
    note = Note(terms)
    period = note.periods[-1] if terms.accrual == "paid" else note.periods[0]
    if period.starts < terms.maturity_date:
        assert Pricer(note, period.starts).find_clean(terms.rate) == period.face


@given(coupon_terms(most_periods=60), st.integers(-500, 9000), st.data())
def test_a_yield_survives_the_trip_to_a_price_and_back(terms, points, data):
    pricer, rate = Pricer(Note(terms), a_day_in(data, terms)), Decimal(points) / 100
    assert pricer.find_rate(pricer.find_clean(rate, places=12)) == rate


@settings(max_examples=60)
@given(floating_notes(), spreads, st.sampled_from(["added", "compounded"]), st.data())
def test_a_spread_survives_the_trip_to_a_price_and_back(note, spread, quoting, data):
    pricer = Pricer(replace(note, terms=replace(note.terms, quoting=quoting)), a_day_in(data, note.terms))
    assert pricer.find_rate(pricer.find_clean(spread, places=12)) == spread


@given(coupon_terms(), rates, st.data())
def test_a_higher_yield_gives_a_lower_price(terms, rate, data):
    pricer = Pricer(Note(terms), a_day_in(data, terms))
    assert pricer.discount(rate + Decimal("0.01")) < pricer.discount(rate)
