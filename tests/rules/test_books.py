"""Seeded properties of a book's demand and allotments."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from apps.awards.rules.orders import demand_at
from apps.books.rules import allotment, demand
from apps.books.rules.allotment import PRO_RATA, Claim, Pin, Pins
from apps.books.rules.steps import asks_for_more
from apps.core.refusals import Refusal

KINDS = st.sampled_from(["pension", "fund", "bank"])
RATES = range(-3, 4)
STEPS = st.lists(st.tuples(st.integers(100, 10**10), st.none() | st.sampled_from(RATES)), max_size=4)


@st.composite
def tranches(draw):
    rows = draw(st.lists(st.tuples(KINDS, st.integers(100, 1000) | st.integers(100, 10**10)), min_size=1, max_size=12))
    claims = [Claim(number, str(number), kind, titles) for number, (kind, titles) in enumerate(rows)]
    return draw(st.integers(100, sum(claim.titles for claim in claims))), claims


@given(tranches())
def test_pro_rata_is_within_a_title_of_the_exact_share_and_needs_no_reason(tranche):
    issued, claims = tranche
    shares = allotment.allot(issued, claims, PRO_RATA)
    whole = sum(claim.titles for claim in claims)
    assert sum(share.titles for share in shares) == issued
    assert all(abs(share.titles - Fraction(share.claim.titles * issued, whole)) < 1 for share in shares)
    assert list(allotment.check_reasons(shares)) == []


@given(tranches(), st.data())
def test_any_allotment_that_is_possible_is_met_and_only_those_above_their_share_need_a_reason(tranche, data):
    _issued, claims = tranche
    wanted = [data.draw(st.integers(1, claim.titles)) for claim in claims]
    issued, whole = sum(wanted), sum(claim.titles for claim in claims)
    investors = {who: Pin(wanted[who]) for who in data.draw(st.sets(st.sampled_from(range(len(claims)))))}
    in_class = {kind: [claim.investor for claim in claims if claim.kind == kind] for kind in data.draw(st.sets(KINDS))}
    classes = {kind: Pin(sum(wanted[who] for who in members)) for kind, members in in_class.items()}

    shares = allotment.allot(issued, claims, Pins(investors, classes))
    assert sum(share.titles for share in shares) == issued
    assert all(0 <= share.titles <= share.claim.titles for share in shares)
    assert all(shares[who].titles == pin.titles for who, pin in investors.items())
    assert all(sum(shares[who].titles for who in in_class[kind]) == pin.titles for kind, pin in classes.items())
    above = [share.titles - Fraction(share.claim.titles * issued, whole) >= 1 for share in shares]
    assert [share.is_above for share in shares] == above
    assert bool(list(allotment.check_reasons(shares))) == any(above)


@given(
    tranches(), st.dictionaries(st.integers(0, 13), st.integers(0, 900)), st.dictionaries(KINDS, st.integers(0, 900))
)
def test_whatever_is_fixed_it_adds_up_within_demand_or_is_refused(tranche, investors, classes):
    issued, claims = tranche
    pins = Pins(*({holder: Pin(titles) for holder, titles in given.items()} for given in (investors, classes)))
    try:
        shares = allotment.allot(issued, claims, pins)
    except Refusal:
        assert investors or classes
    else:
        assert sum(share.titles for share in shares) == issued
        assert all(0 <= share.titles <= share.claim.titles for share in shares)


@given(st.lists(STEPS, max_size=8))
def test_the_curve_is_the_sum_of_each_investors_demand(orders):
    levels = demand.list_levels(demand.Entry(n, "", "", "", 0, False, steps) for n, steps in enumerate(orders))
    for rate in (-9, *RATES):
        wanted = [demand_at(steps, rate) for steps in orders]
        assert demand.find_level(levels, rate)[1:] == (sum(wanted), sum(map(bool, wanted)))


@given(STEPS, STEPS)
def test_an_amendment_asks_for_more_exactly_when_some_rate_would_buy_more(steps, before):
    assert asks_for_more(steps, before) == any(demand_at(steps, r) > demand_at(before, r) for r in (-9, *RATES))
