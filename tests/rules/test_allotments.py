"""However a split cuts across bids, no title and no centavo is lost."""

from collections import Counter
from decimal import Decimal
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from apps.awards.rules.allotments import Allotment, apply_split
from apps.awards.rules.clients import OWN_ACCOUNT, Holding, Part, change_own_part, share_cash, split
from apps.bids.rules.entry import Offer

PRICE = Decimal("99.4431")
SIZES = st.lists(st.integers(1, 10**6), min_size=1, max_size=8)


def cut_award(sizes, data):
    """Returns unnamed bids of these sizes, and any split of them."""
    total = sum(sizes)
    pool = Holding(OWN_ACCOUNT, total, PRICE, round(total * PRICE, 2))
    bids = [
        Allotment(folio, "", Offer(titles, None, 720), OWN_ACCOUNT, titles, PRICE, cash)
        for folio, (titles, cash) in enumerate(zip(sizes, share_cash(pool.cash, sizes), strict=True), 1)
    ]
    cuts = sorted({0, total, *data.draw(st.lists(st.integers(0, total), max_size=6))})
    names = st.sampled_from(["", "a", "b", "c"])
    return bids, split([pool], [Part(data.draw(names), Decimal(100 * (end - start))) for start, end in pairwise(cuts)])


def add_up(rows, by, field):
    sums = Counter()
    for row in rows:
        sums[getattr(row, by)] += getattr(row, field)
    return sums


@given(SIZES, st.data())
def test_each_bid_keeps_its_titles_and_each_client_its_titles_and_cash(sizes, data):
    bids, lines = cut_award(sizes, data)
    rows = apply_split(bids, lines)
    assert add_up(rows, "folio", "titles") == add_up(bids, "folio", "titles")
    for field in ("titles", "cash"):
        assert add_up(rows, "client", field) == add_up(lines, "client", field)
    assert len({(row.folio, row.client) for row in rows}) == len(rows) and all(row.titles for row in rows)


@given(SIZES, st.data())
def test_a_bid_that_leaves_a_split_takes_its_own_titles_and_cash_and_no_clients_titles(sizes, data):
    bids, lines = cut_award(sizes, data)
    for row in apply_split(bids, lines):
        if row.may_be_corrected:
            bid = bids[row.folio - 1]
            after = change_own_part(lines, price=PRICE, titles=-bid.titles, cash=-bid.cash)
            assert sum(line.cash for line in after) == sum(line.cash for line in lines) - bid.cash
            assert add_up(lines, "client", "titles") - add_up(after, "client", "titles") == {OWN_ACCOUNT: bid.titles}
