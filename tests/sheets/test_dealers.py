"""What dealers put in and around a table: totals, remarks, shares, signatures and their own sums."""

from datetime import date
from decimal import Decimal

import pytest

from apps.bids.attachments import check_attachment
from apps.bids.queries.review import screen_of
from apps.bids.rules.names import Bidder, check_bidder
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from tests.market import refused
from tests.sheets import samples
from tests.sheets.test_text import BIDS, EVERY_READER, bids, clients
from tests.sheets.test_workbooks import rates

TWO = "Fondo,Cliente,Monto,Tasa,Asignación\nF1,Uno,10000,7.1,Parcial\nF2,Dos,20000,7.2,Parcial\n"


@pytest.mark.parametrize(
    ("below", "titles"),
    [
        (",Total,30000,7.17,", [100, 200]),
        ("Total posturas,,30000,7.1667,", [100, 200]),
        ("Total,,,7.17,", [100, 200]),
        ("Subtotal,,30000,7.17,\nF3,Tres,50000,7,\nSubtotal,,50000,7,\nTotal,,80000,7.06,", [100, 200, 500]),
        ("F3,Total Play,50000,7.3,", [100, 200, 500]),
    ],
)
def test_a_total_is_skipped(below, titles):
    assert [offer.titles for offer in bids(TWO + below).offers] == titles


@pytest.mark.parametrize(
    ("below", "code"),
    [
        ("F3,Tres,50000,7.3,Total", "total_or_bid"),
        ("F3,Tres,30000,7.3,Total", "total_or_bid"),
        (",Total posturas,30000,7.17,", "total_or_bid"),
        ("Suma Capital,Tres,50000,7.3x,", "not_a_rate"),
    ],
)
def test_a_row_that_could_be_a_total_or_a_bid_is_neither_lost_nor_booked(below, code):
    with refused(code):
        bids(TWO + below)


def test_a_client_called_total_may_bid_as_much_as_the_one_before():
    assert len(bids(BIDS + "Total Play,40000,7.20").offers) == 2


def test_another_percentage_does_not_cap_a_bid():
    sheet = bids("Monto,Tasa,Comisión (%)\n40000,7.1,1")
    assert (sheet.offers[0].percent, sheet.ignored_columns) == (None, ["Comisión (%)"])
    with refused("doubtful_percent"):
        bids("Monto,Tasa,% del total\n40000,7.1,25%")
    assert bids("Monto,Tasa,% del total de la emisión\n40000,7.1,25%").offers[0].percent == 25


@pytest.mark.parametrize(
    "text",
    [
        "Monto (€),Tasa\n40000,7.1",
        "Cifras en €\nMonto,Tasa\n40000,7.1",
        "Monto,Tasa,Moneda de pago\n40000,7.1,USD",
        "Monto,,Tasa\n40000,USD,7.1",
    ],
)
def test_another_currency_is_noticed_wherever_it_is_named(text):
    with refused("other_unit"):
        bids(text)


@EVERY_READER
def test_notes_around_a_table_are_skipped_unless_they_give_a_unit(read, table):
    title = "Programa por $5'000 millones o su equivalente en UDIS\n"
    assert read(f"{title}{table}\nElaboró:,Ana Peña\nFecha: 06.04.2027")
    with refused("other_unit"):
        read(f"{table}\nNota: cifras en miles")


def test_the_noise_of_a_subtraction_is_no_decimal():
    book = samples.build(samples.BIDS, C2=(7.35 - 7.3, "0.00"), C3=7.35 - 7.3, B4=(100e6 * (1 - 0.93), "#,##0"))
    offers = read_sheet(book, limits=UPLOAD_LIMITS).offers
    assert (offers[0].rate_bp, offers[1].rate_bp, offers[2].titles) == (5, 5, 70_000)


ANSWER = '{"bmx":{"series":[{"idSerie":"SF43783","titulo":"días","datos":[{"fecha":"14/12/2026","dato":"7.25"}]}]}}'


@pytest.mark.parametrize(
    "data",
    [
        ANSWER.encode("utf-8-sig"),
        ANSWER.encode("utf-16"),
        b"Fecha,Tasa TIIE 28\n14/12/2026,7.25\n\nFuente: Banxico",
        b"Date,TIIE 28\n12/14/2026 12:00:00 AM,7.25",
    ],
)
def test_rates_read_as_windows_and_desks_save_them(data):
    assert rates(data) == {("tiie_28", date(2026, 12, 14)): Decimal("7.25")}


def test_a_sister_firm_is_another_participant():
    broker = Bidder("ALFA", "Casa de Bolsa Alfa, S.A.")
    for name in ("Alfa", "CB Alfa", "Alfa Casa de Bolsa, Grupo Financiero Alfa"):
        check_bidder(name, broker)
    for name in ("Banco Alfa", "Afore Alfa"):
        with refused("form_of_another_bidder"):
            check_bidder(name, broker)


def test_only_a_ticker_names_an_auction(market):
    auction = market.publish()
    screen, alfa = screen_of(auction), Bidder("ALFA", "Alfa Ficticia")
    for text in (f"Posturas Alfa 060427\n{BIDS}", "Clave,Monto,Tasa\n4170,40000,7.1", "Postor,Cliente,Monto,Tasa"):
        read_sheet(text, limits=UPLOAD_LIMITS, screen=screen)
        check_attachment(text.encode(), ticker=auction.ticker, bidder=alfa)
    for heading in ("Clave", "Subasta", "Instrumento", "Clave de emisión"):
        text = f"{heading},Monto,Tasa\nRIVAL 00127,40000,7.1"
        with refused("form_of_another_auction"):
            read_sheet(text, limits=UPLOAD_LIMITS, screen=screen)
        with refused("form_of_another_auction"):
            check_attachment(text.encode(), ticker=auction.ticker, bidder=alfa)


def test_a_sheet_of_clients_may_have_accounting_dashes_and_a_total_under_the_names():
    openings = clients('Contrato,Cliente,Efectivo\nA1,Uno," $1,500.00 "\nA2,Dos, $-   \n,Total," $1,500.00 "')
    assert {number: one.terms.get("cash") for number, one in openings.items()} == {"A1": 1500, "A2": None}
