import base64
import io
import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, connection, transaction
from openpyxl import load_workbook

from apps.bids.models import Bid
from apps.core import sandbox
from apps.core.calendar import at, end_of, late_text
from apps.core.models import AuditEntry
from apps.core.sheets import writing
from apps.participants.models import Organisation
from apps.participants.queries.credit import own_credit
from tests.market import TUESDAY, M, draft, pdf_text, refused
from tests.pad import Grid

ONE = {"amount": "30000000", "rate": "7.25"}


@pytest.fixture
def auction(market):
    return market.open()


@pytest.fixture
def send(market, auction):
    api, code = market.api(market.alfa), market.code(market.alfa, auction)
    return lambda *bids, key=None, code=code: api.send(
        "post", f"auctions/{auction.id}/bids/", {"operation_code": code, "bids": bids}, key
    )


def error(answer):
    first = answer.json()["errors"][0]
    return answer.status_code, first["code"], first["attr"]


def test_bids_get_folios_and_read_back_exactly(market, auction, send):
    answer = send(ONE, {"percent": 10, "amount": 5e6, "rate": 7.1, "client": " Fondo  Ñ "})
    assert answer.status_code == 201 and [bid["folio"] for bid in answer.json()["bids"]] == [1, 2]
    api = market.api(market.alfa)
    second = api.read(f"auctions/{auction.id}/bids/2/")
    assert [second[name] for name in ("amount", "percent", "rate", "client")] == ["5000000.00", 10, "7.10", "Fondo Ñ"]
    assert second["received_at"] == answer.json()["bids"][1]["received_at"]
    assert api.read(f"auctions/{auction.id}/receipts/{second['receipt']}.json") == answer.json()["receipt"]
    page = api.read(f"auctions/{auction.id}/bids/?limit=1")
    assert [bid["folio"] for bid in page["results"] + api.get(page["next"]).json()["results"]] == [1, 2]
    for method in ("put", "patch", "delete"):
        assert api.send(method, f"auctions/{auction.id}/bids/1/").status_code == 405


@pytest.mark.parametrize(
    ("bad", "code", "attr"),
    [
        ({"amount": "9900", "rate": "7"}, "amount_too_small", "amount"),
        ({"amount": "10050", "rate": "7"}, "amount_not_multiple", "amount"),
        ({"amount": "1000000000100", "rate": "7"}, "amount_too_large", "amount"),
        ({"amount": "NaN", "rate": "7"}, "not_a_decimal", "amount"),
        ({"amount": True, "rate": "7"}, "not_a_decimal", "amount"),
        ({"percent": 0, "rate": "7"}, "percent_invalid", "percent"),
        ({"percent": "2.5", "rate": "7"}, "percent_invalid", "percent"),
        ({"rate": "7"}, "size_missing", "amount"),
        ({"amount": "10000"}, "required", "rate"),
        ({"amount": "10000", "rate": "7.255"}, "rate_decimals", "rate"),
        ({"amount": "10000", "rate": "100"}, "rate_out_of_range", "rate"),
        ({"amount": "10000", "rate": "0"}, "rate_not_positive", "rate"),
        ({"amount": "10000", "rate": "7", "pct": 5}, "unknown_field", "pct"),
        ({"amount": "10000", "rate": "7", "client": "a\u202eb"}, "client_invalid", "client"),
    ],
)
def test_one_bad_bid_refuses_the_whole_set(send, bad, code, attr):
    assert error(send(ONE, bad)) == (400, code, f"bids.1.{attr}")
    assert not Bid.objects.exists()


@pytest.mark.parametrize("body", ["", "null", "[]", "7", "{", '{"bids": 1}', '{"operation_code": [], "bids": [null]}'])
def test_a_malformed_body_is_a_400(market, auction, body):
    answer = market.api(market.alfa).post(f"/api/v1/auctions/{auction.id}/bids/", body, content_type="application/json")
    assert error(answer)[0] == 400


def test_a_retry_gets_the_first_answer_even_after_the_close(market, auction, send):
    first = send(ONE, key="k").json()
    market.close(auction)
    assert send(ONE, key="k").json() == first
    assert error(send(ONE | {"rate": "7.26"}, key="k"))[:2] == (409, "idempotency_key_reused")
    assert error(send(ONE, key=""))[:2] == (400, "idempotency_key_required")
    assert Bid.objects.count() == 1


def test_no_figure_of_a_bid_is_in_the_text_of_a_statement(market, auction):
    """PostgreSQL logs that text on any error, and shows it in pg_stat_activity."""
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMP TABLE seen (statement text)")
        cursor.execute(
            "CREATE FUNCTION pg_temp.note() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN INSERT INTO seen VALUES (current_query()); RETURN NULL; END';"
            "CREATE TRIGGER note AFTER INSERT ON bids_bid EXECUTE FUNCTION pg_temp.note()"
        )
        market.bid(market.alfa, auction, draft(M, "7.77", client="Fondo Secreto"))
        [(statement,)] = cursor.execute("SELECT statement FROM seen").fetchall()
    assert "take_bids($1" in statement and "777" not in statement and "Secreto" not in statement


def test_a_double_click_on_reissue_mails_one_code(market, auction):
    page, url = (
        market.browser(market.desk),
        f"/auctions/{auction.id}/participants/{market.alfa.organisation_id}/reissue/",
    )
    for token in ("first page", "first page", "second page"):
        page.post(url, {"csrfmiddlewaretoken": token})
    assert market.notices(market.alfa).count("new_code") == 2


def test_a_wrong_code_is_refused_and_audited(market, auction, send):
    assert error(send(ONE, code=market.code(market.beta, auction))) == (403, "wrong_operation_code", "operation_code")
    assert AuditEntry.objects.filter(action="code_refused", actor="alfa").count() == 1


def test_the_clock_decides_with_no_worker_and_a_refusal_frees_its_key(market):
    auction = market.publish()
    with refused("not_open_yet"):
        market.bid(market.alfa, auction, draft(M), key="k")
    sandbox.travel_to(auction.opens_at)
    assert market.bid(market.alfa, auction, draft(M), key="k")["bids"][0]["folio"] == 1
    sandbox.travel_to(auction.closes_at)
    with refused("auction_closed"):
        market.bid(market.alfa, auction, draft(M))


@pytest.mark.parametrize(
    "table", ["bids_bid", "bids_submission", "bids_strike", "awards_award", "awards_result", "core_auditentry"]
)
def test_the_database_refuses_to_change_or_delete_history(market, auction, table):
    market.bid(market.alfa, auction, draft(M), draft(M))
    market.strike(market.close(auction), 2)
    market.decide(auction)
    with connection.cursor() as cursor:
        column = connection.introspection.get_table_description(cursor, table)[1].name
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; DELETE FROM core_sandbox")
        for statement in (
            f"UPDATE {table} SET {column} = {column}",
            f"DELETE FROM {table}",
            f"TRUNCATE {table} CASCADE",
        ):
            with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
                cursor.execute(statement)


def test_a_credit_line_bounds_live_bids_and_then_unsettled_awards(market):
    other, auction, fund = market.publish(), market.open(), market.investor
    with refused("credit_line_required"):
        market.bid(fund, auction, draft(M))
    market.line(fund, 100 * M)
    market.bid(fund, auction, draft(percent=20), draft(50 * M, "7.50"))
    assert own_credit(fund).used == 80 * M
    with refused("credit_exceeded"):
        market.bid(fund, other, draft(20 * M + 100))
    market.bid(market.alfa, auction, draft(80 * M))
    market.strike(market.close(auction), 2)
    assert own_credit(fund).used == 30 * M
    market.decide(auction)
    assert own_credit(fund).used == 20 * M
    sandbox.travel_to(end_of(auction.settlement_date))
    assert own_credit(fund).used == 0


def typed(*rows, **more):
    return dict(zip(("amount", "percent", "rate", "client"), zip(*rows, strict=True), strict=True)) | more


def test_a_double_click_on_the_review_makes_one_bid(market, auction):
    grid = Grid(market, market.alfa, auction).type("$30'000,000", "7,25").review()
    assert "thirty million pesos" in grid.said and not Bid.objects.exists()
    assert "Folio 1" in grid.send().said and "Folio 1" in grid.send_again().said
    assert [(bid.amount, bid.rate_bp) for bid in Bid.objects.all()] == [(30 * M, 725)]
    assert "already in, as folio 1" in grid.type("30000000", "7.25").review().said


def test_a_bid_late_by_less_than_a_second_is_not_told_that_it_arrived_at_the_close():
    assert late_text(at(TUESDAY, 14) + timedelta(microseconds=1)) == "2027-04-06 14:00:00.001"


def test_a_form_posted_after_its_session_ended_says_that_nothing_was_sent(market, auction):
    page = market.browser().post(f"/auctions/{auction.id}/bid/", typed(("10,000", "", "7", "")), follow=True)
    assert "Your session had ended, so nothing was sent." in page.text
    assert "session had ended" not in market.browser().get(f"/auctions/{auction.id}/bid/", follow=True).text


@pytest.mark.parametrize("typed_name", ["bn", "BNX ban", "nacion"])
def test_the_desk_finds_whoever_its_list_narrows_to(market, auction, typed_name):
    Organisation.objects.filter(code="BETA").update(code="BNX", name="Banco Nacional Ficticio")
    caller = {"participant": typed_name, "operation_code": market.code(market.beta, auction), "step": "identify"}
    assert "✓ Banco Nacional" in market.browser(market.desk).post(f"/auctions/{auction.id}/desk/", caller).text


def test_a_form_sent_a_second_late_is_refused_says_so_and_keeps_what_was_typed(market, auction):
    sandbox.travel_to(auction.closes_at - timedelta(minutes=1))
    grid = Grid(market, market.alfa, auction).type("12,300,000", "7").review()
    sandbox.travel_to(auction.closes_at + timedelta(seconds=1))
    late = r"closed at 2027-04-06 14:00:00 and this arrived at 2027-04-06 14:00:\d\d\.\d{3}"
    assert re.search(late, grid.send().said)
    assert grid.cells("amount") == [("12,300,000",)] and not Bid.objects.exists()


@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_the_blank_form_filled_in_and_uploaded_reaches_the_review(market, auction, language):
    page = market.browser(market.alfa, language)
    book = load_workbook(io.BytesIO(page.get(f"/auctions/{auction.id}/files/form.xlsx").content))
    first = next(row for row in book.active.iter_rows() if row[0].value == 1)[0].row
    for row, column, value in [
        (0, 2, 5 * M),
        (0, 5, 7.1),
        (1, 4, "25% y/o 10,000,000"),
        (1, 5, "7.2"),
        (1, 6, "Fondo"),
    ]:
        book.active.cell(first + row, column, value)
    for cell in book.active["A"]:
        if str(cell.value).endswith(": "):
            cell.value += "Alfa, 06/04/2027"
    upload = SimpleUploadedFile("form.xlsx", writing.saved(book))
    grid = Grid(market, market.alfa, auction).type("", "7", percent="5").post(sheet=upload)
    assert grid.cells("amount", "percent", "rate", "client") == [
        ("", "5", "7.00", ""),
        ("5,000,000", "", "7.10", ""),
        ("10,000,000", "25", "7.20", "Fondo"),
    ]


@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_a_form_made_for_another_auction_is_refused(market, auction, language):
    other = market.publish(is_rehearsal=True)
    form = market.browser(market.alfa, language).get(f"/auctions/{other.id}/files/form.xlsx").content
    page = Grid(market, market.alfa, auction).post(sheet=SimpleUploadedFile("f", form))
    assert f"This form is for {other}, and this auction is {auction}." in page.text


@pytest.mark.parametrize(
    ("title", "status"),
    [
        ("Clave de pizarra;acme  00227", 400),
        ("Ticker: ACME SIM001", 400),
        ("Ticker: ACME 00127", 200),
        ("CP 01210", 200),
    ],
)
def test_only_a_title_that_names_another_auction_stops_a_sheet(market, auction, title, status):
    file = {"name": "a.csv", "content": base64.b64encode(f"{title}\nmonto;tasa\n10000;7\n".encode()).decode()}
    assert market.api(market.desk).send("post", f"auctions/{auction.id}/sheet/", file).status_code == status


def test_a_bad_sheet_names_its_cell_on_the_page_and_in_the_api(market, auction):
    text, cause = "monto;tasa\n10000;7\n10050;7\n", "Row 3, column A (monto), “10050”"
    assert cause in Grid(market, market.alfa, auction).post(pasted=text).text
    file = {"name": "a.csv", "content": base64.b64encode(text.encode()).decode()}
    answer = market.api(market.alfa).send("post", f"auctions/{auction.id}/sheet/", file)
    assert cause in answer.json()["errors"][0]["detail"]


def test_a_clients_name_stays_text_on_the_page_and_the_receipt(market, auction):
    name = "<img src=x> {{ 7 }} '; --"
    receipt = market.bid(market.alfa, auction, draft(M, client=name))["receipt"]
    page = market.browser(market.alfa)
    assert "&lt;img src=x&gt;" in page.get(f"/auctions/{auction.id}/bid/").text
    assert name in pdf_text(page.get(f"/auctions/{auction.id}/receipts/{receipt}.pdf").content)


def test_a_long_receipt_lists_every_bid_and_the_whole_of_each_name(market, auction):
    name = "<b>Fondo</b> " + "de nombre muy largo " * 5 + "final"
    drafts = [draft(M + 100 * row, client=name) for row in range(59)] + [draft(percent=12, rate="7.33")]
    receipt = market.bid(market.alfa, auction, *drafts)["receipt"]
    text = pdf_text(market.browser(market.alfa).get(f"/auctions/{auction.id}/receipts/{receipt}.pdf").content)
    assert all(f"{row + 1} {M + 100 * row:,} 7.00 <b>Fondo</b>" in text for row in range(59))
    assert f"1 1,000,000 7.00 {name} 2 " in text and "60 12 7.33 Own account" in text


def test_the_desk_keys_an_emailed_form_with_its_evidence(market, auction):
    market.bid(market.beta, auction, draft(M))
    desk, path = market.api(market.desk), f"auctions/{auction.id}/desk-bids/"
    body = {"organisation": market.alfa.organisation_id, "operation_code": market.code(market.alfa, auction)}
    body |= {"channel": "email", "caller": "Tesorería", "bids": [ONE]}
    assert error(desk.send("post", path, body))[1] == "evidence_required"
    assert error(desk.send("post", path, body | {"channel": "phone"}))[1] == "reference_required"
    body["evidence"] = {"name": "form.html", "content": base64.b64encode(b"<b>signed</b>").decode()}
    assert error(desk.send("post", path, body | {"bids": [ONE] * 11}))[1] == "too_many_bids"
    answer = desk.send("post", path, body, key="k").json()
    assert desk.send("post", path, body, key="k").json() == answer
    alfa = market.api(market.alfa)
    [bid] = alfa.read(f"auctions/{auction.id}/bids/")["results"]
    assert (bid["folio"], bid["channel"], market.notices(market.alfa).count("keyed")) == (2, "email", 1)
    evidence = alfa.get(f"/api/v1/auctions/{auction.id}/receipts/{bid['receipt']}/evidence/")
    assert evidence.content == b"<b>signed</b>" and evidence["Content-Disposition"].startswith("attachment")


def test_the_desk_is_told_when_a_code_is_for_the_other_open_auction(market):
    other, auction = market.publish(), market.open()
    caller = {"participant": "alf", "operation_code": market.code(market.alfa, other), "step": "identify"}
    answer = market.browser(market.desk).post(f"/auctions/{auction.id}/desk/", caller)
    assert f"This code is for {other.ticker}, and you are keying {auction.ticker}" in answer.text


def test_the_desk_is_warned_of_a_bid_that_already_came_online_and_learns_nothing_of_credit(market, auction):
    market.line(market.alfa, 50 * M)
    market.bid(market.alfa, auction, draft(30 * M))
    call = {"participant": "alfa", "operation_code": market.code(market.alfa, auction), "caller": "Mesa", "key": "k"}
    call = typed(("30,000,000", "", "7", ""), channel="phone", reference="G-1", **call)
    page, url = market.browser(market.desk), f"/auctions/{auction.id}/desk/"
    assert "already in, as folio 1" in page.post(url, call).text
    refusal = page.post(url, call | {"step": "send"}).text
    assert "exceed the participant" in refusal and "20,000,000" not in refusal


def test_a_sheet_added_to_typed_rows_says_so_and_its_twins_are_marked(market, auction):
    grid = Grid(market, market.alfa, auction).type("10,000", "7").post(pasted="amount,rate\n10000,7")
    assert "added to the orders that the grid already held (1)" in grid.said
    assert "identical to row 1" in grid.review().said
