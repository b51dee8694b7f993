import json
from datetime import date
from decimal import Decimal

import pytest

from apps.core.calendar import BankCalendar
from apps.core.refusals import Refusal
from apps.rates.rules.preview import Correction, build_preview
from apps.rates.rules.sheet import read_sheet
from tests.market import refused
from tests.sheets.samples import build

FONDEO = "TIIE de Fondeo a Un Día Hábil Bancario, Mediana ponderada por volumen"
MONDAY = date(2027, 4, 5)
DOWNLOAD = [
    ["Banco de México"],
    [],
    ["Fecha de consulta: 05/05/2027 08:00:00"],
    ["Título", FONDEO, "TIIE a 28 días", "Valor de UDIS", "Euro"],
    ["Periodicidad", "Diaria", "Diaria", "Diaria"],
    ["Fecha", "SF331451", "SF43783", "SP68257", "SF46410"],
    ["23/03/1995", "N/E", "109.7100", "N/E"],
    ["05/04/2027", "7.01", "7.2611", "8.123456", "21.5"],
    ["10/05/2027", "N/E", "N/E", "8.134567"],
]


def read(data):
    return read_sheet(data.encode() if isinstance(data, str) else data, today=date(2027, 5, 5), calendar=BankCalendar())


def preview(rows, **stored):
    known = {("tiie_28", date(2027, 4, int(day[1:]))): Decimal(rate) for day, rate in stored.items()}
    return build_preview(read(f"Fecha,TIIE 28\n{rows}"), known, BankCalendar())


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("14/13/2027,7", "Row 2, column A (Fecha), “14/13/2027”: This is not a date"),
        ("46482,7", "not a date"),
        ("05/04/2027,7,25", "column C, “25”: This cell has no heading"),
        ("05/04/2027,7.12345", "up to 4 decimals"),
        ("05/04/2027,7\n2027-04-05,8", "Row 3, column B (CETES), “8”: An earlier row"),
        ("06/05/2027,7", "future day"),
        ("13/04/2027,7\n04/14/2027,7", "Row 3, column A (Fecha), “04/14/2027”: This date has its month first"),
        ("12/1/2026,7\n12/4/2026,7", "this is 2026-04-12, when no rate is published. The dates may have the month"),
        ("", "no rows"),
        ("05/04/2027,N/E", "no values"),
    ],
)
def test_a_rate_that_cannot_be_read_stops_the_sheet(rows, words):
    with pytest.raises(Refusal) as caught:
        read(f"Fecha,CETES\n{rows}")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "Tasas\n\nFecha;TIIE de Fondeo (%);TIIE 28;Nota\n05/04/2027;7,01;N/E;x\n",
        "date,reference,rate\n2027-04-05,tiie_fondeo,7.01%\n",
        f'Fecha,"{FONDEO}"\n"Apr 5, 2027",7.01\n',
        json.dumps({"bmx": {"series": [{"idSerie": "SF331451", "datos": [{"fecha": "05/04/2027", "dato": "7.01"}]}]}}),
    ],
)
def test_a_sheet_of_rates_is_wide_or_long_and_skips_what_was_not_published(text):
    sheet = read(text)
    assert (sheet.rates, sheet.unread_figures) == ({("tiie_fondeo", MONDAY): Decimal("7.01")}, [])


@pytest.mark.parametrize("as_workbook", [False, True])
def test_the_sies_download_reads_as_it_comes_and_says_what_it_left(as_workbook):
    text = "\r\n".join(",".join(f'"{cell}"' for cell in row) for row in DOWNLOAD)
    sheet = read(build(DOWNLOAD) if as_workbook else text.encode("cp1252"))
    assert sheet.rates == {
        ("tiie_fondeo", MONDAY): Decimal("7.01"),
        ("tiie_28", MONDAY): Decimal("7.2611"),
        ("udi", MONDAY): Decimal("8.123456"),
        ("udi", date(2027, 5, 10)): Decimal("8.134567"),
    }
    assert (sheet.unread_figures, sheet.early_rows) == (["SF46410 (Euro)"], 1)


@pytest.mark.parametrize("heading", ["TIIE de Fondeo, Volumen operado", "TIIE a 91 días", "CETES 728", "Tasa"])
def test_another_series_is_named_and_never_taken_for_a_reference(heading):
    sheet = read(f'Fecha,TIIE 28,"{heading}"\n2027-04-05,7.26,7.40')
    assert (list(sheet.rates), sheet.unread_figures) == ([("tiie_28", MONDAY)], [heading])


def test_a_download_of_other_series_or_of_no_days_says_so():
    with refused("unknown_reference") as caught:
        read("Título,Tipo de cambio\nFecha,SF60653\n05/04/2027,18.5")
    assert "SF60653 (Tipo de cambio)" in str(caught.value)
    with refused("no_rows"):
        read('{"bmx": {"series": [{"idSerie": "SF331451", "titulo": "TIIE"}]}}')


def test_one_date_that_can_only_be_month_first_settles_the_rest():
    days = [day for _name, day in read("Date,TIIE 28\n4/5/2027,7\n4/13/2027,7").rates]
    assert days == [MONDAY, date(2027, 4, 13)]


def test_the_preview_gives_the_period_the_corrections_and_the_gaps():
    found = preview("2027-04-05,7.10\n2027-04-06,7.20\n2027-04-12,7.30", d5="7.10", d6="7.25", d8="7.2")
    [series] = found.series
    assert (series.first_day, series.last_day, series.values, series.added) == (MONDAY, date(2027, 4, 12), 3, 1)
    assert series.corrections == [Correction(date(2027, 4, 6), Decimal("7.25"), Decimal("7.20"))]
    assert ([day.day for day in series.missing_days], found.doubts) == ([7, 9], [])


@pytest.mark.parametrize(
    ("rows", "stored", "doubts"),
    [
        ("2027-04-05,0.0727", {}, ["rate_is_fraction"]),
        ("2027-04-05,0.25%", {}, []),
        ("2027-04-05,7\n2027-04-06,8.4", {}, []),
        ("2027-04-05,7\n2027-04-06,8.41", {}, ["rate_jumps"]),
        ("2027-04-06,72.7", {"d5": "7.27", "d7": "7.27"}, ["rate_jumps"] * 2),
        ("2027-04-05,7\n2027-04-06,9", {"d5": "7", "d6": "9"}, []),
    ],
)
def test_a_fraction_or_a_jump_is_doubted(rows, stored, doubts):
    assert [doubt.code for doubt in preview(rows, **stored).doubts] == doubts


@pytest.mark.parametrize(
    ("heading", "code"),
    [
        ("Valor de UDIS", "udi"),
        ("Tipo de cambio Pesos por dólar E.U.A., Fecha de determinación (FIX)", "fix"),
        (
            "Valores gubernamentales Resultados de la subasta semanal Cetes a 182 días - Tasa de rendimiento",
            "cetes_182",
        ),
        ("cetes_364", "cetes_364"),
        ("CETES91", "cetes_91"),
    ],
)
def test_each_built_in_series_is_known_by_its_title(heading, code):
    assert list(read(f'Fecha,"{heading}"\n2027-04-05,8.5').rates) == [(code, MONDAY)]


def test_the_udi_has_values_on_holidays_and_is_never_a_percentage():
    assert list(read("Fecha,UDI\n03/04/2027,8.123456").rates) == [("udi", date(2027, 4, 3))]
    with refused("not_a_price"):
        read("Fecha,UDI\n03/04/2027,8.1%")


def test_a_rate_that_the_sie_dates_tomorrow_is_left_for_then():
    sheet = read("Fecha,SF43936\n29/04/2027,7\n06/05/2027,7.1")
    assert (list(sheet.rates), sheet.coming_values) == ([("cetes", date(2027, 4, 29))], 1)
