"""The worker seals a record once, in pieces, and a download only reads it."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction
from hypothesis import given
from hypothesis import strategies as st

from apps.awards.models import Record, RecordPiece
from apps.awards.queries import records as reading
from apps.awards.rules import record_text
from apps.awards.rules.verification import verify
from apps.awards.services import records
from apps.core import signing, wakeups
from apps.operations.integrity import auctions as integrity
from tests.market import M, draft
from tests.records import downloaded, record_for

_fields = st.dictionaries(st.text(), st.none() | st.integers() | st.text(), max_size=3)


def decide(market, bids=1):
    auction = market.open()
    market.bid(market.alfa, auction, *(draft(5 * M, f"7.{index:02}", client="Ñandú") for index in range(bids)))
    market.decide(market.close(auction))
    return auction


def in_own_connection(action):
    try:
        return action()
    finally:
        connection.close()


@given(_fields, st.lists(st.lists(_fields, max_size=3), max_size=3), st.integers(1, 200))
def test_a_document_kept_as_text_is_signed_hashed_and_read_as_the_plain_one(fields, batches, size):
    rows = record_text.Rows()
    for batch in batches:
        rows.extend(batch)
    plain = [row for batch in batches for row in batch]
    assert record_text.spell_for_signing(fields | {"rows": rows}) == signing.canonical(fields | {"rows": plain})
    assert record_text.digest_list([rows, fields]) == signing.digest([plain, fields])
    text = "".join(record_text.spell_in_pieces(fields | {"rows": rows}, size))
    assert json.loads(text) == fields | {"rows": plain}


def test_a_record_of_many_batches_and_pieces_downloads_whole_by_every_route(market, monkeypatch):
    monkeypatch.setattr(records, "BIDS_PER_BATCH", 7)
    monkeypatch.setattr(records, "PIECE_BYTES", 2000)
    monkeypatch.setattr(reading, "_SLICE", 500)
    auction = decide(market, bids=28)
    record = record_for(market.issuer, auction)
    assert (len(record["chain"]), len(record["awards"])) == (28, 20) and RecordPiece.objects.count() > 4
    assert {check.status for check in verify(record)} == {"passed"} and integrity.check()[1] == []
    path, api = f"/auctions/{auction.id}/", market.api(market.issuer)
    assert downloaded(api.get(f"/api/v1{path}record/")) == record
    assert downloaded(api.get(f"/api/v1{path}files/record.json")) == record
    assert downloaded(market.browser(market.issuer).get(f"{path}files/record.json")) == record


def test_a_download_never_seals_and_says_that_the_record_is_being_sealed(market, monkeypatch):
    monkeypatch.setattr(reading, "LONGEST_WAIT", 0)
    path = f"/auctions/{decide(market).id}/"
    for route in ("record/", "files/record.json"):
        answer = market.api(market.alfa).get(f"/api/v1{path}{route}")
        assert (answer.status_code, answer["Retry-After"]) == (409, "5")
        assert answer.json()["errors"][0]["code"] == "record_being_sealed"
    page = market.browser(market.alfa).get(f"{path}files/record.json")
    assert page.status_code == 409 and "The record is being sealed" in page.text
    assert market.api(market.desk).get(f"/api/v1{path}record/").status_code == 404
    assert not Record.objects.exists()


def test_a_download_right_after_the_decision_waits_for_the_worker(shared_market, monkeypatch):
    market, is_waiting = shared_market, threading.Event()
    auction, api = decide(market), market.api(market.alfa)
    monkeypatch.setattr(reading, "LONGEST_WAIT", 300)
    monkeypatch.setattr(wakeups, "is_beating", lambda: is_waiting.set() or True)
    with ThreadPoolExecutor(1) as pool:
        download = pool.submit(in_own_connection, lambda: downloaded(api.get(f"/api/v1/auctions/{auction.id}/record/")))
        assert is_waiting.wait(60)
        records.sweep()
        assert download.result()["result"]["amount"] == "5000000.00"


def test_a_second_worker_leaves_alone_a_record_that_is_being_sealed(shared_market):
    auction = decide(shared_market)
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        records.seal(auction.id)
        pool.submit(in_own_connection, lambda: records.seal(auction.id)).result(60)
    records.seal(auction.id)
    assert sorted(Record.objects.values_list("scope", flat=True)) == ["chain", "whole"]
