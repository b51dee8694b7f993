import json
import tarfile

import pyrage
import pytest

from config.datadir import DataDir
from config.runtime.backups import backup, restore
from tests.operations.commands import cebur
from tests.operations.test_backup import _no_outside_settings, refused  # noqa: F401


def write_key(path):
    """As age-keygen writes it, and Windows then saves it."""
    key = pyrage.x25519.Identity.generate()
    path.write_text(f"\ufeff# public key: {key.to_public()}\r\n{key}\r\n")
    return str(key.to_public())


@pytest.fixture(scope="module")
def sealed(saved, tmp_path_factory):
    keys, folder = tmp_path_factory.mktemp("keys"), tmp_path_factory.mktemp("sealed")
    first, second = write_key(keys / "first"), write_key(keys / "second")
    write_key(keys / "other")
    done = cebur("backup", folder, "--data", saved.server.data, "--recipient", first, "--recipient", second)
    assert done.returncode == 0 and "unencrypted" not in done.stdout, done
    [file] = folder.iterdir()
    return file, keys


def test_it_shows_nothing_and_restores_with_any_recipients_key(saved, sealed, tmp_path):
    file, keys = sealed
    assert file.name.endswith(".tar.age") and not tarfile.is_tarfile(file)
    assert DataDir(saved.server.data).key("secret").encode() not in file.read_bytes()
    done = cebur("restore", file, "--identity", keys / "second", "--data", tmp_path / "new" / "data")
    assert done.returncode == 0 and done.stdout.endswith("Everything verifies.\n"), done


def test_without_its_key_or_whole_it_is_refused_and_leaves_nothing(sealed, tmp_path):
    file, keys = sealed
    data, cut = tmp_path / "data", tmp_path / "cut.age"
    cut.write_bytes(file.read_bytes()[:-100])
    assert "--identity" in refused(restore, file, "--data", data)
    assert "does not open with that key" in refused(restore, file, "--data", data, "--identity", keys / "other")
    assert "damaged" in refused(restore, cut, "--data", data, "--identity", keys / "first")
    (tmp_path / "notes").write_text("age1\n")
    assert "not a key file" in refused(restore, file, "--data", data, "--identity", tmp_path / "notes")
    assert not data.exists()


def test_a_secret_key_given_as_a_recipient_is_refused_and_not_shown(tmp_path):
    secret = str(pyrage.x25519.Identity.generate())
    said = refused(backup, tmp_path, "--recipient", secret)
    assert "not an age public key" in said and secret not in said


def test_the_doctor_says_who_can_open_backups_and_whether_one_opens(saved, sealed):
    file, keys = sealed
    recipient = write_key(keys / "third")

    def examine(key):
        options = ["--data", saved.server.data, "--json", "--backup", file, "--identity", keys / key]
        checks = json.loads(cebur("doctor", *options, CEBUR_BACKUP_RECIPIENTS=recipient).stdout)["checks"]
        return [(row["status"], row["detail"]) for row in checks if row["name"] == "backups"]

    setting, opened = examine("first")
    assert setting == ("ok", f"They are encrypted to {recipient}.")
    assert opened[0] == "ok" and "opens and is whole" in opened[1]
    assert examine("other")[1][0] == "failed"
