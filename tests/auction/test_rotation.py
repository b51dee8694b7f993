import json
import shlex

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.awards.commands.verify import main as verify
from apps.bids.queries.receipts import signed_receipt
from apps.core import keys, signing
from config import rotation
from config.datadir import DataDir
from tests.market import M, draft, refused
from tests.records import record_for


@pytest.fixture
def rotate(tmp_path, settings):
    (data := DataDir(tmp_path)).create_keys()
    settings.SIGNING_KEY = data.key("signing")

    def run():
        rotation.main(["--data", str(tmp_path)])
        settings.SIGNING_KEY, settings.KEY_HISTORY = data.key("signing"), data.key("history")

    return run


@pytest.fixture
def holds(tmp_path):
    def run(record, **files):
        arguments = []
        for name, content in {"record": record, **files}.items():
            (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
            arguments += [f"--{name}", str(tmp_path / name)]
        return verify(arguments[1:]) == 0

    return run


def test_receipts_and_records_verify_across_any_number_of_new_keys(market, rotate, holds):
    auction, first_key = market.open(), keys.public_key()
    old_receipt = market.bid(market.alfa, auction, draft(100 * M))
    rotate()
    rotate()
    market.decide(market.close(auction))
    record = record_for(market.issuer, auction)
    rotate()
    new_receipt, published = signed_receipt(auction.submissions.get()), market.browser().get("/verify/key/").text
    assert len({one["public_key"] for one in (old_receipt, record, new_receipt)}) == 3 and len(published.split()) == 4

    for receipt in (old_receipt, new_receipt):
        assert holds(record, receipt=receipt)
        for key in (first_key, published, old_receipt, new_receipt):
            assert holds(record, receipt=receipt, key=key)
    rotate()
    assert holds(record, receipt=signed_receipt(auction.submissions.get()), key=new_receipt["public_key"])
    files = {
        name: SimpleUploadedFile(name, json.dumps(one).encode())
        for name, one in (("record", record), ("receipt", old_receipt))
    }
    assert "The record verifies." in market.browser().post("/verify/", files).text


def test_after_a_stolen_key_is_disowned_its_receipts_verify_for_whoever_pins_both(market, rotate, holds, settings):
    auction = market.open()
    receipt = market.bid(market.alfa, auction, draft(100 * M))
    rotate()
    settings.KEY_HISTORY = ""
    market.decide(market.close(auction))
    record, both = record_for(market.issuer, auction), f"{keys.public_key()}\n{receipt['public_key']}\n"
    assert holds(record, receipt=receipt, key=both) and not holds(record, receipt=receipt, key=keys.public_key())


def test_a_stranger_cannot_graft_a_key_onto_the_platforms(market, rotate, holds):
    auction = market.open()
    receipt = market.bid(market.alfa, auction, draft(100 * M))
    rotate()
    market.decide(market.close(auction))
    record, stranger = record_for(market.issuer, auction), signing.private_key("11" * 32)
    body, own = {name: value for name, value in record.items() if name != "signature"}, signing.public_key_of(stranger)
    (real,) = record["key_history"]
    for history in ([real], [real | {"next_key": own}], [signing.handover(stranger, own)], "x", [None, {}]):
        forged = signing.sign(body | {"key_history": history}, stranger)
        assert not holds(forged, key=receipt) and not holds(forged, receipt=receipt)
    # Nor by handing over to it, since the platform's documents do not name that handover.
    assert not holds(record, key=signing.handover(stranger, record["public_key"]))


def test_keys_from_the_environment_are_printed_and_nothing_is_written(tmp_path, monkeypatch, capsys, settings):
    with refused("no_keys"):
        rotation.main(["--data", str(tmp_path)])
    monkeypatch.setenv("CEBUR_SIGNING_KEY", settings.SIGNING_KEY)
    old = keys.public_key()
    rotation.main(["--data", str(tmp_path)])
    printed = dict(line.split("=", 1) for line in shlex.split(capsys.readouterr().out))
    settings.SIGNING_KEY, settings.KEY_HISTORY = printed["CEBUR_SIGNING_KEY"], printed["CEBUR_KEY_HISTORY"]
    assert keys.earlier_keys() == [old] != [keys.public_key()] and not list(tmp_path.iterdir())
