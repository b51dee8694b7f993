"""The system's own PostgreSQL, Redis and nginx, each set up in a folder and listening only on loopback."""

import os
import pwd
import shutil
import signal
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from apps.core.refusals import Refusal
from config.runtime.supervisor import Child

DEPLOY = Path(__file__).resolve().parents[1] / "deploy"
_NGINX = """
    daemon off; pid {folder}/nginx.pid; worker_processes 1; events {{ worker_connections 1024; }}
    http {{ access_log off; {temporary} include {folder}/upstream.conf; include {folder}/cebur.conf; }}
"""


def find(name: str, *patterns: str) -> str:
    """Debian keeps servers and libraries off the PATH."""
    known = sorted(path for pattern in patterns for path in Path("/usr").glob(pattern))
    if found := str(known[-1]) if known else shutil.which(name):
        return found
    raise Refusal("not_installed", "%(name)s is not installed. `make drill` installs or names it.", name=name)


def postgres(folder: Path, port: int, password: str) -> Child:
    binaries, home = Path(find("initdb", "lib/postgresql/*/bin/initdb")).parent, folder / "postgres"
    home.mkdir(mode=0o700)
    (home / "password").write_text(password)
    options: dict[str, Any] = {"cwd": "/", "env": {"LC_ALL": "C"}}
    if os.geteuid() == 0:
        account = pwd.getpwnam("nobody")
        options |= {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
        for path in (home, home / "password"):
            os.chown(path, account.pw_uid, account.pw_gid)
    initdb = [f"{binaries}/initdb", f"--pgdata={home}/data", "--username=postgres", f"--pwfile={home}/password"]
    initdb += ["--auth=scram-sha-256", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
    subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **options)
    command = [f"{binaries}/postgres", "-D", f"{home}/data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
    return Child("postgres", [*command, "--max_connections=250", "--jit=off"], options, signal.SIGINT, signal.SIGQUIT)


def redis(folder: Path, port: int, password: str) -> Child:
    settings = folder / "redis.conf"
    settings.touch(mode=0o600)
    settings.write_text(f'bind 127.0.0.1\nport {port}\nrequirepass {password}\nsave ""\ndir {folder}\n')
    return Child("redis", [find("redis-server"), str(settings)])


def nginx(folder: Path, ports: Mapping[str, int]) -> Child:
    """With the shipped configuration. Only its ports and paths are changed."""
    site = {
        "listen 80;": f"listen 127.0.0.1:{ports['http']};",
        "listen 443 ": f"listen 127.0.0.1:{ports['nginx']} ",
        "/etc/cebur/tls": str(folder),
        "/var/log/nginx/access.log": f"{folder}/logs/access.log",
        "/var/log/nginx/error.log": f"{folder}/logs/nginx.log",
    }
    upstream = {":8001 ": f":{ports['web-1']} ", ":8002 ": f":{ports['web-2']} "}
    for name, changes in (("cebur.conf", site), ("upstream.conf", upstream)):
        (folder / name).write_text(replaced((DEPLOY / "nginx" / name).read_text(), changes))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(_NGINX.format(folder=folder, temporary=temporary))
    command = [find("nginx", "sbin/nginx"), "-e", "stderr", "-c", f"{folder}/nginx.conf"]
    return Child("nginx", command, orphan_signal=signal.SIGTERM)


def certify(folder: Path) -> None:
    command = [find("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    command += ["-subj", "/CN=drill", "-addext", "subjectAltName=IP:127.0.0.1", "-days", "2"]
    subprocess.run(
        [*command, "-keyout", "key.pem", "-out", "certificate.pem"], cwd=folder, check=True, capture_output=True
    )


def replaced(text: str, changes: Mapping[str, str]) -> str:
    for old, new in changes.items():
        if old not in text:
            raise LookupError(f"{old!r} is no longer there to be replaced.")
        text = text.replace(old, new)
    return text
