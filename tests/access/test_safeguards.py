"""Headers, guesses at operation codes, and what must never reach a log."""

import json
import logging
import subprocess
from datetime import timedelta

import pytest
from django.db import IntegrityError, connection, transaction
from django.urls import reverse

from apps.bids.services import desk
from apps.core import clock, logs, sandbox
from scripts.server import CEBUR, own_environment
from tests.market import M, draft, refused


def test_djangos_deployment_check_is_clean():
    environment = own_environment() | {"CEBUR_URL": "https://cebur.example"}
    run = subprocess.run([CEBUR, "check", "--deploy"], env=environment, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("System check identified no issues (0 silenced).\n", "")


def test_pages_and_errors_allow_no_inline_script_and_no_other_site(market):
    for path in ("/sign-in/", "/api/v1/docs/", "/api/v1/me/", "/nowhere/"):
        policy = market.browser().get(path)["Content-Security-Policy"]
        assert "default-src 'none'" in policy.split("; ") and "unsafe" not in policy and "http" not in policy


def test_a_pdf_has_no_policy_to_block_its_viewer(market):
    answer = market.browser().get(reverse("public-file", args=[market.publish().id, "convocatoria"]))
    assert answer["Content-Type"] == "application/pdf" and "Content-Security-Policy" not in answer


def test_only_a_proxy_that_says_http_gets_a_redirect(market, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_PROXY_SSL_HEADER = True, ("HTTP_X_FORWARDED_PROTO", "https")
    assert market.browser().get("/public/").status_code == 200
    assert market.browser().get("/public/", headers={"X-Forwarded-Proto": "http"}).url.startswith("https://")


def test_a_caller_who_guesses_codes_slows_one_clerk_for_seconds_and_locks_nobody_out(market):
    auction = market.open()
    right = {
        "auction": auction,
        "organisation_id": market.alfa.organisation_id,
        "code": market.code(market.alfa, auction),
    }
    for _attempt in range(5):
        with refused("wrong_operation_code"):
            desk.identify(by=market.desk, **right | {"code": "AAAA-AAAA"})
    # Back to the last guess, however long this machine took.
    sandbox.travel_to(clock.now() - timedelta(minutes=1))
    with refused("too_many_guesses"):
        desk.identify(by=market.desk, **right)
    assert desk.identify(by=market.desk2, **right) and market.notices(market.operator).count("guessing") == 1
    sandbox.travel_to(clock.now() + timedelta(seconds=63))
    assert desk.identify(by=market.desk, **right) and market.bid(market.alfa, auction, draft(10 * M))


def test_a_bidders_wrong_codes_are_throttled_and_its_right_one_never_is(market):
    auction, api = market.open(), market.api(market.alfa)
    sandbox.travel_to(clock.now() + timedelta(minutes=5))

    def send(code):
        return api.send(
            "post", f"auctions/{auction.id}/bids/", {"operation_code": code, "bids": [{"percent": 5, "rate": "7"}]}
        )

    assert [send("AAAA-AAAA").status_code for _attempt in range(5)] == [403] * 5
    sandbox.travel_to(clock.now() - timedelta(minutes=1))
    assert send("AAAA-AAAA").status_code == 429 and int(send("AAAA-AAAA")["Retry-After"]) > 0
    assert send(market.code(market.alfa, auction)).status_code == 201


def test_only_the_bids_own_tables_hold_a_bid_and_none_holds_a_code_or_a_token(market):
    auction, page = market.open(), market.browser(market.alfa)
    code, secret = market.code(market.alfa, auction), market.api(market.alfa).defaults["HTTP_AUTHORIZATION"].split()[1]
    market.bid(market.alfa, auction, draft(12_345_600, "6.83", client="Canario"))
    page.get(f"/auctions/{auction.id}/bid/")
    market.strike(market.close(auction), 1)
    found = set()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT string_agg(t::text, ' ') FROM {table} t")
            text = cursor.fetchone()[0] or ""
            found |= {
                (table, one) for one in (code, code.replace("-", ""), secret, "Canario", ",123456,") if one in text
            }
    assert found == {("bids_bid", "Canario"), ("bids_bid", ",123456,")}


@pytest.mark.parametrize("shape", ["json", "text"])
def test_a_log_line_names_the_fault_and_quotes_no_value(db, shape):
    values = ["12345600", "6.83"]
    try:
        try:
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("INSERT INTO core_sandbox VALUES (false, %s::interval)", [f"{values[0]} days"])
        except IntegrityError:
            int(values[1])
    except ValueError as error:
        said = "Failed: postgresql://cebur:hunter2@db/x cebur_" + "k" * 43
        record = logging.LogRecord("test", logging.ERROR, "", 0, said, (), (ValueError, error, None))
    line = logs.Formatter(shape).format(record)
    assert "CheckViolation: one_sandbox" in line and "ValueError" in line and "int(values[1])" in line
    assert not [secret for secret in (*values, "hunter2", "kkkk") if secret in line]
    assert shape == "text" or json.loads(line)["level"] == "ERROR"
