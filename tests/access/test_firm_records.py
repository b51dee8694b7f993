"""What a firm takes away, and what is deleted."""

import csv
import io
import json
import re
import zipfile
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator

from apps.awards.rules import verification
from apps.awards.services import records
from apps.bids.services import desk
from apps.bids.services.intake import Origin
from apps.convocatorias.services.papers import attach_pdf
from apps.core import audit, clock, sandbox
from apps.core.downloads import File
from apps.core.models import AuditEntry
from apps.operations import retention, takeout, trail_sheet
from apps.participants.models import SecretPage
from apps.participants.services import tokens, users
from tests.access.books import a_book
from tests.access.direct import a_direct_placement
from tests.market import Api, M, blank_pdf, draft, hire, key

# Reference data, the whole market's, the platform's own, or worked out from what is exported.
NOT_A_FIRMS_OWN = """
    awards blotter board board/tranches brokerage/classifications brokerage/udis calendar cash-calendar certificates
    corporate-actions debt-market debt-market/curve debt-market/trades debt/costs debt/maturities debt/payments
    depository/files events firm/clients/issuers flags history history/hit-rate listings loans/borrowers me/passkeys
    me/tokens missed-deadlines notes organisations portfolio rating-scales reference-rates releases
    route-statistics route-weights securities series short-sales status suspensions tax/withheld tax/years
    vectors venues warrants
"""


@pytest.fixture
def boss(market):
    return hire(market.alfa, "boss", "view", "administer")


def read_trail(client, path="/api/v1/audit/trail.csv"):
    answer = client.get(path)
    assert answer.status_code == 200, answer.content
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))


def read_data(client, path="/api/v1/firm/data.zip"):
    answer = client.get(path)
    assert answer.status_code == 200, answer.content
    with zipfile.ZipFile(io.BytesIO(b"".join(answer.streaming_content))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
        assert len(files) == len(archive.namelist())
    return {
        name: list(map(json.loads, content.splitlines())) if name.endswith(".jsonl") else content.decode("latin-1")
        for name, content in files.items()
    }


def test_the_trail_names_the_user_the_token_and_the_address(market, boss):
    auction, api = market.open(), market.api(market.alfa)
    api.defaults["REMOTE_ADDR"] = "192.0.2.7"
    body = {"operation_code": market.code(market.alfa, auction), "bids": [{"amount": str(M), "rate": "7.20"}]}
    assert api.send("post", f"auctions/{auction.id}/bids/", body).status_code == 201
    assert api.send("post", "me/tokens/", {"name": "=otro"}).status_code == 201
    market.bid(market.alfa, auction, draft(M))
    token = market.alfa.tokens.order_by("id").first()
    found = [
        (row["action"], row["user"], row["token"], row["token_name"], row["address"])
        for row in read_trail(market.api(boss))
        if row["user"] == "alfa"
    ]
    assert found[-3:] == [
        ("bids_received", "alfa", str(token.id), token.name, "192.0.2.7"),
        ("token_created", "alfa", str(token.id), token.name, "192.0.2.7"),
        ("bids_received", "alfa", "", "", ""),
    ]
    assert read_trail(market.browser(boss), "/audit/trail.csv?action=trail_exported")[0]["user"] == "boss"


def test_a_firm_reads_its_own_entries_and_none_from_behind_its_walls(market, boss):
    auction = market.open()
    for bidder in (market.alfa, market.beta, market.lead_bidder):
        market.bid(bidder, auction, draft(M))
    market.close(auction)
    market.strike(auction, 2)
    users.reset_access(by=market.operator, user=market.alfa)
    users.reset_access(by=market.operator, user=market.beta)
    entries = market.api(boss).read("audit/")["results"]
    assert {(row["actor"], row["action"]) for row in entries if row["actor"] not in ("alfa", "boss")} == {
        ("operator", "access_reset")
    }
    assert "beta" not in json.dumps(entries)
    lead = hire(market.lead_bidder, "lead_boss", "view", "administer")
    assert AuditEntry.objects.filter(actor="coordinator").exists()
    assert {row["actor"] for row in market.api(lead).read("audit/")["results"]} == {"lead_bidder", "lead_boss"}
    assert market.browser(boss).get("/audit/").status_code == 200


def test_a_trail_too_long_for_a_file_asks_for_dates(market, monkeypatch):
    monkeypatch.setattr(trail_sheet, "MOST_ROWS", 2)
    for _ in range(3):
        audit.record(None, audit.Action.SIGNED_IN, "alfa")
    assert market.api(market.auditor).get("/api/v1/audit/trail.xlsx").json()["errors"][0]["code"] == "too_many_rows"


def test_a_firms_data_holds_all_its_bids_and_no_rivals(market, boss, monkeypatch):
    monkeypatch.setattr(takeout, "LARGEST_SIZE", 2)
    auction = market.open()
    market.bid(market.alfa, auction, *(draft(millions * M) for millions in range(1, 6)))
    market.bid(market.beta, auction, draft(77 * M))
    market.close(auction)
    market.decide(auction, 92 * M)
    data = read_data(market.api(boss))
    assert [bid["folio"] for bid in data[f"auctions/{auction.id}/bids.jsonl"]] == [1, 2, 3, 4, 5]
    assert len(data[f"auctions/{auction.id}/awards.jsonl"]) == 5
    assert {"alfa", "boss"} <= {user["username"] for user in data[f"organisations/{boss.organisation_id}/users.jsonl"]}
    assert "77000000" not in json.dumps(data)
    assert data["audit.jsonl"][-1]["action"] == "data_exported"
    assert read_data(market.browser(boss), "/firm/data.zip").keys() == data.keys()


def test_a_firms_data_holds_its_signed_papers_and_the_files_that_were_attached(market, boss):
    auction, pdf = market.draft(), blank_pdf()
    attached = attach_pdf(by=market.issuer, auction=auction, file=File("suplemento.pdf", pdf))
    market.open(market.publish(auction))
    phoned = {"organisation_id": boss.organisation_id, "code": market.code(market.alfa, auction), "key": key()}
    phoned |= {"origin": Origin("email", "Tesorería"), "evidence": File("a.e\\ml", b"Canario")}
    desk.key_in(by=market.desk, auction=auction, drafts=[draft(M), draft(2 * M)], **phoned)
    market.bid(market.beta, auction, draft(77 * M))
    market.close(auction)
    market.decide(auction, 80 * M)
    records.seal(auction.id)

    data, one = read_data(market.api(boss)), f"auctions/{auction.id}"
    receipt = f"{one}/receipts/{data[f'{one}/bids.jsonl'][0]['receipt']}"
    assert {name for name in data if "/receipts/" in name} == {f"{receipt}.json", f"{receipt}/evidence.eml"}
    assert data[f"{one}/attachments/{attached.id}.pdf"].encode("latin-1") == pdf
    record = json.loads(data[f"{one}/record.json"].encode("latin-1"))
    signed = json.loads(data[f"{receipt}.json"].encode("latin-1"))
    assert verification.holds(verification.verify(record, receipt=signed))
    assert "77000000" not in json.dumps(data)

    issuers = read_data(market.api(hire(market.issuer, "treasurer", is_manager=True)))
    assert "77000000" in issuers[f"{one}/record.json"] and not [name for name in issuers if "/receipts/" in name]


def test_a_firms_data_holds_its_receipts_from_books_and_direct_placements(market, boss):
    direct = f"direct/{a_direct_placement(market)['deal_id']}"
    order = "books/{book_id}/orders/{order_id}".format_map(a_book(market)[1])
    data = read_data(market.api(boss))
    signed = {name for name in data if "receipt" in name or "record" in name}
    assert signed == {f"{direct}/receipt.json", f"{direct}/record.json", f"{order}/versions/1/receipt.jsonl"}
    assert "Canario" not in json.dumps(data)


def test_a_token_that_reads_less_cannot_take_it_all(market, boss):
    secret = tokens.create_token(by=boss, name="narrow", scopes=["account:read", "auctions:read"])[1]
    answer = Api(headers={"Authorization": f"Bearer {secret}"}).get("/api/v1/firm/data.zip")
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (403, "token_scope")


def test_every_list_of_the_api_is_exported_or_known_not_to_be_a_firms(db):
    lists = {
        path.removeprefix("/api/v1/").rstrip("/")
        for path, routes in SchemaGenerator().get_schema(request=None, public=True)["paths"].items()
        if "{" not in path and re.search(r"List'", str(routes.get("get", {}).get("responses", {}).get("200")))
    }
    assert lists - {source.path.rstrip("/") for source in takeout.SOURCES} == set(NOT_A_FIRMS_OWN.split())


def test_pruning_deletes_what_has_run_out_and_keeps_the_trail(market):
    market.browser(market.alfa)
    Session.objects.create(session_key="old", session_data="", expire_date=timezone.now() - timedelta(seconds=1))
    SecretPage.objects.create(user=market.alfa, key_digest="old", made_at=clock.now())
    entries = AuditEntry.objects.count()
    sandbox.travel_to(clock.now() + timedelta(days=8))
    SecretPage.objects.create(user=market.alfa, key_digest="new", made_at=clock.now())
    retention.prune()
    assert [page.key_digest for page in SecretPage.objects.all()] == ["new"]
    assert Session.objects.count() == 1 and not Session.objects.filter(session_key="old").exists()
    assert AuditEntry.objects.count() == entries
