from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.clearing.rules.actions import adjusted_warrant
from apps.core.dates import read_day
from apps.custody.rules import netting

ACCOUNTS = st.integers(0, 4)
DEALS = st.lists(st.tuples(ACCOUNTS, ACCOUNTS, st.integers(1, 9), st.integers(0, 90)), max_size=25)
FREE = st.dictionaries(st.tuples(ACCOUNTS, st.sampled_from([None, 1])), st.integers(0, 100))


def legs(seller, buyer, titles, cash):
    net = Counter({(buyer, 1): titles, (seller, None): cash})
    net.subtract({(seller, 1): titles, (buyer, None): cash})
    return dict(net)


@given(DEALS, FREE)
def test_netting_overdraws_nobody_leaves_nothing_that_fits_and_is_done_in_one_go(deals, free):
    due, left, if_all = [legs(*deal) for deal in deals], Counter(free), Counter(free)
    unmet = netting.unmet(due, free)
    for index, one in enumerate(due):
        if_all.update(one)
        left.update({} if index in unmet else one)
    assert min(left.values(), default=0) >= 0
    assert bool(unmet) == (min(if_all.values(), default=0) < 0)
    assert all(short and all(left[place] + due[index][place] < 0 for place in short) for index, short in unmet.items())
    assert len(netting.unmet([due[index] for index in unmet], left)) == len(unmet)


def test_the_earlier_settlement_goes_first_and_a_large_failure_holds_up_no_small_one():
    assert list(netting.unmet([legs(1, 2, 5, 0), legs(1, 3, 5, 0)], {(1, 1): 5})) == [1]
    assert list(netting.unmet([legs(1, 2, 9, 0), legs(1, 3, 5, 0)], {(1, 1): 5})) == [0]


@given(*[st.decimals("1", "900", places=2)] * 4)
def test_a_warrant_keeps_its_strike_times_its_ratio(strike, ratio, before, after):
    new_strike, new_ratio = adjusted_warrant(strike, ratio, before=before, after=after)
    assert abs(new_strike * new_ratio / (strike * ratio) - 1) < Decimal("1e-5")


@pytest.mark.parametrize(
    "text",
    ["05/04/2027", "5-4-27", "2027-04-05", "2027-04-05 00:00:00", "05-abr-27", "5 de abril de 2027", "5 Apr 2027"],
)
def test_a_date_is_read_day_first(text):
    assert read_day(text) == date(2027, 4, 5)
