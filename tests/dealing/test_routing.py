"""No order of a sheet or a paste goes to another auction than the one that it names."""

import pytest

from apps.bids.rules.entry import EntryTerms
from apps.bids.rules.sheet import UPLOAD_LIMITS, Screen
from apps.bids.rules.tickers import drop_own_ticker
from apps.core.refusals import Refusal
from apps.core.sheets.pasted import split_paste
from apps.dealing.rules import routing

TICKERS = ["ACME 00127", "BRAVO 27", "CIMA 00327"]
SCREENS = [Screen(EntryTerms(10**6, 10**6, is_spread=False, ticker=ticker)) for ticker in TICKERS]


def split(text):
    return split_paste(text, UPLOAD_LIMITS)


@pytest.mark.parametrize(
    ("text", "ticker", "client"),
    [
        ("ACME\t00127\t20m\t7.25\tFondo", "ACME 00127", "Fondo"),
        ("ACME\t127\t20m\t7.25\tFondo", "ACME 127", "Fondo"),
        ("BRAVO\t27\t20m\t7.25\tFondo", "BRAVO 27", "Fondo"),
        ("ACME\t09926\t20m\t7.25\tFondo", "ACME 09926", "Fondo"),
        ("ACME\t20m\t7.25\tFondo", "ACME", "Fondo"),
        ("Cima\tACME 00127\t20m\t7.25", "ACME 00127", "Cima"),
    ],
)
def test_neither_a_series_nor_a_ticker_is_taken_for_the_client(text, ticker, client):
    [[line]] = routing.list_readings(split(text), TICKERS)
    assert line == {"ticker": ticker, "amount": "20m", "percent": "", "rate": "7.25", "client": client, "reference": ""}


def test_two_columns_of_issuers_are_not_chosen_between():
    with pytest.raises(Refusal) as refused:
        routing.list_readings(split("Cima\tACME\t20m\t7.25"), TICKERS)
    assert refused.value.code == "ticker_unclear"


@pytest.mark.parametrize("named", ["ACME 00127", "acme 127", "ACME", "ACME\t00127"])
def test_an_auctions_own_ticker_is_dropped_from_a_paste_on_its_grid(named):
    rows = drop_own_ticker(split(f"{named}\t20m\t7.25\tFondo"), TICKERS[0], TICKERS)
    assert rows == [["20m", "7.25", "Fondo"]]


@pytest.mark.parametrize("named", ["BRAVO 27", "cima327", "CIMA", "ACME 09926"])
def test_another_auctions_row_stops_a_paste_on_a_grid(named):
    with pytest.raises(Refusal) as refused:
        drop_own_ticker(split(f"ACME 00127\t20m\t7.25\n{named}\t30m\t7.30"), TICKERS[0], TICKERS)
    assert refused.value.code == "form_of_another_auction"


@pytest.mark.parametrize(
    "text",
    [
        "ACME 00127\nMonto,Tasa\n10000,7\n\nBRAVO 27\nMonto,Tasa\n20000,7.1",
        "ACME 00127\nPapel,Monto,Tasa\nACME 00127,10000,7\nCIMA 00327,20000,7.1",
        "Posturas ACME 09926\nEmisora,Monto,Tasa\nACME,10000,7",
    ],
)
def test_a_sheet_that_names_another_auction_outside_its_tickers_is_refused(text):
    with pytest.raises(Refusal) as on_pad:
        routing.read_orders(text, SCREENS)
    with pytest.raises(Refusal) as on_grid:
        routing.read_own_orders(text, SCREENS[0], TICKERS)
    assert on_pad.value.code == on_grid.value.code == "form_of_another_auction"


def test_a_client_that_is_called_as_an_issuer_stays_a_client():
    rows = split("20m\t7.25\tFondo\n30m\t7.30\tCima\n10m\t7.20\tAcme")
    assert drop_own_ticker(rows, TICKERS[0], TICKERS) == rows
