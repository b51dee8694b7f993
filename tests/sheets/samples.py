"""Small workbooks, written with XlsxWriter. `python -m tests.sheets.samples` saves them again through LibreOffice."""

import io
import subprocess
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import xlsxwriter

from apps.routing.rules.sheet import COLUMNS

RESAVED = Path(__file__).parent / "libreoffice"
BIDS = [["Cliente", "Monto", "Tasa"], ["Uno", 20_000_000, 7.1], ["Dos", 25_000_000, 7.05], ["Tres", 30_000_000, 7.2]]
CLIENTS = [["Contrato", "Cliente", "Efectivo", "Emisora", "Títulos"], ["A1", "Uno", 1500, "ACME A", 100]]
RATES = [["Fecha", "TIIE 28"], ["2026-12-01", 7.2611], ["2026-12-02", 7.2712]]
STATISTICS = [list(COLUMNS), ["2027-03-02", "BMV", "ACME A", *range(1, 14)]]


def build(rows, change=None, **cells):
    """Each of `cells` is a value, or a value with its number format or its style."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for address, cell in cells.items():
            value, style = cell if isinstance(cell, tuple) else (cell, {})
            sheet.write(address, value, book.add_format({"num_format": style} if isinstance(style, str) else style))
        if change:
            change(sheet, book)
    return out.getvalue()


def rewrite(data, part, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return out.getvalue()


def hide_row(number):
    return lambda sheet, _book: sheet.set_row(number - 1, options={"hidden": True})


def hide_column(letter):
    return lambda sheet, _book: sheet.set_column(f"{letter}:{letter}", options={"hidden": True})


def merge(area, value):
    return lambda sheet, book: sheet.merge_range(area, value, book.add_format())


def strike_a_word(sheet, book):
    sheet.write_rich_string("A2", book.add_format({"font_strikeout": True}), "Uno", " Otro")


def wrap_a_code(sheet, _book):
    sheet.write_formula("A4", '="00417"', None, "00417")


def filter_out_a_row(sheet, _book):
    sheet.autofilter("A1:C4")
    sheet.filter_column("A", "x != Dos")
    sheet.set_row(2, options={"hidden": True})


SAMPLES = {
    "plain": lambda: build(BIDS, B2=(20_000_000, '_-"$"* #,##0.00_-;-"$"* #,##0.00_-;_-"$"* "-"??_-;_-@_-')),
    "units": lambda: build(BIDS, C2=(0.071, "0.00%"), C3=(705, '0" pb"'), C4=(7.2, '0.00"%"')),
    "pesos": lambda: build(BIDS, B2=(20_000_000, "[$$-80A]#,##0.00"), B3=(25_000_000, "#,##0 [$MXN]")),
    "line-breaks": lambda: build(BIDS, B1="Monto\r\nnominal", A2="Uno\r\n", C3="7.05\n"),
    "empty-hidden-row": lambda: build([*BIDS[:2], [], *BIDS[2:]], hide_row(3)),
    "hidden-notes": lambda: build(BIDS, hide_column("D"), D1="Notas", D2="x"),
    "merged-heading": lambda: build([BIDS[0], [], *BIDS[1:]], merge("B1:B2", "Monto")),
    "tall-rows": lambda: build([*BIDS[:2], [], *BIDS[2:]], merge("B2:B3", 20_000_000)),
    "merged-rate": lambda: build(BIDS, merge("C2:C3", 7.1)),
    "merged-client": lambda: build(BIDS, merge("A2:A4", "Uno")),
    "merged-amount": lambda: build(BIDS, merge("B2:B3", 20_000_000)),
    "hidden-row": lambda: build(BIDS, hide_row(3)),
    "filtered-row": lambda: build(BIDS, filter_out_a_row),
    "flat-row": lambda: build(BIDS, lambda sheet, _book: sheet.set_row(2, 0.75)),
    "hidden-column": lambda: build(BIDS, hide_column("D"), D1="Porcentaje", D2=10),
    "hidden-by-format": lambda: build(BIDS, B3=(25_000_000, ";;;")),
    "struck-amount": lambda: build(BIDS, B3=(25_000_000, {"font_strikeout": True})),
    "struck-word": lambda: build(BIDS, strike_a_word),
    "thousands-format": lambda: build(BIDS, B3=(40_000, '#,##0" mil"')),
    "scaling-format": lambda: build(BIDS, B3=(40_000_000, "#,##0,")),
    "dollar-format": lambda: build(BIDS, B3=(25_000_000, "[$USD] #,##0.00")),
    "us-format": lambda: build(BIDS, B3=(25_000_000, "[$$-409]#,##0.00")),
    "euro-format": lambda: build(BIDS, B3=(25_000_000, '#,##0.00 "€"')),
    "rounded-rate": lambda: build(BIDS, C3=(7.05, "0.0")),
    "error": lambda: build(BIDS, lambda sheet, _book: sheet.write_formula("A3", "=NA()", None, "#N/A")),
    "codes": lambda: build(
        [*CLIENTS, ["", "Dos"], ["", "Tres"]], wrap_a_code, A2=(4170, "0000000"), A3=(982, '"C-"00000')
    ),
    "cash-decimals": lambda: build(CLIENTS, C2=152.375),
    "title-decimals": lambda: build(CLIENTS, E2=12.345),
    "merged-contract": lambda: build([*CLIENTS, ["", "", "", "OTRA B", 5]], merge("A2:A3", "A1")),
    "hidden-client": lambda: build(CLIENTS, hide_row(2)),
    "rates": lambda: build(RATES, A2=(date(2026, 12, 1), "m/d/yyyy"), B3=(0.072712, "0.0000%")),
    "struck-rate": lambda: build(RATES, B3=(7.2712, {"font_strikeout": True})),
    "statistics": lambda: build(STATISTICS, H2=(1234.567, "General"), K2=(8.256, "#,##0.00")),
    "hidden-statistics": lambda: build(STATISTICS, hide_column("H")),
}


def resave():
    with tempfile.TemporaryDirectory() as folder:
        for name, make in SAMPLES.items():
            Path(folder, f"{name}.xlsx").write_bytes(make())
        convert = ["soffice", "--headless", "--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", RESAVED]
        subprocess.run([*convert, *Path(folder).iterdir()], check=True, capture_output=True)


if __name__ == "__main__":
    resave()
