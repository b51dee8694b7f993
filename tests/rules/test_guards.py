from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from apps.bids.rules import guards
from apps.bids.rules.entry import EntryTerms, Offer
from apps.bids.rules.guards import Market

MAXIMUM = 1_000_000
offers = st.lists(st.builds(Offer, st.integers(100, 200 * MAXIMUM), st.none(), st.integers(1, 1500)), min_size=1)
markets = st.none() | st.builds(lambda bp: Market(Decimal(bp) / 100, Decimal(0)), st.integers(300, 1200))
FIXED = EntryTerms(MAXIMUM, MAXIMUM, is_spread=False)


@given(offers, markets, st.integers(0, 4 * MAXIMUM))
def test_a_set_goes_exactly_when_each_doubtful_figure_is_typed_again(offers, market, before):
    doubts = guards.list_doubts(offers, FIXED, market, titles_before=before)
    is_far = (lambda bp: abs(bp - market.level * 100) > 300) if market else (lambda bp: bp < 200)
    titles = sum(offer.titles for offer in offers)
    wanted = {f"retyped-{offer.rate_bp}": str(offer.rate) for offer in offers if is_far(offer.rate_bp)}
    if before + titles > 3 * MAXIMUM:
        wanted["retyped-total"] = f"{100 * titles:,}"
    assert list(guards.check_retyped(doubts, wanted)) == []
    for field in wanted:
        assert [problem.attr for problem in guards.check_retyped(doubts, wanted | {field: "99"})] == [field]


@given(offers, markets)
def test_the_api_refuses_nothing_that_a_page_would_not_ask_for_again(offers, market):
    refused = {problem.code for problem in guards.check_unconfirmed(offers, FIXED, market)}
    assert refused <= {doubt.problem.code for doubt in guards.list_doubts(offers, FIXED, market, titles_before=0)}
    assert ("oversized" in refused) == any(offer.titles > 100 * MAXIMUM for offer in offers)


def test_with_no_reference_stored_a_spread_over_five_is_implausible():
    terms = EntryTerms(MAXIMUM, MAXIMUM, is_spread=True)
    assert [bool(guards.doubt_rate(Decimal(rate), terms, None)) for rate in ("-1", "5", "5.01")] == [False, False, True]
