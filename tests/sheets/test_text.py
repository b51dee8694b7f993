"""What a text sheet says around its figures, and what its other cells settle."""

import unicodedata
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.orders.rules import sheet as client_sheet
from apps.routing.rules import sheet as statistics_sheet
from apps.routing.rules.sheet import COLUMNS
from tests.market import refused

BIDS = "Cliente,Monto,Tasa\nUno,40000,7.10\n"
CLIENTS = "Contrato,Cliente,Efectivo\nA1,Uno,40000\n"
STATISTICS = f"{','.join(COLUMNS)}\n2027-03-02,BMV,ACME A{',1' * 13}\n"


def bids(text):
    return read_sheet(text.encode(), limits=UPLOAD_LIMITS)


def clients(text):
    return client_sheet.read_sheet(text.encode()).openings


def statistics(text):
    return statistics_sheet.read_sheet(text.encode())


EVERY_READER = pytest.mark.parametrize(("read", "table"), [(bids, BIDS), (clients, CLIENTS), (statistics, STATISTICS)])


@EVERY_READER
@pytest.mark.parametrize(
    "title",
    [
        "Cifras en miles",
        "Posturas ACME 00126 (miles de pesos)",
        "MILLONES DE PESOS",
        "Montos en mdp",
        "Amounts in thousands",
        "Posturas ($000)",
        "MXN '000",
        "Moneda:,USD",
        "Cifras en dólares",
    ],
)
def test_a_title_that_gives_another_unit_stops_the_sheet(read, table, title):
    with refused("other_unit") as caught:
        read(f"{title}\n\n{table}")
    assert title.replace(",", " ") in str(caught.value)


@EVERY_READER
@pytest.mark.parametrize(
    "title",
    ["Emisión por 500 millones de pesos", "Hasta mil millones", "Monto $30'000", "Cifras en pesos", "USD 18.50"],
)
def test_a_title_that_only_names_a_size_does_not(read, table, title):
    assert read(f"{title}\n\n{table}")


def test_a_note_below_the_bids_counts_like_a_title():
    with refused("other_unit"):
        bids(f"{BIDS}\nNota: cifras en miles\n")


@EVERY_READER
def test_a_currency_column_must_say_pesos(read, table):
    header, row = table.splitlines()
    for pesos in ("MXN", "M.N.", "Pesos", "$", ""):
        assert read(f"{header},Moneda\n{row},{pesos}")
    for heading, other in [("Moneda", "USD"), ("Divisa", "€"), ("Currency", "UDIS"), ("Unidad", "Miles")]:
        with refused("other_unit") as caught:
            read(f"{header},{heading}\n{row},{other}")
        assert f"({heading}), “{other}”" in str(caught.value)


def test_a_title_in_basis_points_leaves_no_bare_rate():
    with refused("unit_missing"):
        bids("Sobretasas en puntos base\nMonto,Sobretasa\n10000,25")
    assert bids("Sobretasas en puntos base\nMonto,Sobretasa (pb)\n10000,25").offers[0].rate_bp == 25
    with refused("ambiguous_rate"):
        bids('Monto,Tasa\n10000,"1,000 pb"')


@pytest.mark.parametrize(
    ("rows", "cash"),
    [
        ("A1;Uno;152,375\nA2;Dos;1,000.50", "152375"),
        ("A1;Uno;152.375\nA2;Dos;1.000,50", "152375"),
        ("A1;Uno;152.375\nA2;Dos;2.000.000", "152375"),
        ("A1\tUno\t152,375", "152375"),
        ("A1;Uno;152.375\nA2;Dos;1,000.50", None),
        ("A1;Uno;152,375\nA2;Dos;0,50", None),
        ("A1;Uno;152,375\nA2;Dos;0,50\nA3;Tres;0.50", None),
        ("A1;Uno;152,375", None),
        ("A1,Uno,152.375", None),
        ("A1,Uno,1 152.375", None),
    ],
)
def test_three_digits_after_a_mark_are_thousands_only_if_the_sheet_says_so(rows, cash):
    text = rows[2].join(["Contrato", "Cliente", "Efectivo"]) + "\n" + rows
    if cash:
        assert clients(text)["A1"].terms["cash"] == Decimal(cash)
    else:
        with refused("ambiguous_amount"):
            clients(text)


def test_the_same_holds_for_titles_and_bids():
    with refused("not_a_quantity"):
        clients("Contrato,Cliente,Emisora,Títulos\nA1,Uno,ACME A,12.345")
    with refused("ambiguous_amount"):
        bids("Monto\tTasa\n20.000\t7.25")
    assert bids("Monto\tTasa\n20.000\t7,25").offers[0].titles == 200


@given(st.lists(st.integers(0, 10**12), min_size=1, max_size=5), st.booleans())
def test_cash_written_in_either_style_reads_to_the_centavo(centavos, is_european):
    written = [f"{Decimal(one) / 100:,.2f}" for one in centavos]
    if is_european:
        written = [text.translate(str.maketrans(".,", ",.")) for text in written]
    rows = "\n".join(f"A{number};Uno;{text}" for number, text in enumerate(written))
    assert [one.terms["cash"] * 100 for one in clients(f"Contrato;Cliente;Efectivo\n{rows}").values()] == centavos


def test_text_is_read_without_what_only_protects_it():
    [offer] = bids('"Monto\nnominal",Tasa,Cliente\n"10000\n",7,"=""00417"""').offers
    assert (offer.titles, offer.client) == (100, "00417")
    assert list(clients('Contrato,Cliente\n="00417",Uno')) == ["00417"]


def test_decomposed_accents_make_no_second_venue_or_client():
    decomposed = unicodedata.normalize("NFD", "BOLSA MÉXICO")
    text = STATISTICS.replace("BMV", "BOLSA MÉXICO") + f"2027-03-03,{decomposed},ACME A{',1' * 13}"
    assert {day.venue for day in statistics(text).days} == {"BOLSA MÉXICO"}
    assert bids(BIDS.replace("Uno", decomposed)).offers[0].client == "BOLSA MÉXICO"


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "utf-16-be"])
@pytest.mark.parametrize("name", ["Peña", "Núñez", "México", "Inversión"])
def test_one_accent_is_enough_to_tell_the_encoding(encoding, name):
    assert read_sheet(BIDS.replace("Uno", name).encode(encoding), limits=UPLOAD_LIMITS).offers[0].client == name


def test_other_dates_settle_the_order_in_every_reader():
    terms = clients("Contrato,Cliente,Inicio,Vencimiento\nA1,Uno,3/1/2027,12/31/2030")["A1"].terms
    assert (terms["starts_on"], terms["ends_on"]) == (date(2027, 3, 1), date(2030, 12, 31))
    text = STATISTICS.replace("2027-03-02", "3/2/2027") + f"3/18/2027,BMV,ACME A{',1' * 13}"
    assert [day.day for day in statistics(text).days] == [date(2027, 3, 2), date(2027, 3, 18)]


def test_no_column_is_dropped_in_silence():
    assert bids("Monto,,Tasa,Plazo\n10000,5,7,28").ignored_columns == ["B", "Plazo"]
    header, row = STATISTICS.splitlines()
    assert [one.detail() for one in statistics(f"{header},Cierre\n{row},50").warnings] == [
        "These columns were not read: Cierre."
    ]
    with refused("unknown_column"):
        clients("Contrato,,Cliente\nA1,500,Uno")


def test_a_row_that_says_it_is_not_struck_out_is_a_bid():
    offers = bids("Monto,Tasa,Eliminada\n10000,7,No\n20000,7,Sí\n30000,7,Sin firma\n40000,7,").offers
    assert [offer.titles for offer in offers] == [100, 400]
