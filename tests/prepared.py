"""Data folders that are slow to make. Each is made once, by `cebur prepare`, and copied for whoever needs one."""

import fcntl
import hashlib
import shutil
import subprocess
from pathlib import Path

from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor
from scripts.server import CEBUR, own_environment

ROOT = Path(__file__).parents[1]


def copy_migrated(target):
    """Kept between runs, until a migration or a dependency changes."""
    sources = [*sorted(ROOT.glob("apps/*/migrations/*.py")), ROOT / "requirements.txt"]
    name = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    _copy(ROOT / ".pytest_cache" / "migrated" / name, target, _prepare)


def copy_seeded(shared, target):
    """Kept for one run, since the demo's data follows the clock."""

    def make(folder):
        copy_migrated(folder)
        _prepare(folder, CEBUR_DEMO="true")

    _copy(shared / "seeded" / "data", target, make)


def _copy(kept, target, make):
    kept.parent.mkdir(parents=True, exist_ok=True)
    # Workers take turns, so only the first makes it.
    with kept.parent.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            shutil.rmtree(kept.parent)
            (unfinished := kept.with_name("unfinished")).mkdir(mode=0o700, parents=True)
            make(unfinished)
            unfinished.rename(kept)
        shutil.copytree(kept, target, dirs_exist_ok=True)


def _prepare(folder, **variables):
    (data := DataDir(folder)).create_keys()
    with services.running(Supervisor(), data, {}) as urls:
        environment = own_environment() | urls | variables | {"CEBUR_DATA": str(folder)}
        done = subprocess.run([CEBUR, "prepare"], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
