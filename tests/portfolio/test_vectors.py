"""Uploading a vendor's vector. The market's today is Monday 5 April 2027."""

import io
import re
from decimal import Decimal
from functools import partial
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from apps.vectors.models import Vector, VendorPrice
from tests.auction.test_ratings import ISIN
from tests.custody.test_cebur import NOTE
from tests.portfolio.reading import send_vector
from tests.servicing.notes import issue
from tests.treasury.sheets import FIXED, load

HEADER = "FECHA|TIPO VALOR|EMISORA|SERIE|PRECIO SUCIO|PRECIO LIMPIO|INTERESES ACUMULADOS|SOBRETASA|FECHA VCTO|ISIN"
OTHERS = ["20270405|M|BONOS|290531|104.1|101.5|2.6|0|31/05/2029|-", "20270405|1|ACME|A|N/A|#REF!|-|-|-|-"]


def vector(*rows):
    return "\n".join([HEADER, *OTHERS, *rows])


def row(clean="101.000000", *, day="20270405", kind="91", series="25", isin="-", accrued="4.300000", dirty=None):
    dirty = dirty or Decimal(clean) + Decimal(accrued)
    return f"{day}|{kind}|ACME|{series}|{dirty}|{clean}|{accrued}|0|12/10/2028|{isin}"


def stored():
    return list(VendorPrice.objects.order_by("id").values_list("security__symbol", "pesos", "is_correction"))


@pytest.fixture
def loaded(market):
    load(market, FIXED | {"isin": ISIN}, FIXED | {"ticker": "ACME 25-2"})


def test_the_same_file_twice_changes_nothing_and_a_correction_is_a_new_row(market, loaded):
    preview = send_vector(market, vector(row()), "vectors/sheet/preview/").json()
    assert (preview["day"], preview["other_rows"], preview["warnings"], stored()) == ("2027-04-05", 2, [], [])
    assert preview["left_out"] == {"ACME 25-2": "It is not in the file."}
    [price] = send_vector(market, vector(row()), version=preview["version"]).json()
    assert (price["symbol"], price["clean"], price["yield"]) == ("ACME 25", "101.000000", preview["changes"][0]["rate"])
    assert send_vector(market, vector(row()), version=preview["version"]).json() == []

    send_vector(market, vector(row("101.25")))
    assert stored() == [("ACME 25", 101, False), ("ACME 25", Decimal("101.25"), True)]
    assert send_vector(market, vector(row()), version=preview["version"]).status_code == 409
    uploads = market.api(market.auditor).read("vectors/")["results"]
    assert [(one["stored"], one["corrected"]) for one in uploads] == [(1, 0), (1, 1)]


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        (row("abc", dirty="1"), "not_a_price"),
        (row("", dirty="1"), "not_a_price"),
        (row("-101", dirty="1"), "not_a_price"),
        (row(dirty="101"), "prices_disagree"),
        (row(day="20270406"), "day_to_come"),
        (row(day="20270402"), "two_days"),
        (row(day="20271345"), "not_a_date"),
        (row(series="25-2"), "two_prices"),
        (row(isin="US0378331005"), "other_isin"),
        (row(series="25-2", isin=ISIN), "other_isin"),
        (row() + "|5", "stray_cell"),
        (row("1010000"), "no_yield"),
    ],
)
def test_a_wrong_row_refuses_the_whole_file_with_its_line(market, loaded, wrong, code):
    [error] = send_vector(market, vector(row("100.5", series="25-2"), wrong)).json()["errors"]
    assert (error["code"], error["detail"][:5], stored()) == (code, "Row 5", [])


def test_a_file_that_is_no_vector_or_has_none_of_our_notes_says_so(market, loaded):
    undated = "Emisora,Serie,Precio limpio\nACME,25,101"
    for content, code in (("a,b\n1,2", "no_header"), (vector(), "no_known_note"), (undated, "day_required")):
        assert send_vector(market, content).json()["errors"][0]["code"] == code
    assert send_vector(market, undated, day="2027-04-02").json()[0]["day"] == "2027-04-02"


@pytest.mark.parametrize(
    "content",
    [
        f"Fecha;ISIN;Precio limpio\n05/04/2027;{ISIN.lower()};101,125000",
        "FECHA,INSTRUMENTO,PRECIO LIMPIO\n2027-04-05,95_ACME_25,101.125",
        "Fecha,Emisora,Serie,Precio limpio\n5 abr 2027,ＡＣＭＥ.,25,1.01125E+02",
        "Vector del día\n\nFECHA\tTV\tEMISORA\tSERIE\tPRECIO LIMPIO\tFECHA VCTO\n"
        "4/5/2027\t91\tacme\t'25\t101.125\t1/31/2028",
    ],
)
def test_a_note_is_found_by_any_of_its_keys(market, loaded, content):
    [price] = send_vector(market, content).json()
    assert (price["symbol"], price["day"], price["clean"]) == ("ACME 25", "2027-04-05", "101.125000")


def test_a_workbook_that_lost_a_series_zeros_is_read_and_another_tipo_de_valor_is_not(office, market):
    issue(office)
    book = Workbook()
    book.active.append(["FECHA", "TIPO VALOR", "EMISORA", "SERIE", "PRECIO LIMPIO"])
    book.active.append([20270407, 91, "ACME", 127, 55.5])
    book.save(content := io.BytesIO())
    errors = send_vector(market, content.getvalue()).json()["errors"]
    assert errors[1]["detail"] == f"{NOTE}: The file has it under the tipo de valor 91, and its own is 93."
    book.active.append([20270407, 93, "ACME", 127, 99.987654])
    book.save(content := io.BytesIO())
    send_vector(market, content.getvalue())
    assert stored() == [(NOTE, Decimal("99.987654"), False)]


def test_a_rate_that_moves_far_needs_confirming_and_other_accrued_interest_is_pointed_out(market, loaded):
    send_vector(market, vector(row(day="20270402", accrued="4.225")))
    far = vector(row("95", accrued="4.325"), row("0", series="25-2"))
    preview = send_vector(market, far, "vectors/sheet/preview/").json()
    assert preview["warnings"] == ["ACME 25 has accrued 4.300000 by its terms, and 4.325000 in the file."]
    assert preview["left_out"] == {"ACME 25-2": "The vendor gives it a price of zero."}
    assert send_vector(market, far).json()["errors"][0]["code"] == "rate_doubtful"
    assert len(send_vector(market, far, confirm=True).json()) == 1


def test_the_page_stores_what_it_previewed_once_and_shows_a_stale_preview_again(market, loaded):
    post = partial(market.browser(market.desk).post, "/vectors/upload/", follow=True)

    def preview(clean):
        page = post({"sheet": SimpleUploadedFile("vector.txt", vector(row(clean)).encode())}).text
        fields = re.findall(r'name="(content|version)" value="([^"]*)"', page)
        return {name: unescape(value) for name, value in fields} | {"step": "confirm"}

    first, second = preview("101"), preview("101.1")
    assert "Prices added or corrected: 1." in post(first).text
    assert "Prices added or corrected: 0." in post(first).text
    assert "The stored prices changed after this preview" in post(second).text
    assert stored() == [("ACME 25", 101, False)] and Vector.objects.count() == 1
    assert "No header row" in post(first | {"content": "nothing"}).text


def test_a_discount_notes_first_price_is_doubted_like_any_other(office, market):
    note = issue(office, "7.20", days=91, basis="discount")
    sheet = f"FECHA,Ticker,PRECIO LIMPIO\n20270407,{note.security.symbol},"
    assert send_vector(market, sheet + "89.21").json()["errors"][0]["code"] == "rate_doubtful"
    assert "errors" not in send_vector(market, sheet + "98.21").json()
