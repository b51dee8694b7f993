import json
import socket

import pytest
from django.db import connection

from apps.core.refusals import Refusal
from config.addresses import check_spelling
from config.datadir import DataDir
from config.runtime import checkups, services
from tests.operations.commands import cebur, refusal


@pytest.fixture
def closed():
    """An address that is held, so that nothing else can listen there."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield "{}:{}".format(*held.getsockname())


def failures(done):
    return {row["name"]: row["detail"] for row in json.loads(done.stdout)["checks"] if row["status"] == "failed"}


def test_a_running_server_is_well_and_no_key_is_shown(saved):
    assert (saved.doctor.returncode, failures(saved.doctor)) == (0, {})
    passed = {row["name"] for row in json.loads(saved.doctor.stdout)["checks"] if row["status"] == "ok"}
    assert passed >= {"keys", "database", "durability", "logging", "clock", "processes", "redis", "fonts", "builds"}
    assert not any(DataDir(saved.server.data).key(name) in saved.doctor.stdout for name in ("secret", "signing"))


def test_each_missing_thing_is_named_and_no_password_is_shown(tmp_path, closed):
    DataDir(tmp_path).create_keys()
    (tmp_path / "signing.key").chmod(0o644)
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    nowhere = f"hunter2@{closed}"
    environment = {
        "DATABASE_URL": f"postgresql://cebur:{nowhere}/cebur",
        "REDIS_URL": f"redis://:{nowhere}/0",
        "EMAIL_URL": f"smtp://cebur:{nowhere}",
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
    }
    done = cebur("doctor", "--data", tmp_path, "--json", **environment)
    assert done.returncode == 1 and "hunter2" not in done.stdout + done.stderr
    assert set(failures(done)) == {"keys", "database", "redis", "mail", "fonts"}
    assert "chmod 600" in failures(done)["keys"] and "refused" in failures(done)["database"]
    assert "No font" in failures(done)["fonts"]
    warned = {row["name"] for row in json.loads(done.stdout)["checks"] if row["status"] == "warning"}
    assert warned == {"durability", "logging", "clock", "processes", "desk", "tls", "backups"}


def test_a_folder_that_was_never_served_is_left_alone(tmp_path):
    done = cebur("doctor", "--data", tmp_path / "absent")
    assert done.returncode == 1 and "No server is running" in done.stdout and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["DATABASE_URL", "REDIS_URL", "EMAIL_URL"])
def test_a_url_that_its_password_breaks_is_refused_without_quoting_it(name):
    scheme = {"DATABASE_URL": "postgresql", "REDIS_URL": "redis", "EMAIL_URL": "smtp"}[name]
    its_own = (
        ["hunter2%", "a@hunter2", "a@b/hunter2", "hunter2%ff"] if scheme == "postgresql" else ["1?hunter2", "1#hunter2"]
    )
    for password in ["hunter2/a", "1/hunter2", *its_own]:
        with pytest.raises(Refusal, match=f"{name} must look like") as caught:
            check_spelling({name: f"{scheme}://cebur:{password}@host:5/0"})
        assert "hunter2" not in str(caught.value)
    check_spelling({name: f"{scheme}://cebur:a%40b%2F@host:5/0?application_name=a@b"})


def test_no_command_quotes_a_malformed_url(tmp_path, closed):
    url = f"postgresql://cebur:hunter2%@{closed}/cebur"
    with pytest.raises(Refusal, match="must look like") as caught:
        services.check_outside({"DATABASE_URL": url})
    assert "hunter2" not in str(caught.value) + refusal("prepare", DATABASE_URL=url)
    done = cebur("doctor", "--data", tmp_path, "--json", DATABASE_URL=url)
    assert "DATABASE_URL must" in failures(done)["settings"] and "hunter2" not in done.stdout + done.stderr


def test_one_fault_hides_no_other(db, settings, tmp_path, monkeypatch):
    settings.KEYS_ARE_KEPT, settings.DATA_FOLDER, settings.SITE_URL = True, str(tmp_path), "http://127.0.0.1"
    settings.SIGNING_KEY, settings.SECRET_KEY, settings.KEY_HISTORY = "not hex", "short", "[{"
    monkeypatch.setenv("CEBUR_FIX_TLS_CERT", str(tmp_path / "absent.pem"))
    monkeypatch.delenv("REDIS_URL", raising=False)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL synchronous_commit = off; ALTER TABLE core_auditentry DISABLE TRIGGER USER")
    checks = ("keys", "durability", "processes", "tls")
    said = " ".join(one.detail for name in checks for one in checkups.attempt(name, getattr(checkups, f"_{name}")))
    faults = ["64 hex", "under 32", "key history", "synchronous_commit", "on core_auditentry", "as Redis fails"]
    assert [fault for fault in [*faults, "not https", "CEBUR_FIX_TLS_CERT"] if fault not in said] == []
