from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.awards.rules.allocation import Book
from apps.awards.rules.clients import OWN_ACCOUNT, Holding, Part, split
from apps.awards.rules.ladder import ladder
from apps.awards.rules.prices import Method
from tests.market import refused

MILLION = 10_000
SINGLE = [(30, 120), (10, 150), (10, 151), (10, 155), (40, 160), (40, 160)]
WEIGHTED = [(60, 900), (100, 920), (50, 950)]


def book(rows, **method):
    return Book([(n, m * MILLION, None, rate) for n, (m, rate) in enumerate(rows, 1)], Method(**method))


def won(allocation):
    return {share.folio: share.titles for share in allocation.shares()}


@pytest.mark.parametrize(("tie", "last"), [("prorata", [20, 20]), ("peps", [40])])
def test_the_bases_single_rate_example(tie, last):
    result = book(SINGLE, tie=tie).allocate(100 * MILLION)
    assert [titles / MILLION for titles in won(result).values()] == [30, 10, 10, 10, *last]
    assert (result.rate, result.bid_to_cover, result.filled_at_cutoff) == (Decimal("1.60"), Decimal("1.40"), 50)


@pytest.mark.parametrize(
    ("basis", "prices", "price", "proceeds"),
    [
        ("discount", ["91.7431", "91.5751"], "91.6758", 91_675_900),
        ("yield", ["100.0734", "99.8901"], "100", 100_000_080),
    ],
)
def test_the_bases_weighted_example(basis, prices, price, proceeds):
    result = book(WEIGHTED, mode="weighted", basis=basis).allocate(100 * MILLION)
    assert [str(share.price) for share in result.shares()] == prices
    assert (result.rate, result.price, result.proceeds) == (Decimal("9.08"), Decimal(price), proceeds)


def test_a_percentage_is_of_the_final_amount():
    result = Book([(1, 30 * MILLION, None, 700), (2, None, 40, 710)], Method()).allocate(100 * MILLION)
    assert won(result) == {1: 30 * MILLION, 2: 20 * MILLION}


def test_the_underwriter_takes_the_shortfall_at_the_single_rate():
    result = book(SINGLE).allocate(100 * MILLION, cutoff=Decimal("1.51"), top_up=True)
    assert (result.amount, result.top_up, result.rate) == (100_000_000, 50_000_000, Decimal("1.51"))
    with refused("top_up_needs_single_rate"):
        book(SINGLE, mode="weighted").allocate(100 * MILLION, top_up=True)


def test_a_cutoff_must_have_been_bid():
    with refused("cutoff_not_bid") as caught:
        book(SINGLE).allocate(100 * MILLION, cutoff=Decimal("1.52"))
    assert "1.52" in str(caught.value)


def test_percentages_that_cover_nothing_make_it_void():
    assert Book([(1, None, 40, 700)], Method()).allocate(MILLION).is_void


def half_up(value):
    return floor(value + Fraction(1, 2))


def wanted(line, issue):
    _folio, titles, percent, _rate = line
    return min(size for size in (titles, percent and half_up(Fraction(percent * issue, 100))) if size is not None)


def books(largest):
    titles, percent = st.integers(100, largest), st.integers(1, 100)
    size = st.one_of(st.tuples(titles, st.none()), st.tuples(st.none(), percent), st.tuples(titles, percent))
    rows = st.lists(st.tuples(size, st.integers(-3, 6)), max_size=14)
    return rows.map(lambda found: [(n, *size, 37 * rate) for n, (size, rate) in enumerate(found, 1)])


METHODS = st.builds(
    Method,
    mode=st.sampled_from(["single", "weighted"]),
    tie=st.sampled_from(["prorata", "peps"]),
    basis=st.sampled_from(["yield", "discount"]),
    days=st.integers(1, 364),
    reference_rate=st.sampled_from([Decimal(0), Decimal("7.2531")]),
    price_decimals=st.integers(0, 8),
)


@given(books(10**10), METHODS, st.integers(100, 10**10), st.booleans())
def test_awards_add_up_exceed_no_bid_and_pass_over_no_better_rate(lines, method, amount, top_up):
    result = Book(lines, method).allocate(amount, top_up=top_up and method.mode == "single")
    awards = won(result)
    assert sum(awards.values()) + result.top_up_titles == result.titles <= amount
    worst = max((line[3] for line in lines if line[0] in awards), default=-(10**6))
    for line in lines:
        assert awards.get(line[0], 0) <= wanted(line, result.titles)
        assert line[3] >= worst or awards.get(line[0], 0) == wanted(line, result.titles)


@given(books(400), st.integers(100, 1500))
def test_the_final_amount_is_the_largest_that_is_covered(lines, amount):
    covered = (n for n in range(amount, 99, -1) if sum(wanted(line, n) for line in lines) >= n)
    assert Book(lines, Method()).allocate(amount).titles == next(covered, 0)


@given(books(10**7), METHODS, st.integers(100, 10**7))
def test_prices_and_cash_match_exact_fractions(lines, method, amount):
    result = Book(lines, method).allocate(amount)
    rates = {line[0]: Fraction(line[3], 100) for line in lines}

    def growth(rate):
        return 1 + (Fraction(method.reference_rate) + rate) / 100 * Fraction(method.days, 360)

    for share in result.shares():
        issue = Fraction(result.rate)
        paid = issue if method.mode == "single" else rates[share.folio]
        exact = 100 * (growth(issue) if method.basis == "yield" else 1) / growth(paid)
        assert Fraction(share.price) == Fraction(half_up(exact * 10**method.price_decimals), 10**method.price_decimals)
        assert share.centavos == half_up(share.titles * Fraction(share.price) * 100)


@given(books(10**6), METHODS, st.integers(100, 10**6), st.randoms())
def test_the_ladder_is_the_allocation_at_each_cutoff_in_any_order_of_rows(lines, method, amount, random):
    shuffled = Book(random.sample(lines, len(lines)), method)
    for rung in ladder(Book(lines, method), amount):
        assert list(rung.outcome.shares()) == list(shuffled.allocate(amount, cutoff=rung.cutoff).shares())


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=9), st.integers(1, 10**12))
def test_a_split_among_clients_keeps_every_centavo(sizes, centavos):
    pool = Holding(OWN_ACCOUNT, sum(sizes), Decimal("99.1234"), Decimal(centavos) / 100)
    holdings = split([pool], [Part(f"c{n}", Decimal(100 * size)) for n, size in enumerate(sizes)])
    assert ([one.titles for one in holdings], sum(one.cash for one in holdings)) == (sizes, pool.cash)
