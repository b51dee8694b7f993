import json

from config.datadir import DataDir
from scripts.server import free_port
from tests.operations.commands import cebur


def failures(done):
    return {row["name"]: row["detail"] for row in json.loads(done.stdout)["checks"] if row["status"] == "failed"}


def test_a_running_server_is_well_and_no_key_is_shown(saved):
    assert (saved.doctor.returncode, failures(saved.doctor)) == (0, {})
    passed = {row["name"] for row in json.loads(saved.doctor.stdout)["checks"] if row["status"] == "ok"}
    assert passed >= {"keys", "database", "durability", "clock", "processes", "redis", "fonts"}
    assert not any(DataDir(saved.server.data).key(name) in saved.doctor.stdout for name in ("secret", "signing"))


def test_each_missing_thing_is_named_and_no_password_is_shown(tmp_path):
    DataDir(tmp_path).create_keys()
    (tmp_path / "signing.key").chmod(0o644)
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    nowhere = f"hunter2@127.0.0.1:{free_port()}"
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


def test_a_folder_that_was_never_served_is_left_alone(tmp_path):
    done = cebur("doctor", "--data", tmp_path / "absent")
    assert done.returncode == 1 and "No server is running" in done.stdout and not list(tmp_path.iterdir())
