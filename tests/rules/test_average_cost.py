from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from apps.portfolio.rules.costs import Change, find_costs, pool_costs

PURCHASES = st.lists(st.tuples(st.integers(1, 10**6), st.integers(90, 110).map(Fraction)), min_size=1)


@given(PURCHASES, st.data())
def test_purchases_average_by_titles_and_neither_a_sale_nor_a_transfer_changes_that(purchases, data):
    held = sum(titles for titles, _price in purchases)
    average = sum(titles * price for titles, price in purchases) / held
    gone = data.draw(st.integers(1, held))
    changes = [*(Change(1, *one) for one in purchases), Change(1, -gone), Change(2, gone, giver=1)]
    costs = find_costs(changes)
    assert costs == {1: average, 2: average} and pool_costs([(held - gone, costs[1]), (gone, costs[2])]) == average


def test_an_unknown_cost_lasts_until_the_account_is_empty():
    mixed = [Change(1, 10), Change(1, 10, Fraction(99))]
    assert find_costs(mixed) == {1: None} and pool_costs([(5, None), (5, Fraction(99))]) is None
    assert find_costs([*mixed, Change(1, -20), Change(1, 5, Fraction(98))]) == {1: 98}


def test_what_is_left_after_covering_a_short_sale_costs_what_covered_it():
    assert find_costs([Change(1, 5, Fraction(90)), Change(1, -15), Change(1, 12, Fraction(99))]) == {1: 99}
