"""A missing key is never replaced in silence."""

import shlex
import shutil
import subprocess

import pytest

from config.datadir import DataDir
from scripts.server import Server
from tests.operations.commands import cebur, refusal


@pytest.fixture
def copy(saved, tmp_path):
    """A stopped server of its own, with the saved one's data."""
    server = Server(tmp_path, web_processes=1)
    shutil.copytree(saved.server.data, server.data)
    return server


@pytest.mark.parametrize("name", ["secret", "signing"])
def test_every_role_refuses_and_names_a_way_back_that_works(saved, copy, name):
    file = copy.data / f"{name}.key"
    file.unlink()
    for role in ("serve", "demo", "prepare", "web", "worker", "beat", "runner", "broker", "fix", "reset_access"):
        options = ["--data", copy.data] if role in ("serve", "demo") else []
        message = refusal(role, *options, CEBUR_DATA=str(copy.data))
        assert f"{file} is missing" in message and f"cebur replace-key {name} --data {copy.data}" in message
    assert not file.exists()

    command = message.partition("from a backup:")[2].splitlines()[0].replace("BACKUP.tar", str(saved.file))
    subprocess.run(shlex.split(command), check=True)
    assert file.read_bytes() == (saved.server.data / file.name).read_bytes() and file.stat().st_mode & 0o077 == 0


def test_lost_keys_are_replaced_only_on_request_and_bidders_get_their_new_codes(saved, copy):
    assert "is not missing" in refusal("replace-key", "secret", "--data", copy.data)
    assert "never had keys" in refusal("replace-key", "secret", "--data", copy.data / "absent")
    for file in copy.data.glob("*.key"):
        file.unlink()
    assert refusal("demo", "--data", copy.data).count(".key is missing") == 2

    done = cebur("replace-key", "secret", "signing", "--data", copy.data)
    assert done.returncode == 0 and "every Código de Operación changes" in done.stdout
    with copy:
        bidder, auction = saved.server.demo["bidders"][0], saved.server.demo["open_auction"]
        assert copy.code(bidder, auction) != bidder["operation_code"]
        assert "new_code" in [notice["kind"] for notice in copy.api(bidder, "notices/")["results"]]
        assert copy.bid(bidder, auction, [{"amount": "10000", "rate": "1.20"}])["bids"]


def test_an_emptied_key_is_missing_too(tmp_path):
    DataDir(tmp_path).create_keys()
    (tmp_path / "secret.key").write_text("\n")
    assert "secret.key is missing or empty" in refusal("serve", "--data", tmp_path)
