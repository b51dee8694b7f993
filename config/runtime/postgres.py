"""A data folder's own PostgreSQL, on a private Unix socket."""

import os
import pwd
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil
import psycopg

from apps.core.refusals import Refusal
from config.runtime import builds
from config.runtime.supervisor import Child, Supervisor

_ACCOUNT = "cebur"
_CREATE_ACCOUNT = ["useradd", "--system", "--user-group", "--home-dir=/nonexistent", "--shell=/bin/false", _ACCOUNT]
_SETTINGS = {
    "listen_addresses": "",
    "max_connections": "250",
    "jit": "off",
    "log_min_messages": "warning",
    "log_checkpoints": "off",
    # A failed statement could hold a sealed bid.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
}


def start(supervisor: Supervisor, *, data: Path, run: Path) -> str:
    """Returns the database's URL once it answers."""
    build = builds.choose_postgres(data)
    home, sockets = data / "postgres", run / "postgres"
    for folder in (home, sockets):
        folder.mkdir(mode=0o700, exist_ok=True)
    is_root = os.geteuid() == 0
    binaries = _copy_wheel(build.program.parent, sockets) if is_root and build.is_wheel else build.program.parent
    seen_as, options = _as_unprivileged(home, sockets) if is_root else (home, {})
    with (data / "postgres.log").open("ab") as log:
        options |= {"stdout": os.dup(log.fileno()), "stderr": subprocess.STDOUT, "cwd": "/"}
    hint = f"See {data / 'postgres.log'}."

    if not (home / "data").exists():
        # Made aside and renamed, so that an interrupted first start leaves nothing half made.
        shutil.rmtree(home / "new", ignore_errors=True)
        initdb = [f"{binaries}/initdb", f"--pgdata={seen_as}/new", "--username=cebur", "--auth=trust"]
        initdb += ["--encoding=UTF8", "--data-checksums", *_choose_locale(build.major)]
        if supervisor.run_once(Child("initdb", initdb, options)):
            raise Refusal("initdb_failed", "PostgreSQL could not create its files. %(hint)s", hint=hint)
        (home / "new").rename(home / "data")

    _stop_orphan(home / "data")
    command = [f"{binaries}/postgres", "-D", f"{seen_as}/data", "-k", str(sockets)]
    command += [f"--{name}={value}" for name, value in _SETTINGS.items()]
    supervisor.start(Child("PostgreSQL", command, options, signal.SIGINT, signal.SIGINT, grace=60))
    supervisor.wait_until(lambda: _has_database(sockets), what="PostgreSQL", hint=hint)
    return f"postgresql://cebur@{quote(str(sockets), safe='')}/cebur"


def _choose_locale(major: int) -> list[str]:
    """Text sorts by code point, which no upgrade of the system changes, and `ñ` has a capital."""
    if major >= 17:
        return ["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    return ["--locale=C", f"--lc-ctype={'en_US' if sys.platform == 'darwin' else 'C'}.UTF-8"]


def _copy_wheel(binaries: Path, target: Path) -> Path:
    """Returns the binaries of a copy that another account can reach, since the wheel may be in root's folders."""
    package = binaries.parents[1]
    copy = target / package.name / binaries.parent.name
    shutil.copytree(binaries.parent, copy, ignore=shutil.ignore_patterns("include"))
    if (libraries := package.with_suffix(".libs")).is_dir():
        shutil.copytree(libraries, target / libraries.name)
    return copy / binaries.name


def _as_unprivileged(home: Path, sockets: Path) -> tuple[Path, dict[str, Any]]:
    """PostgreSQL refuses to run as root, and another user cannot walk root's folders.

    Rather than open those folders up, it gets its data through an inherited descriptor.
    """
    account = _own_account()
    uid, gid = account.pw_uid, account.pw_gid
    for folder in (sockets, home):
        if folder.stat().st_uid != uid:
            for path in (*folder.rglob("*"), folder):
                os.chown(path, uid, gid, follow_symlinks=False)
    sockets.parent.chmod(0o711)
    options: dict[str, Any] = {"user": uid, "group": gid, "extra_groups": [], "env": {"LC_ALL": "C"}}
    if sys.platform != "linux":
        return home, options
    descriptor = os.open(home, os.O_RDONLY | os.O_DIRECTORY)
    return Path(f"/proc/self/fd/{descriptor}"), options | {"pass_fds": [descriptor]}


def _own_account() -> pwd.struct_passwd:
    """Returns the system account that PostgreSQL runs as, and creates it if need be.

    Any process of that account can read every bid, so it must not be one that other daemons share, such as `nobody`.
    A bare user id would not do, because initdb looks its user up.
    """
    with suppress(KeyError):
        return pwd.getpwnam(_ACCOUNT)
    # Its status does not matter, since another server may have just made the account.
    with suppress(OSError):
        subprocess.run(_CREATE_ACCOUNT, env={"PATH": "/usr/sbin:/sbin:/usr/bin:/bin"}, stdout=subprocess.DEVNULL)
    try:
        return pwd.getpwnam(_ACCOUNT)
    except KeyError:
        message = (
            "Under root, PostgreSQL needs a system account of its own, and `useradd` could not make it. "
            "Create one named %(name)s, or run cebur as an ordinary user."
        )
        raise Refusal("no_account", message, name=_ACCOUNT) from None


def _stop_orphan(data: Path) -> None:
    """A server left by a killed supervisor may still be running, or its id may now be a stranger's."""
    pid_file = data / "postmaster.pid"
    with suppress(OSError, ValueError, IndexError, psutil.NoSuchProcess, psutil.AccessDenied):
        process = psutil.Process(int(pid_file.read_text().split()[0]))
        if process.status() == psutil.STATUS_ZOMBIE or process.name() != "postgres":
            # Only the id is blanked: the rest lets PostgreSQL notice backends that still hold its memory.
            pid_file.write_text("\n".join(["2147483647", *pid_file.read_text().split("\n")[1:]]))
        elif Path(process.cwd()).samefile(data):
            process.send_signal(signal.SIGINT)


def _has_database(sockets: Path) -> bool:
    try:
        with psycopg.connect(host=str(sockets), port=5432, user="cebur", dbname="postgres", autocommit=True) as server:
            if not server.execute("SELECT 1 FROM pg_database WHERE datname = 'cebur'").fetchone():
                server.execute("CREATE DATABASE cebur")
    except psycopg.OperationalError:
        return False
    return True
