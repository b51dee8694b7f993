import csv
import io
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from apps.bids.rules.entry import Offer
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.core import numbers
from apps.core.refusals import Refusal
from apps.core.sheets import writing
from apps.core.words import pesos_in_words
from tests.market import refused

ROWS = [
    ["Monto Nominal", "Porcentaje", "Tasa de Rendimiento", "Cliente"],
    ["$30'000,000", "", "1.20", "Peña, Ávila y Cía."],
    ["", "25%", "1,55", ""],
    ["10.000.000,00", "10", "160 pb", "Fondo Ñandú"],
]
OFFERS = [Offer(300_000, None, 120, "Peña, Ávila y Cía."), Offer(None, 25, 155), Offer(100_000, 10, 160, "Fondo Ñandú")]


def read(data):
    return read_sheet(data.encode() if isinstance(data, str) else data, limits=UPLOAD_LIMITS).offers


def as_text(rows, delimiter=",", ending="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return out.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, delimiter, ending):
    dressed = [["Posturas del día"], [], *ROWS, [], ["Total", "", "", ""]]
    assert read(as_text(dressed, delimiter, ending).encode(encoding)) == OFFERS


def test_excel_cells_read_as_excel_shows_them():
    book = Workbook()
    book.active.append(["amount", "percent", "rate"])
    book.active.append([29999999.999999996, 0.07, 0.0155])
    book.active["B2"].number_format, book.active["C2"].number_format = "0%", "0.00%"
    assert read(writing.saved(book)) == [Offer(300_000, 7, 155)]


def test_the_form_of_the_bases_reads():
    header = "No. de Postura;Monto Nominal (Opción 1);Monto en Porcentaje de la Emisión (Opción 2);"
    header += "Monto en Porcentaje y/o Nominal (lo que resulte menor) (Opción 3);Sobretasa;Tasa de Rendimiento"
    rows = ["1;5,000,000.00;%;% y/o 0.00;120 Bps;%", "2;.00;%;25% y/o 10,000,000;Bps;9.2%", "3;.00;%;% y/o 0.00;Bps;%"]
    assert read("\n".join([header, *rows])) == [Offer(50_000, None, 120), Offer(100_000, 25, 920)]


@pytest.mark.parametrize(
    ("row", "code", "where"),
    [
        ("10050,,7", "amount_not_multiple", "column A (amount), “10050”"),
        ("9900,,7", "amount_too_small", "“9900”"),
        ("10000,,7.255", "rate_decimals", "column C (rate), “7.255”"),
        (",12.5,7", "percent_invalid", "column B (percent), “12.5”"),
        ("10000,,", "rate_missing", "column C"),
        ("10000,,7,25", "extra_cell", "column D, “25”"),
    ],
)
def test_a_bad_row_stops_the_sheet_and_is_located(row, code, where):
    with refused(code) as caught:
        read(f"amount,percent,rate\n10000,,7\n{row}\n")
    assert "Row 3" in str(caught.value) and where in str(caught.value)


def test_limits_on_rows_size_and_unpacked_size():
    assert len(read("amount,rate\n" + "10000,7\n" * 500)) == 500
    with refused("too_many_rows"):
        read("amount,rate\n" + "10000,7\n" * 501)
    with refused("file_too_large"):
        read(b"x" * (UPLOAD_LIMITS.size + 1))
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 50 * 2**20)
    with pytest.raises(Refusal, match="unpacks to more than 10 MB"):
        read(bomb.getvalue())


@given(st.binary(max_size=200), st.sampled_from([b"", b"PK\x03\x04", b"amount,rate\n", b"\xff\xfe"]))
def test_any_bytes_are_read_or_refused(data, start):
    try:
        assert all(offer.titles >= 100 for offer in read(start + data))
    except Refusal as refusal:
        assert refusal.detail()


@given(st.integers(100, 10**10), st.sampled_from([",", ".", " ", "'", "’", "´"]), st.sampled_from(["", "$", "MXN "]))
def test_an_amount_reads_with_any_grouping(titles, mark, prefix):
    assert numbers.read_amount(prefix + f"{titles * 100:,}".replace(",", mark)) == titles * 100


@pytest.mark.parametrize("text", ["10,000", "10.000", "10 000", "$10,000.00", "10.000,00", "10000,0", "10,000 M.N."])
def test_ten_thousand_in_each_spelling(text):
    assert numbers.read_amount(text) == 10_000


@pytest.mark.parametrize(
    "text", ["10,000,00", "1.000,000", "10000.000", "1,00,000", "3e7", "30M", "-10000", "USD 10000"]
)
def test_an_amount_that_could_mean_something_else_is_refused(text):
    with pytest.raises(Refusal):
        numbers.read_amount(text)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "a;=1"])
def test_exported_text_never_becomes_a_formula(text):
    assert load_workbook(io.BytesIO(writing.to_xlsx(["a"], [[text]]))).active["A2"].data_type == "s"
    for delimiter in ",;":
        row = list(csv.reader(io.StringIO(writing.to_csv(["a"], [[text]]).decode("utf-8-sig")), delimiter=delimiter))[1]
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in row)


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        (21_000_000, "veintiún millones de pesos"),
        (1_000_100, "un millón cien pesos"),
        (31_000, "treinta y un mil pesos"),
    ],
)
def test_amounts_in_words(amount, words):
    assert pesos_in_words(Decimal(amount), "es") == f"{words} 00/100 M.N."
