"""Sheets, pastes and attachments through the pages and the API."""

import io
from base64 import b64encode
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from apps.awards.queries import clients
from apps.bids.annex import blank_form
from apps.bids.models import Bid
from apps.bids.services import desk
from apps.bids.services.intake import Origin
from apps.core.downloads import File
from apps.core.sheets import writing
from apps.rates.models import ReferenceRate
from apps.rates.services.values import publish_reference
from tests.market import MONDAY, M, draft, key, refused
from tests.pad import Grid

RATES = "/reference-rates/upload/"


def stored():
    return [str(rate) for rate in ReferenceRate.objects.order_by("id").values_list("rate", flat=True)]


def preview(browser, text):
    page = browser.post(RATES, {"sheet": SimpleUploadedFile("tasas.csv", text.encode())})
    return page, {"step": "confirm", "content": page.context["content"], "version": page.context["preview"].version}


def test_rates_are_stored_only_from_their_preview_and_only_once(market):
    browser = market.browser(market.desk)
    page, form = preview(browser, "Fecha,TIIE 28,Euro\n2027-03-31,7.25,8.1\n2027-04-02,7.26,8.2")
    assert "These columns were not read: Euro." in page.text and "Days without a value: 1" in page.text
    assert stored() == []
    for _click in range(2):
        assert browser.post(RATES, form | {"is_confirmed": "on"}).status_code == 302
    assert stored() == ["7.2500", "7.2600"]


def test_a_preview_that_has_gone_stale_or_holds_a_doubt_is_shown_again(market):
    browser = market.browser(market.desk)
    _page, form = preview(browser, "Fecha,TIIE 28\n2027-04-05,0.0727")
    assert "looks like a fraction" in browser.post(RATES, form).text
    publish_reference(by=market.operator, reference="tiie_28", day=MONDAY, rate=Decimal("7.27"))
    page = browser.post(RATES, form | {"is_confirmed": "on"})
    assert "changed after this preview" in page.text and "7.2700 →" in page.text
    assert stored() == ["7.2700"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Fecha,CETES\n2027-04-05,0.0727", "rate_is_fraction"),
        ("Fecha,CETES,TIIE 91\n2027-04-05,7,8", "columns_not_read"),
    ],
)
def test_by_api_a_doubt_or_a_dropped_column_needs_confirming(market, text, code):
    api, body = market.api(market.desk), {"name": "t.csv", "content": b64encode(text.encode()).decode()}
    seen = api.send("post", "reference-rates/sheet/preview/", body).json()
    assert ([one["code"] for one in seen["warnings"]], seen["series"][0]["added"]) == ([code], 1)
    assert api.send("post", "reference-rates/sheet/", body).json()["errors"][0]["code"] == code
    assert stored() == []
    confirmed = body | {"confirm": True, "version": seen["version"]}
    assert len(api.send("post", "reference-rates/sheet/", confirmed).json()) == 1


def filled_form(auction, participant):
    book = load_workbook(io.BytesIO(blank_form(auction, "xlsx").content))
    [label] = [row[0] for row in book.active.iter_rows() if str(row[0].value).startswith("Participant")]
    label.value += participant
    return writing.saved(book)


def test_the_desk_takes_no_attachment_that_names_only_another_auction_or_participant(market):
    other = market.publish(days=91)
    auction = market.open()

    def key_in(content):
        desk.key_in(
            by=market.desk,
            auction=auction,
            organisation_id=market.alfa.organisation_id,
            code=market.code(market.alfa, auction),
            drafts=[draft(M)],
            origin=Origin("email", "Tesorería"),
            evidence=File("formato", content),
            key=key(),
        )

    for content, code in [
        (blank_form(other, "pdf").content, "form_of_another_auction"),
        (filled_form(other, "Alfa Ficticia"), "form_of_another_auction"),
        (filled_form(auction, "Beta Ficticia"), "form_of_another_bidder"),
        (b"Postor,Monto,Tasa\nBeta Ficticia,1000000,7", "form_of_another_bidder"),
        (f"Van las posturas de la subasta {other.ticker}".encode(), "form_of_another_auction"),
    ]:
        with refused(code):
            key_in(content)
    assert not Bid.objects.exists()
    thread = f"Posturas para {auction.ticker}.\n> La semana pasada, {other.ticker}".encode()
    right = [blank_form(auction, "pdf").content, filled_form(auction, "Alfa"), thread, b"%PDF roto", b"\x89PNG\0\0"]
    for content in right:
        key_in(content)
    assert Bid.objects.count() == len(right)


def test_a_paste_never_sends_and_goes_over_the_rows_at_the_cursor(market):
    grid = Grid(market, market.alfa, market.open()).type("10,000", client="Uno").type(row="").type("30,000")
    grid.post("send", pasted="7.10\n7.20\n7.30", pasted_at="0,2", key=key())
    assert grid.cells("amount", "rate", "client") == [
        ("10,000", "7.10", "Uno"),
        ("", "7.20", ""),
        ("30,000", "7.30", ""),
    ]
    assert not Bid.objects.exists()


def test_a_pasted_split_keeps_each_price_and_never_picks_one(market):
    auction = market.open(mode="weighted", basis="discount", days=360 - 3)
    market.bid(market.alfa, auction, draft(60 * M, "9.00"), draft(40 * M, "9.20"))
    market.decide(market.close(auction))
    high, low = sorted((pool.price for pool in clients.own_holdings(market.alfa, auction).pools), reverse=True)
    browser, path = market.browser(market.alfa), f"/auctions/{auction.id}/clients/"
    text = f"Uno\t60,000,000\t{high:.4f}\nDos\t30,000,000\t{low:.5f}\nTres\t10,000,000\t"
    rows = browser.post(path, {"pasted": text, "key": key()}).context["rows"][:3]
    assert [(row.price, bool(row.price_error)) for row in rows] == [
        (f"{high:.4f}", False),
        (f"{low:.4f}", False),
        ("", True),
    ]
    assert not clients.own_holdings(market.alfa, auction).assigned


@pytest.mark.parametrize("language", ["es-mx", "en"])
def test_the_form_reads_once_it_is_signed_and_dated(market, language):
    auction, browser = market.open(), market.browser(market.alfa, language)
    book = load_workbook(io.BytesIO(browser.get(f"/auctions/{auction.id}/files/form.xlsx").getvalue()))
    *_others, signature = rows = list(book.active.iter_rows())
    signature[0].value += "06.04.2027"
    [first] = [row for row in rows if row[0].value == 1]
    first[1].value, first[4].value = 10 * M, 7.1
    sheet = SimpleUploadedFile("formato.xlsx", writing.saved(book))
    assert Grid(market, market.alfa, auction).post(sheet=sheet).cells("amount", "rate") == [("10,000,000", "7.10")]


def test_a_pasted_percentage_is_no_heading(market):
    grid = Grid(market, market.alfa, market.open()).post(pasted="Uno\t\t10%\t7.10\nFondo Tasa Fija\t\t25%\t7.25%")
    assert grid.cells("client", "percent", "rate") == [("Uno", "10", "7.10"), ("Fondo Tasa Fija", "25", "7.25")]
