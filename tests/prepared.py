"""Data folders that are slow to make. Each is made once, by `cebur prepare`, and copied for whoever needs one."""

import fcntl
import hashlib
import os
import shutil
import subprocess
from pathlib import Path
from unittest.mock import patch

from config.datadir import DataDir
from config.runtime import builds, services
from config.runtime.supervisor import Supervisor
from scripts.server import CEBUR, own_environment

ROOT = Path(__file__).parents[1]


def copy_migrated(target):
    """Kept between runs, until a migration or a dependency changes, or another PostgreSQL would make it."""
    sources = [*sorted(ROOT.glob("apps/*/migrations/*.py")), ROOT / "requirements.txt"]
    name = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    with _choosing_builds():
        name += f"-{builds.choose_postgres(ROOT / 'absent').major}"
    shutil.copytree(_made(ROOT / ".pytest_cache" / "migrated" / name, _prepare), target, dirs_exist_ok=True)


def copy_seeded(shared, target):
    """Kept for one run, since the demo's data follows the clock."""

    def make(folder):
        copy_migrated(folder)
        _prepare(folder, CEBUR_DEMO="true")

    shutil.copytree(_made(shared / "seeded" / "data", make), target, dirs_exist_ok=True)


def backup_of_seeded(shared):
    """For a cluster, whose PostgreSQL is of another version."""

    def make(folder):
        copy_seeded(shared, folder / "data")
        _run("backup", folder / "demo.tar", "--data", folder / "data")

    return _made(shared / "backup" / "made", make) / "demo.tar"


def _choosing_builds():
    """The wheel's PostgreSQL unless asked otherwise, so that the tests run on one version on every machine."""
    return patch.dict(os.environ, CEBUR_BUILDS=os.environ.get("CEBUR_BUILDS") or "wheels")


def _made(kept, make):
    kept.parent.mkdir(parents=True, exist_ok=True)
    # Workers take turns, so only the first makes it.
    with kept.parent.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            shutil.rmtree(kept.parent)
            (unfinished := kept.with_name("unfinished")).mkdir(mode=0o700, parents=True)
            make(unfinished)
            unfinished.rename(kept)
    return kept


def _prepare(folder, **variables):
    (data := DataDir(folder)).create_keys()
    with _choosing_builds(), services.running(Supervisor(), data, {}) as urls:
        _run("prepare", CEBUR_DATA=str(folder), **urls, **variables)


def _run(*arguments, **variables):
    done = subprocess.run([CEBUR, *arguments], env=own_environment() | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
