"""A workbook's cell is what its author sees, or the sheet is refused with the cell and the cause."""

from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook

from apps.bids.rules.entry import Offer
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.core.calendar import BankCalendar
from apps.core.sheets import writing
from apps.core.sheets.formats import show_number
from apps.core.sheets.values import as_name
from apps.orders.rules import sheet as client_sheet
from apps.rates.rules import sheet as reference_sheet
from apps.routing.rules import sheet as statistics_sheet
from tests.market import refused
from tests.sheets.samples import BIDS, CLIENTS, RESAVED, SAMPLES, build, rewrite

OFFERS = [Offer(200_000, None, 710, "Uno"), Offer(250_000, None, 705, "Dos"), Offer(300_000, None, 720, "Tres")]


def bids(data):
    return read_sheet(data, limits=UPLOAD_LIMITS).offers


def clients(data):
    return client_sheet.read_sheet(data).openings


def rates(data):
    return reference_sheet.read_sheet(data, today=date(2027, 1, 1), calendar=BankCalendar()).rates


def statistics(data):
    return statistics_sheet.read_sheet(data).days


@pytest.fixture(params=["XlsxWriter", "LibreOffice"])
def sample(request):
    if request.param == "XlsxWriter":
        return lambda name: SAMPLES[name]()
    return lambda name: (RESAVED / f"{name}.xlsx").read_bytes()


@pytest.mark.parametrize(
    "name",
    ["plain", "units", "pesos", "line-breaks", "empty-hidden-row", "hidden-notes", "merged-heading", "tall-rows"],
)
def test_bids_read_as_they_are_seen(sample, name):
    assert bids(sample(name)) == OFFERS


def test_a_merged_rate_client_or_contract_applies_to_each_row(sample):
    assert [offer.rate_bp for offer in bids(sample("merged-rate"))] == [710, 710, 720]
    assert [offer.client for offer in bids(sample("merged-client"))] == ["Uno"] * 3
    assert clients(sample("merged-contract"))["A1"].positions == {"ACME A": 100, "OTRA B": 5}


@pytest.mark.parametrize(
    ("read", "name", "code", "where"),
    [
        (bids, "merged-amount", "merged_cell", "Row 3, column B"),
        (bids, "hidden-row", "hidden_row", "Row 3, column B"),
        (bids, "filtered-row", "hidden_row", "Row 3, column B"),
        (bids, "flat-row", "hidden_row", "Row 3, column B"),
        (bids, "hidden-column", "hidden_column", "Column D is hidden"),
        (bids, "hidden-by-format", "hidden_cell", "Row 3, column B"),
        (bids, "struck-amount", "struck_cell", "Row 3, column B"),
        (bids, "struck-word", "struck_cell", "Row 2, column A"),
        (bids, "thousands-format", "other_unit", "mil"),
        (bids, "scaling-format", "other_unit", "#,##0,"),
        (bids, "dollar-format", "other_unit", "USD"),
        (bids, "us-format", "other_unit", "Row 3, column B"),
        (bids, "euro-format", "other_unit", "€"),
        (bids, "rounded-rate", "rounded_by_format", "“7.05”: This cell shows 7.1"),
        (clients, "cash-decimals", "amount_decimals", "column C (Efectivo), “152.375”"),
        (clients, "title-decimals", "not_a_quantity", "column E (Títulos), “12.345”"),
        (clients, "hidden-client", "hidden_row", "Row 2"),
        (rates, "struck-rate", "struck_cell", "Row 3, column B"),
        (statistics, "hidden-statistics", "hidden_column", "Column H is hidden"),
    ],
)
def test_what_is_not_as_it_looks_is_refused_with_its_cell(sample, read, name, code, where):
    with refused(code) as caught:
        read(sample(name))
    assert where in str(caught.value)


def test_an_error_is_no_clients_name():
    with refused("error_cell"):
        bids((RESAVED / "error.xlsx").read_bytes())


def test_a_code_keeps_the_zeros_that_it_is_shown_with(sample):
    assert list(clients(sample("codes"))) == ["0004170", "C-00982", "00417"]


def test_rates_and_statistics_read_as_they_are_seen(sample):
    days = [date(2026, 12, 1), date(2026, 12, 2)]
    assert rates(sample("rates")) == {("tiie_28", days[0]): Decimal("7.2611"), ("tiie_28", days[1]): Decimal("7.2712")}
    [day] = statistics(sample("statistics"))
    assert (day.figures[4], day.figures[7]) == (Decimal("1234.567"), Decimal("8.26"))


def test_a_number_too_long_for_excel_is_no_code():
    with refused("digits_lost"):
        clients(build(CLIENTS, A2=123456789012345678))


def test_a_formula_counts_only_once_it_has_been_calculated():
    stored_as_zero = build(BIDS, C4="=C2+0.1")
    book = Workbook()
    for row in [*BIDS[:3], ["Tres", "=B2+10000000", 7.2]]:
        book.active.append(row)
    for data in (stored_as_zero, writing.saved(book)):
        with refused("formula_not_calculated") as caught:
            bids(data)
        assert "Row 4" in str(caught.value)
    calculated = rewrite(stored_as_zero, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert bids(calculated)[2].rate_bp == 0
    assert bids(rewrite(calculated, "xl/worksheets/sheet1.xml", b"</f><v>0<", b"</f><v>7.2<")) == OFFERS


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/workbook.xml", b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"),
        ("xl/worksheets/sheet1.xml", b'<row r="4"', b'<row r="2"'),
        ("xl/worksheets/sheet1.xml", b"</sheetData>", b""),
    ],
    ids=["Strict Open XML", "rows out of order", "cut short"],
)
def test_a_workbook_that_cannot_be_read_must_be_saved_again(part, old, new):
    with refused("not_a_sheet") as caught:
        bids(rewrite(build(BIDS), part, old, new))
    assert "save it again as an Excel workbook" in str(caught.value)


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (4170, "#,##0", "4170"),
        (12345678, "0000", "12345678"),
        (5512345, "000-0000", "551-2345"),
        (7, "##00", "07"),
        (0, '#,##0;-#,##0;"-"', "-"),
        (0, "0.00;-0.00;;@", ""),
        (-0.05, "0.00;[Red]-0.00", "-0.05"),
        (30_000_000, "0.00E+00", "30000000"),
        (30_000_100, "0.00E+00", "30000000"),
    ],
)
def test_a_number_is_shown_by_its_format(value, code, shown):
    assert as_name(show_number(value, code)) == shown
