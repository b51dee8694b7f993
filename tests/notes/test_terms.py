import pytest
from hypothesis import given

from apps.core.refusals import Refusal
from apps.notes.rules.terms_text import read_terms, restore_terms, write_terms
from tests.notes.samples import coupon_terms

LEAST = {"issue_date": "2025-06-05", "days": 364}


@pytest.mark.parametrize(
    ("given_terms", "expected"),
    [
        ({}, (28, "advance", 1, 4)),
        ({"days": 7}, (7, "advance", 1, 4)),
        ({"days": 1820}, (182, "advance", 1, 4)),
        ({"coupon_days": None}, (None, "advance", 1, 4)),
        ({"basis": "discount"}, (None, "advance", 1, 4)),
        ({"days": 1820, "reference": "tiie_fondeo"}, (28, "compounded", 2, 2)),
        ({"reference": "tiie_28", "fixing": "equivalent"}, (28, "equivalent", 2, 2)),
    ],
)
def test_the_defaults_follow_the_other_terms(given_terms, expected):
    terms = read_terms(LEAST | given_terms)
    assert (terms.coupon_days, terms.fixing, terms.lookback, terms.rate_decimals) == expected


@pytest.mark.parametrize(
    ("wrong", "attr"),
    [
        ({"days": None}, "days"),
        ({"days": 0}, "days"),
        ({"days": 19000}, "days"),
        ({"days": "many"}, "days"),
        ({"days": True}, "days"),
        ({"issue_date": "05/06/2025"}, "issue_date"),
        ({"issue_date": "9999-12-01"}, "issue_date"),
        ({"cupon_days": 28}, "cupon_days"),
        ({"currency": "USD"}, "currency"),
        ({"rate": 7.25}, "rate"),
        ({"rate": "NaN"}, "rate"),
        ({"rate": "-1"}, "rate"),
        ({"face_value": "0"}, "face_value"),
        ({"lookback": 6}, "lookback"),
        ({"rate_decimals": 1}, "rate_decimals"),
        ({"basis": "discount", "days": 365}, "basis"),
        ({"basis": "discount", "coupon_days": 28}, "coupon_days"),
        ({"coupon_days": 0}, "coupon_days"),
        ({"days": 1820, "coupon_days": 1}, "coupon_days"),
        ({"amortisation": [{"period": 14, "percent": "5"}]}, "amortisation"),
        ({"amortisation": [{"period": 2, "percent": "60"}, {"period": 3, "percent": "40"}]}, "amortisation"),
        ({"amortisation": [{"period": 2}]}, "amortisation"),
        ({"call_premiums": [{"since": "2030-01-01", "percent": "1"}]}, "call_premiums"),
    ],
)
def test_a_bad_term_is_refused_under_its_own_name(wrong, attr):
    with pytest.raises(Refusal) as refusal:
        read_terms(LEAST | wrong)
    assert [problem.attr for problem in refusal.value.problems] == [attr]
    assert refusal.value.detail()


@given(coupon_terms())
def test_stored_terms_come_back_whole(terms):
    assert restore_terms(write_terms(terms)) == read_terms(write_terms(terms)) == terms
