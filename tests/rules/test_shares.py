"""Caps and non-competitive bids, against a plain second reading of the rules."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.awards.rules.allocation import Book, Stated
from apps.awards.rules.ladder import ladder
from apps.awards.rules.prices import Method
from apps.bids.rules import pasted
from apps.bids.rules.entry import EntryTerms, Offer, warnings
from apps.bids.rules.sheet import UPLOAD_LIMITS, Screen, read_sheet
from tests.market import refused
from tests.rules.test_allocation import METHODS, MILLION, books, wanted, won

TERMS = EntryTerms(
    100 * MILLION, 100 * MILLION, is_spread=False, ticker="ACME 00127", cap_percent=35, noncompetitive_percent=10
)


def book(rows, **method):
    lines = [(folio, millions * MILLION, None, rate) for folio, (_firm, millions, rate) in enumerate(rows, 1)]
    return Book(lines, Method(**method), {folio: row[0] for folio, row in enumerate(rows, 1)})


@st.composite
def auctions(draw, largest):
    lines = draw(books(largest))
    part = draw(st.none() | st.integers(1, 99))
    if part:
        sizes = draw(st.lists(st.integers(100, largest), max_size=4))
        lines += [(folio, titles, None, None) for folio, titles in enumerate(sizes, len(lines) + 1)]
    firms = {line[0]: draw(st.sampled_from("ABCDE")) for line in lines}
    method = replace(draw(METHODS), cap_percent=draw(st.none() | st.integers(1, 100)), noncompetitive_percent=part)
    return lines, method, firms


def count(lines, method, firms, chosen, issue):
    """Returns what counts of each bid."""
    rooms = dict.fromkeys(firms.values(), chosen * method.cap_percent // 100 if method.cap_percent else 10**20)
    counted = {}
    for line in sorted(lines, key=lambda line: (line[3] is not None, line[3], line[0])):
        counted[line[0]] = min(wanted(line, issue), rooms[firms[line[0]]])
        rooms[firms[line[0]]] -= counted[line[0]]
    return counted


def cover(lines, method, firms, chosen, issue):
    """Returns what the bids with no rate get, and what the others offer."""
    counted = count(lines, method, firms, chosen, issue)
    asked = sum(counted[line[0]] for line in lines if line[3] is None)
    return min(asked, chosen * (method.noncompetitive_percent or 0) // 100), sum(counted.values()) - asked


@given(auctions(10**8), st.integers(100, 10**8), st.booleans())
def test_awards_add_up_pass_no_cap_or_part_and_skip_no_better_bid(auction, chosen, top_up):
    lines, method, firms = auction
    result = Book(lines, method, firms).allocate(chosen, top_up=top_up and method.mode == "single")
    awards = won(result)
    assert sum(awards.values()) + result.top_up_titles == result.titles <= chosen
    if result.is_void:
        return
    by_firm = Counter()
    counted = count(lines, method, firms, chosen, result.titles)
    for line in lines:
        by_firm[firms[line[0]]] += awards.get(line[0], 0)
        assert awards.get(line[0], 0) <= counted[line[0]]
        is_better = line[3] is not None and line[3] < 100 * result.cutoff
        assert not is_better or awards.get(line[0], 0) == counted[line[0]]
        if line[3] is None or line[3] <= 100 * result.cutoff:
            assert result.trims.get(line[0], wanted(line, result.titles)) == counted[line[0]]
    assert 100 * max(by_firm.values()) <= chosen * (method.cap_percent or 100)
    without_rate = {line[0] for line in lines if line[3] is None}
    assert sum(awards.get(folio, 0) for folio in without_rate) == cover(*auction, chosen, result.titles)[0]
    assert all(share.price == result.price for share in result.shares() if share.folio in without_rate)


@given(auctions(400), st.integers(100, 900))
def test_the_final_amount_is_the_largest_that_is_covered_and_needs_a_rate(auction, chosen):
    final = next((n for n in range(chosen, 99, -1) if sum(cover(*auction, chosen, n)) >= n), 0)
    assert Book(*auction).allocate(chosen).titles == (final if cover(*auction, chosen, final)[1] else 0)


@given(auctions(10**6), st.integers(100, 10**6), st.randoms())
def test_the_ladder_is_the_allocation_at_each_cutoff_in_any_order_of_rows(auction, chosen, random):
    lines, method, firms = auction
    shuffled = Book(random.sample(lines, len(lines)), method, firms)
    for rung in ladder(Book(*auction), chosen):
        assert list(rung.outcome.shares()) == list(shuffled.allocate(chosen, cutoff=rung.cutoff).shares())


@given(auctions(10**6), st.integers(100, 10**6), st.randoms())
def test_pro_rata_gives_each_firm_the_same_but_for_odd_titles_whoever_bid_first(auction, chosen, random):
    lines, method, firms = auction
    method = replace(method, tie="prorata")
    folios = dict(zip(firms, random.sample(list(firms), len(firms)), strict=True))
    renumbered = [(folios[line[0]], *line[1:]) for line in lines], method, {folios[n]: firms[n] for n in firms}
    first, second = Book(lines, method, firms).allocate(chosen), Book(*renumbered).allocate(chosen)
    assert (first.titles, first.rate, first.cutoff) == (second.titles, second.rate, second.cutoff)
    for firm in set(firms.values()):
        own = [folio for folio in firms if firms[folio] == firm]
        assert abs(sum(won(first).get(n, 0) - won(second).get(folios[n], 0) for n in own)) <= 2 * len(own)


@given(auctions(10**6), st.integers(100, 10**6))
def test_a_book_without_names_replays_from_the_stated_trims(auction, chosen):
    result = Book(*auction).allocate(chosen)
    assert Book(*auction[:2], stated=Stated(result.titles, result.trims)).allocate(chosen) == result


def test_a_cap_counts_a_firms_noncompetitive_bid_first_and_reports_only_the_trims_that_mattered():
    rows = [("A", 30, 710), ("A", 10, None), ("A", 5, 900), ("B", 35, 720), ("C", 35, 730)]
    result = book(rows, cap_percent=35, noncompetitive_percent=10).allocate(100 * MILLION)
    assert {folio: titles / MILLION for folio, titles in won(result).items()} == {1: 25, 2: 10, 4: 35, 5: 30}
    assert (result.trims, result.bid_to_cover) == ({1: 25 * MILLION}, Decimal("1.15"))


def test_with_no_competitive_bid_not_even_the_underwriter_issues():
    assert book([("A", 10, None)], noncompetitive_percent=10).allocate(100 * MILLION, top_up=True).is_void


@pytest.mark.parametrize("typed", ["NC", "nc", "N.C.", "No competitiva", "non-competitive"])
def test_a_sheet_and_a_paste_read_a_bid_with_no_rate(typed):
    sheet = read_sheet(f"monto;tasa\n1000000;{typed}\n", limits=UPLOAD_LIMITS, screen=Screen(TERMS))
    assert sheet.offers == [Offer(10_000, None, None)]
    [[line]] = pasted.list_readings([["1,000,000", typed, "Fondo"]], first_column=0)
    assert (line["rate"], line["client"]) == (typed, "Fondo")


@pytest.mark.parametrize(
    ("row", "terms", "code"),
    [
        ("1000000,,", TERMS, "rate_missing"),
        (",10,NC", TERMS, "noncompetitive_percent"),
        ("1000000,,NC", replace(TERMS, noncompetitive_percent=None), "noncompetitive_not_taken"),
    ],
)
def test_a_sheet_never_guesses_that_a_bid_is_noncompetitive(row, terms, code):
    with refused(code):
        read_sheet(f"amount,percent,rate\n{row}\n", limits=UPLOAD_LIMITS, screen=Screen(terms))


def test_the_review_warns_of_a_bid_that_cannot_win_in_full():
    offers = [Offer(35 * MILLION, None, 700), Offer(None, 36, 700), Offer(11 * MILLION, None, None)]
    assert [[one.code for one in warnings(offer, TERMS)] for offer in offers] == [[], ["above_cap"], ["above_part"]]
