"""Rows pasted without headings: the columns are decided once, and two readings are both shown."""

from decimal import Decimal

import pytest

from apps.awards.rules import pasted_split
from apps.bids.rules import pasted
from apps.bids.rules.sheet import UPLOAD_LIMITS
from apps.core.sheets.pasted import check_thousands, split_paste
from tests.market import refused


def spell(readings, columns):
    return [" + ".join("|".join(line.get(name, "?") for name in columns) for line in lines) for lines in readings]


def read_bids(text, column=0):
    rows = split_paste(text.replace("|", "\t"), UPLOAD_LIMITS)
    return spell(pasted.list_readings(rows, first_column=column), pasted.GRID[:4])


def read_split(text, column=0):
    prices = [Decimal("100"), Decimal("99.8901")]
    return spell(
        pasted_split.list_readings(text.replace("|", "\t"), first_column=column, prices=prices), pasted_split.GRID
    )


@pytest.mark.parametrize(
    ("text", "grid"),
    [
        ("10,000|7.25", "10,000||7.25|"),
        ("10,000|7|3M México", "10,000||7|3M México"),
        ("10,000|7.25|Fondo Tasa Fija", "10,000||7.25|Fondo Tasa Fija"),
        ("10,000|7\n20,000|7.25", "10,000||7| + 20,000||7.25|"),
        ("10,000|7.25|00417", "10,000||7.25|00417"),
        ("10,000|25|7", "10,000|25|7|"),
        ("10,000|25|720 puntos base", "10,000|25|720 puntos base|"),
        ("|25%|7.25|Uno", "|25%|7.25|Uno"),
        ("Uno|10,000|7.25", "10,000||7.25|Uno"),
        ("10,000|Uno|7.25", "10,000||7.25|Uno"),
        ("7.25%|$10,000", "$10,000||7.25%|"),
        ("10,000|7.25\n20,000|7.2x\n30,000|7.3", "10,000||7.25| + 20,000||7.2x| + 30,000||7.3|"),
        ('10,000|7.25|"Uno\nDos"', "10,000||7.25|Uno\nDos"),
        ("Fondo Tasa Fija|25%|7.25", "|25%|7.25|Fondo Tasa Fija"),
        ("10,00|25%|7.25", "10,00|25%|7.25|"),
        ("||10,000|7.25|Uno", "10,000||7.25|Uno"),
        ("10,000||7.25||Uno", "10,000||7.25|Uno"),
        # From the form, with and without its numbers and its unused rows.
        ("1|10,000.00|||7|Uno\n2||25||7.25|\n3|||||", "10,000.00||7|Uno + |25|7.25|"),
        ("10,000.00|||7.25|Uno", "10,000.00||7.25|Uno"),
        ("1|||25% y/o 10,000|7.25", "10,000|25%|7.25|"),
        ("1|20,000||25% y/o 10,000|7.25", "20,000 / 10,000|25%|7.25|"),
    ],
)
def test_a_paste_with_one_reading_fills_the_grid(text, grid):
    assert read_bids(text) == [grid]


def test_a_whole_number_that_could_be_a_rate_or_a_percentage_gives_both_readings():
    assert read_bids("10,000|7\n20,000|8") == ["10,000||7| + 20,000||8|", "10,000|7|?|? + 20,000|8|?|?"]


def test_part_of_the_grid_is_filled_from_the_cursor():
    assert read_bids("7.25\n7.30", column=2) == ["?|?|7.25|? + ?|?|7.30|?"]
    assert read_bids("7.25\n\n7.30\n", column=2) == ["?|?|7.25|? + ?|?||? + ?|?|7.30|?"]
    assert read_bids("10,000|7.25\n|\n20,000|7.30") == ["10,000||7.25| + 20,000||7.30|"]
    assert read_bids("7.25|Uno", column=2) == ["?|?|7.25|Uno"]
    assert read_bids("10,000|7.25", column=2) == ["10,000||7.25|"]


def test_a_last_column_is_the_firms_reference_unless_it_could_be_a_figure():
    def read(text):
        return spell(pasted.list_readings([text.split("|")], first_column=0), pasted.GRID)

    assert read("Uno|50m|TIIE+0.35|A-17") == ["50m||TIIE+0.35|Uno|A-17"]
    assert read("Uno|10,000|25|7.25") == ["10,000|25|7.25|Uno|"]


def test_a_paste_past_the_limits_or_with_a_doubtful_mark_is_refused():
    with refused("paste_too_wide"):
        read_bids("1|2|3|4|5|6|7")
    with refused("too_many_rows"):
        read_bids("10000|7.25\n" * 501)
    with refused("ambiguous_amount"):
        check_thousands([{"amount": "20.000", "rate": "7.25"}])


@pytest.mark.parametrize(
    ("text", "grid"),
    [
        ("Uno|10,000|99.8901\n3M México|20,000|100.0000", "Uno|10,000|99.8901 + 3M México|20,000|100.0000"),
        ("|10,000|100", "|10,000|100"),
        ("10,000|Uno", "Uno|10,000|"),
        ("00417|10,000", "00417|10,000|"),
        ("Uno|100|10,000|100.0000|10,000.00", "Uno|10,000|100.0000"),
        ("Monto|Precio|Cliente\n10000|100|Uno\nTotal|10000|", "Uno|10,000|100"),
    ],
)
def test_a_client_split_is_read_with_its_price(text, grid):
    assert read_split(text) == [grid]


def test_a_split_asks_which_figure_is_the_contract_and_minds_its_unit():
    assert read_split("41700|10000") == ["41700|10000|", "10000|41700|"]
    for text in ("Cliente|Monto (miles)\nUno|10000", "Cifras en miles\nCliente|Monto\nUno|10000"):
        with refused("other_unit"):
            read_split(text)
