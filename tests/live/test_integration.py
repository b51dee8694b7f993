"""Runs the examples of docs/integration.md, with a client that is generated from the running server."""

import io
import re
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from pypdf import PdfReader
from standardwebhooks import WebhookVerificationError

from apps.core.calendar import BankCalendar, at, day_of
from scripts.server import eventually
from tests.events.receiver import receiving

PAGE = Path(__file__).parents[2] / "docs" / "integration.md"


@pytest.fixture(scope="module")
def server(new_demo):
    with new_demo(environment={"CEBUR_OUTBOUND_NETWORKS": "127.0.0.1"}) as found:
        yield found


@pytest.fixture
def examples(server, tmp_path, monkeypatch):
    arguments = re.search(r"^openapi-python-client (.*)", PAGE.read_text(), re.M)[1].split()
    (tmp_path / "schema.yaml").write_bytes(server.http.get("/api/v1/schema/").content)
    # Its hooks only tidy the code with ruff.
    (tmp_path / "config.yml").write_text("post_hooks: []")
    generator = [sys.executable, "-m", "openapi_python_client", *arguments, "--config=config.yml", "--fail-on-warning"]
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    done = subprocess.run(generator, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.S):
        exec(block, names)
    return SimpleNamespace(**names)


def find_day(server):
    calendar = BankCalendar()
    day = calendar.shift(day_of(server.sql("SELECT cebur_now()")[0][0]), 3)
    while not calendar.is_business_day(day + timedelta(days=28)):
        day = calendar.shift(day, 1)
    return day


def test_a_generated_client_runs_a_whole_auction_and_hears_of_it(server, examples):
    issuer = examples.connect(server.url, server.demo["issuer"]["token"])
    first, second = (examples.connect(server.url, one["token"]) for one in server.demo["bidders"][:2])
    programme, day = server.api(server.demo["issuer"], "programmes/")["results"][0]["id"], find_day(server)
    with receiving() as receiver:
        secret = examples.add_webhook(first, receiver.url)
        auction = examples.publish(issuer, programme, at(day, 12), at(day, 14))
        server.travel_to(at(day, 12))
        taken = examples.bid(first, auction.ticker, "60000000", "7.20", "first")
        assert examples.bid(first, auction.ticker, "60000000", "7.20", "first") == taken
        examples.bid(second, auction.ticker, "70000000", "7.35", "second")
        with pytest.raises(RuntimeError, match="amount"):
            examples.bid(second, auction.ticker, "-5", "7.35", "third")
        server.travel_to(at(day, 14) + timedelta(seconds=1))
        examples.decide(issuer, auction.id, "100000000", "decision")
        eventually(
            lambda: "auction.result" in [e["type"] for e in receiver.events if e["data"].get("auction") == auction.id]
        )

    letter = PdfReader(io.BytesIO(examples.download_letter(second, auction.id))).pages[0].extract_text()
    assert "7.35" in letter
    assert "400,000" in letter

    handled = {}
    for _path, headers, body in receiver.requests * 2:
        examples.receive(secret, headers, body, handled)
    with pytest.raises(WebhookVerificationError):
        examples.receive(secret, headers, body + b" ", handled)
    heard = list(handled.values())
    feed = examples.read_events(first, heard[0]["id"] - 1)[: len(heard)]
    assert [(e["id"], e["type"], e["data"]) for e in feed] == [(e["id"], e["type"], e["data"]) for e in heard]
    own = {event["type"]: event["data"] for event in heard if event["data"].get("auction") == auction.id}
    assert own.keys() >= {"auction.published", "bid.taken", "auction.result"}
    assert own["bid.taken"]["folio"] == taken.bids[0].folio
    assert own["auction.result"]["titles"] == 600_000


def test_each_firm_of_the_demo_takes_its_data_away(server):
    wanted = {"postor1": "otc-trades", "emisor": "programmes", server.demo["back_office"]["username"]: "instructions"}
    wanted |= {server.demo["traders"][0]["username"]: "positions", server.demo["compliance"]["username"]: "contracts"}
    for username, part in wanted.items():
        with closing(server.signed_in(username)) as client:
            archive = zipfile.ZipFile(io.BytesIO(client.get("/firm/data.zip").content))
        assert archive.testzip() is None
        assert {"audit.jsonl", f"{part}.jsonl"} <= set(archive.namelist()), username
