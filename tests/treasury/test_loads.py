"""Existing debt, from its sheet to its redemption. The figures are worked out in the comments."""

import base64
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from apps.convocatorias.queries import programmes
from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Cebur, Entry, Payout
from apps.treasury.models import Load
from apps.treasury.queries.loads import preview_sheet
from apps.treasury.services import loads
from tests.clientele import register
from tests.custody.office import Office, check_ledger, check_notices
from tests.market import MONDAY, THURSDAY, WEDNESDAY, M, draft, key, refused
from tests.treasury.sheets import FIXED, load, submit, write_sheet

ISIN = "US0378331005"
ALFAS = {"custodian": "alfa", "held": "600,000"}


def outstanding(market, on=MONDAY):
    return programmes.room(market.programme, on=on).outstanding


def test_an_issuers_word_creates_nothing_until_the_operator_confirms(market):
    waiting = submit(market, FIXED | ALFAS)
    assert not Cebur.objects.exists() and not Entry.objects.exists() and outstanding(market) == 0
    with refused("forbidden"):
        loads.confirm_load(by=market.issuer, load=waiting, key=key())
    same = key()
    for _click in range(2):
        loads.confirm_load(by=market.operator, load=waiting, key=same)
    with refused("already_answered"):
        loads.withdraw_load(by=market.issuer, load=waiting, key=key())
    assert outstanding(market) == 100 * M and "debt_deposited" in market.notices(market.alfa)
    check_ledger()
    check_notices()


def test_a_loaded_note_is_paid_from_its_loading_on_and_only_to_those_who_hold_it_here(market):
    office = Office(market)
    office.give(market.issuer, 100 * M)
    load(market, FIXED | ALFAS | {"amortisation": "1: 10|3: 40"})
    # A tenth was repaid elsewhere, in April 2026.
    assert outstanding(market) == 90 * M and programmes.room(market.programme, on=MONDAY).overdue == 0
    office.go(WEDNESDAY)
    assert not Payout.objects.exists()
    note = Cebur.objects.get()
    statuses = [one["status"] for one in market.api(market.beta).read(f"notes/{note.pk}/payments/")["results"]]
    assert statuses[:4] == ["elsewhere"] * 3 + ["scheduled"]
    assert "Paid elsewhere" in market.browser(market.beta).get(f"/notes/{note.pk}/payments/interest-1/").text

    office.give(market.beta, 400_000, "ACME 25")
    with refused("never_withdrawn"):
        office.give(market.beta, 1, "ACME 25")
    office.go(date(2027, 4, 15))
    # 90 × 9% × 182 / 360 = 4.095 of interest, and 40 of principal.
    assert office.held(market.alfa) == {"ACME 25": 600_000, "MXN": "26457000.00"}
    assert outstanding(market, date(2027, 4, 16)) == 50 * M
    check_ledger()


def test_a_note_with_no_holders_here_counts_until_it_matures_and_moves_no_cash(market):
    office = Office(market)
    load(market, FIXED | {"issue_date": "2027-03-11", "maturity_date": str(THURSDAY), "basis": "Descuento"})
    assert outstanding(market) == 100 * M
    office.go(THURSDAY)
    assert Cebur.objects.get().security.ended_on == THURSDAY and outstanding(market, THURSDAY) == 0
    assert office.held(market.issuer) == {}
    check_ledger()


def test_a_loaded_note_is_traded_and_reopened_under_its_isin(market):
    office = Office(market)
    load(market, FIXED | ALFAS | {"isin": ISIN, "issue_number": "7"})
    office.give(market.other_trader, M)
    office.give(market.beta, 200 * M)
    office.go(MONDAY, 10)
    office.deal(office.out, office.alfa, 100, "100", office.book("ACME 25"))
    with refused("isin_taken"):
        market.draft(isin=ISIN)
    reopening = market.open(reopens="ACME 25", days=None)
    assert (reopening.ticker, reopening.isin, reopening.terms["issue_number"]) == ("ACME 25", ISIN, 8)
    market.bid(market.beta, reopening, draft(100 * M, "9.00"))
    market.decide(market.close(reopening))
    office.go(WEDNESDAY)
    assert office.held(market.other_trader)["ACME 25"] == 100 and office.held(market.beta)["ACME 25"] == M
    assert outstanding(market, WEDNESDAY) == 200 * M
    check_ledger()


def test_a_load_waits_while_a_payment_has_already_counted_its_holders(market):
    waiting = submit(market, FIXED | ALFAS)
    sandbox.travel_to(at(date(2027, 4, 15), 9))
    with refused("near_a_payment"):
        loads.confirm_load(by=market.operator, load=waiting, key=key())
    sandbox.travel_to(at(date(2027, 4, 16), 9))
    loads.confirm_load(by=market.operator, load=waiting, key=key())
    assert Cebur.objects.get().loaded_on == date(2027, 4, 16)


def test_a_waiting_load_keeps_its_tickers_and_a_declined_one_frees_them(market):
    short = FIXED | {"ticker": "ACME 00527", "issue_date": "2027-03-18", "maturity_date": "2027-04-15"}
    waiting = submit(market, short)
    assert market.publish().ticker == "ACME 00627"
    with refused("ticker_taken"):
        submit(market, short)
    loads.decline_load(by=market.operator, load=waiting, reason="No coincide", key=key())
    assert submit(market, short).state == "pending"


def test_an_rfc_leads_to_the_account_of_the_custodians_own_client(market):
    office = Office(market)
    register(market.alfa, "Jilguero", "", rfc="JIL010101AA1")
    load(market, FIXED, {"ticker": "acme 25", "holder": "JILGUERO SA", "rfc": "jil-010101-aa1", **ALFAS})
    assert office.held(market.alfa, "Jilguero") == {"ACME 25": 600_000}


@pytest.mark.parametrize(
    ("code", "rows"),
    [
        ("ticker_invalid", [FIXED | {"ticker": "RIVAL 25"}]),
        ("isin_invalid", [FIXED | {"isin": "US0378331006"}]),
        ("isin_shared", [FIXED | {"isin": ISIN}, FIXED | {"isin": ISIN, "ticker": "ACME 25-2"}]),
        ("rfc_invalid", [FIXED | ALFAS | {"holder": "Canario", "rfc": "CAN991399AA1"}]),
        ("unknown_custodian", [FIXED | ALFAS | {"custodian": "Nadie"}]),
        ("holders_exceed", [FIXED | ALFAS, FIXED | ALFAS | {"custodian": "BETA"}]),
        ("holder_repeated", [FIXED | ALFAS, FIXED | ALFAS]),
        ("ticker_repeated", [FIXED, FIXED]),
        ("terms_differ", [FIXED, FIXED | ALFAS | {"rate": "8"}]),
        ("term_differs", [FIXED | {"days": "1093"}]),
        ("reference_missing", [FIXED | {"rate": "", "spread": "0.5"}]),
        ("face_invalid", [FIXED | {"face_value": "1000"}]),
        ("matured", [FIXED | {"maturity_date": "2027-04-05"}]),
        ("not_issued", [FIXED | {"issue_date": "2027-04-06"}]),
        ("programme_exceeded", [FIXED | {"titles": "10,000,001"}]),
    ],
)
def test_a_sheet_that_cannot_be_true_is_refused_whole(market, code, rows):
    with refused(code):
        submit(market, *rows)
    assert not Load.objects.exists()


@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_the_template_reads_once_it_is_filled(market, language):
    book = load_workbook(io.BytesIO(market.browser(market.issuer, language).get("/debt/template.xlsx").content))
    book.active.append(
        ["ACME 26", ISIN, 3, date(2026, 6, 4), None, 1092, 5000, "Pesos", None, "TIIE de Fondeo", None, 0.45]
    )
    book.save(filled := io.BytesIO())
    preview = preview_sheet(market.programme, filled.getvalue())
    terms = preview.lines[0].listed.terms
    assert (terms.reference, terms.rate, terms.coupon_days) == ("tiie_fondeo", Decimal("0.45"), 28)
    assert [warning.code for warning in preview.warnings] == ["values_missing"]


def test_the_pages_take_a_sheet_from_its_preview_to_its_confirmation_once(market):
    issuer, path = market.browser(market.issuer), f"/programmes/{market.programme.id}/debt/"
    preview = issuer.post(path, {"sheet": SimpleUploadedFile("deuda.csv", write_sheet(FIXED | ALFAS))})
    assert "$900,000,000.00" in preview.text and not Load.objects.exists()
    form = {"step": "confirm", "content": preview.context["content"], "key": preview.context["key"]}
    [address] = {issuer.post(path, form).url for _click in range(2)}
    operator = market.browser(market.operator)
    assert address in operator.get("/").text
    assert operator.post(address, {"key": "k"}).status_code == 200 and not Cebur.objects.exists()
    assert operator.post(address, {"key": "k", "is_checked": "on"}).status_code == 302
    assert "ACME 25" in issuer.get("/debt/").text


def test_the_api_previews_sends_and_confirms_a_sheet(market):
    issuer, path = market.api(market.issuer), f"programmes/{market.programme.id}/debt/"
    body = {"name": "deuda.csv", "content": base64.b64encode(write_sheet(FIXED | ALFAS)).decode()}
    assert issuer.send("post", path + "sheet/", body).json()["outstanding"] == "100000000.00"
    sent = issuer.send("post", path + "import/", body).json()
    assert market.api(market.operator).send("post", f"debt-loads/{sent['id']}/confirm/").json()["state"] == "loaded"
    assert issuer.read("debt/notes/")["results"][0]["loaded_on"] == str(MONDAY)
