from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.notes import wording
from apps.notes.forms import PRESETS, ConventionsForm
from apps.notes.rules import typed_rows
from apps.notes.rules.terms import Premium, Repayment, Terms, find_problems


def make(**terms):
    return Terms.with_defaults(**{"issue_date": date(2027, 1, 14), "days": 1092} | terms)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_with_untouched_conventions_is_a_valid_note(preset):
    form = ConventionsForm({})
    assert form.is_valid() and not form.shows_conventions()
    assert not list(find_problems(make(**PRESETS[preset].terms, **form.cleaned_data)))


@pytest.mark.parametrize("text", ["2: 12.5\n3: 12.5", "3\t12,5%\r\n\r\n2 12.5 %", "2-3: 12.5", "2 a 3; 12.5"])
def test_repayments_are_typed_or_pasted(text):
    assert typed_rows.read_repayments(text) == (Repayment(2, Decimal("12.5")), Repayment(3, Decimal("12.5")))


@pytest.mark.parametrize("text", ["12", "12,25", "3-2: 5", "2: 25 3: 25", "2: -5", "doce: 5"])
def test_a_line_that_cannot_be_read_is_named_and_unfolds_the_conventions(text):
    form = ConventionsForm({"amortisation": f"1: 5\n{text}", "call_premiums": "31/02/2028: 1"})
    assert form.errors["amortisation"][0].startswith(f"Line 2, “{text}”: Write the period")
    assert "Write the date" in form.errors["call_premiums"][0] and form.shows_conventions()


@given(
    st.dictionaries(st.integers(1, 12), st.sampled_from([Decimal(5), Decimal("2.125")])),
    st.sets(st.dates(date(2001, 1, 1), date(2098, 1, 1))),
)
def test_what_a_form_shows_reads_back_the_same(percents, days):
    repayments = tuple(sorted(map(Repayment._make, percents.items())))
    premiums = tuple(Premium(day, Decimal("1.5")) for day in sorted(days))
    shown = ConventionsForm(initial={"amortisation": repayments, "call_premiums": premiums})
    sent = ConventionsForm({name: shown[name].value() for name in ("amortisation", "call_premiums")})
    assert sent.is_valid()
    assert (sent.cleaned_data["amortisation"], sent.cleaned_data["call_premiums"]) == (repayments, premiums)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({}, "The rate is fixed"),
        ({"reference": "tiie_fondeo"}, "moved back 2 business days. It compounds every calendar day"),
        ({"reference": "tiie_fondeo", "lookback": 0, "compounding": "business"}, "period. It compounds every business"),
        ({"reference": "tiie_28"}, "TIIE 28 dated 1 business day before it starts. That is rounded to 4 decimals"),
        ({"reference": "cetes_91", "fixing": "equivalent"}, "from a 91-day rate"),
        ({"reference": "cetes"}, "up to 7 days older"),
        ({"amortisation": typed_rows.read_repayments("2: 10\n4-5: 20")}, "10% with period 2, 20% with each of periods"),
        ({"call_premiums": typed_rows.read_premiums("13 ene 2028 1.50")}, "a premium of 1.5% from 13 Jan 2028"),
        ({"currency": "UDI", "accrual": "nominal"}, "at the UDI of the day of payment"),
    ],
)
def test_the_conventions_are_stated_in_words(terms, words):
    assert words in " ".join(text for _label, text in wording.list_conventions(make(**terms)))
