from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.allocations.rules.split import in_turn, split
from apps.orders.rules import eligibility, priority
from apps.orders.rules.priority import OWN, PREFERRED, Touch, Waiting
from apps.routing.rules import plan, sheet, weights
from tests.market import refused


def check_split(ordered, fills):
    shares, whole = split(ordered, fills), sum(ordered)
    assert [sum(column) for column in zip(*shares, strict=True)] == fills
    for qty, row in zip(ordered, shares, strict=True):
        assert all(abs(got - Fraction(qty * fill, whole)) < 1 for got, fill in zip(row, fills, strict=True))
        assert abs(sum(row) - Fraction(qty * sum(fills), whole)) < 1 and sum(row) <= qty


@given(st.lists(st.integers(1, 40) | st.integers(1, 10**9), min_size=1, max_size=25), st.data())
def test_every_part_of_a_global_split_is_within_one_share(ordered, data):
    cuts = sorted(data.draw(st.sets(st.integers(0, sum(ordered)) | st.just(sum(ordered)), min_size=1, max_size=15)))
    check_split(ordered, [high - low for low, high in zip([0, *cuts], cuts, strict=False)])


def test_so_is_a_split_over_many_accounts_and_prices():
    random = Random(6)
    for accounts, prices, largest in [(600, 60, 5000), (300, 120, 1), *[(12, 12, 3)] * 500]:
        ordered = [random.randint(1, largest) for _account in range(accounts)]
        traded = random.choice([sum(ordered), random.randint(prices, sum(ordered))])
        cuts = [0, *sorted(random.sample(range(1, traded), prices - 1)), traded]
        check_split(ordered, [high - low for low, high in pairwise(cuts)])


def test_the_odd_share_goes_round_and_the_folio_breaks_ties():
    assert split([1, 1, 1], [1, 1, 1]) == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert split([10, 10, 10], [8]) == [[3], [3], [2]]
    assert list(in_turn([3, 0, 4], [5, 2])) == [(0, 0, 3), (2, 0, 2), (2, 1, 2)]


prices = st.none() | st.integers(95, 105).map(Decimal)
queues = st.lists(st.tuples(st.integers(0, 2), prices), min_size=1, max_size=12).map(
    lambda rows: [Waiting(turn, turn, rank, price) for turn, (rank, price) in enumerate(rows)]
)
touches = st.sampled_from([Touch(1, Decimal(99), Decimal(101)), Touch(-1, Decimal(101), Decimal(99))])


def goes_first(policy, one, other, touch):
    """The sources' rules, a pair at a time."""
    if policy == "cl":
        if (one.rank == OWN) != (other.rank == OWN):
            return other.rank == OWN
        if (one.rank == PREFERRED) != (other.rank == PREFERRED):
            return one.rank == PREFERRED
        if one.rank != PREFERRED and touch.is_marketable(one) != touch.is_marketable(other):
            return touch.is_marketable(one)
        if one.rank != PREFERRED and not touch.is_marketable(one) and one.price != other.price:
            return one.price > other.price if touch.sign > 0 else one.price < other.price
    return one.turn < other.turn


@given(st.sampled_from(["mx", "cl"]), queues, touches)
def test_an_order_is_held_up_by_exactly_those_ahead_of_it_that_are_near_the_market(policy, orders, touch):
    for order in orders:
        ahead = [
            one for one in orders if one != order and goes_first(policy, one, order, touch) and not touch.is_away(one)
        ]
        found = priority.blocker(policy, order, orders, touch)
        assert found in ahead if ahead else found is None
    queue = priority.queue(policy, orders, touch)
    assert all(goes_first(policy, *pair, touch) for pair in pairwise(queue))
    assert priority.blocker(policy, queue[0], orders, touch) is None


@pytest.mark.parametrize(
    ("invested", "incomes", "traded", "is_eligible"),
    [
        (20_000_000, (0, 0), 0, True),
        (19_999_999, (0, 0), 1_249_999, False),
        (1_500_000, (0, 0), 1_250_000, True),
        (1_499_999, (500_000, 500_000), 1_250_000, True),
        (1_499_999, (9_000_000, 499_999), 1_250_000, False),
    ],
)
def test_eligibility_is_measured_in_udis_and_needs_the_declaration(invested, incomes, traded, is_eligible):
    udi = Decimal("8.123456")
    client = eligibility.Standing("company", invested * udi, tuple(n * udi for n in incomes), traded * udi, True, True)
    assert (eligibility.shortfall(client, udi) == "") == is_eligible
    assert all(eligibility.shortfall(client._replace(**{name: False}), udi) for name in ("has_tools", "has_declared"))
    assert eligibility.shortfall(client, None) and not eligibility.shortfall(
        client._replace(kind="institutional"), None
    )


@pytest.mark.parametrize("weight", ["0.75", "0.5", "0.1", "0"])
def test_over_100_000_draws_the_split_matches_the_weights(weight):
    random, chances = Random(5), {"BMV": Fraction(weight), "BIVA": 1 - Fraction(weight)}
    sent = Counter(plan.drawn(chances, Fraction(random.randint(1, 10**9), 10**9)) for _draw in range(100_000))
    assert abs(Fraction(sent["BMV"], 100_000) - chances["BMV"]) <= (Fraction(1, 200) if chances["BMV"] else 0)


def test_the_lighter_venue_gets_a_draw_up_to_its_weight():
    chances = {"BMV": Fraction(7, 10), "BIVA": Fraction(3, 10)}
    assert [plan.drawn(chances, Fraction(n, 100)) for n in (1, 30, 31, 100)] == ["BIVA", "BIVA", "BMV", "BMV"]


sides = st.dictionaries(st.integers(95, 105), st.integers(1, 500), max_size=6)


@given(sides, sides, st.sampled_from([1, -1]), st.integers(1, 2000), st.integers(95, 105), st.integers(1, 100))
def test_a_sweep_takes_the_best_prices_that_there_are_and_no_more(one, other, sign, qty, bound, draw):
    books = [plan.Book(name, Fraction(1), list(side.items())) for name, side in (("A", one), ("B", other))]
    steps = plan.sweep(books, sign=sign, qty=qty, bound=bound, draw=Fraction(draw, 100))
    titles = sorted(sign * price for side in (one, other) for price, shown in side.items() for _title in range(shown))
    assert [sign * step.price for step in steps for _title in range(step.qty)] == [
        p for p in titles if p <= sign * bound
    ][:qty]
    assert all(step.qty <= {"A": one, "B": other}[step.venue][step.price] for step in steps)


def test_the_window_is_three_calendar_months_without_its_first_day():
    days = [
        weights.Day(date(2027, *day), venue, "X", [Decimal(n)] * 13)
        for day, venue, n in [((2, 28), "A", 99), ((3, 1), "A", 3), ((5, 31), "B", 1), ((6, 1), "B", 99)]
    ]
    assert weights.weigh(days, ["A", "B"], date(2027, 5, 31), weights.EVEN) == {
        "A": Fraction(3, 4),
        "B": Fraction(1, 4),
    }
    assert weights.weigh(days, ["A", "B"], date(2027, 1, 31), weights.EVEN) == {
        "A": Fraction(1, 2),
        "B": Fraction(1, 2),
    }


LONG_NAMES = (
    "Fecha;Bolsa;Emisora;Número de hechos;Número de mensajes recibidos;Órdenes de compra;Órdenes de venta;"
    "Importe operado;Órdenes canceladas;Órdenes modificadas;Importe promedio por operación;"
    "Volumen promedio por operación;Importe promedio de las órdenes de compra;Volumen promedio de compra;"
    "Importe prom. venta;Volumen promedio de las órdenes de venta\n"
)


@pytest.mark.parametrize(
    ("value", "average", "read"),
    [("$1.234,50", "1.234", "1234"), ("$1,234.50", "1.234", "1.234"), ("1234.5", "1,234", "1234")],
)
def test_statistics_are_read_day_first_and_by_the_sheets_own_decimal_mark(value, average, read):
    [day], _warnings = sheet.read_sheet(
        f"{LONG_NAMES}Total;;\n03/04/2027;ｂｍｖ.;acme a;1 200;2;3;4;{value};6;7;{average};9;10;11;12;-".encode()
    )
    assert day == (
        date(2027, 4, 3),
        "BMV",
        "ACME A",
        [1200, 2, 3, 4, Decimal("1234.5"), 6, 7, Decimal(read), 9, 10, 11, 12, 0],
    )


@pytest.mark.parametrize(
    ("cell", "code"), [("-5", "not_a_statistic"), ("", "not_a_statistic"), ("1,5", "not_a_statistic")]
)
def test_a_statistic_that_is_missing_negative_or_no_count_is_refused(cell, code):
    with refused(code):
        sheet.read_sheet(f"{LONG_NAMES}03/04/2027;BMV;A;{cell}{';1' * 12}".encode())
