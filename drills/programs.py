"""The system's own PostgreSQL, Redis and nginx, each set up in a folder and listening on one address."""

import os
import pwd
import shutil
import signal
import subprocess
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from apps.core.refusals import Refusal
from config.datadir import write_private
from config.runtime.supervisor import Child
from drills.network import LOOPBACK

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


def _postgres_program(name: str) -> str:
    return str(Path(find("initdb", "lib/postgresql/*/bin/initdb")).with_name(name))


def _postgres_options() -> dict[str, Any]:
    options: dict[str, Any] = {"cwd": "/", "env": {"LC_ALL": "C"}}
    if os.geteuid() == 0:
        account = pwd.getpwnam("nobody")
        options |= {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
    return options


def _hand_to_postgres(*paths: Path) -> None:
    options = _postgres_options()
    for path in paths:
        os.chown(path, options.get("user", -1), options.get("group", -1))


def create_database(home: Path, password: str) -> None:
    """It serves TLS with the certificate beside `home`, and takes nothing else from another host."""
    home.mkdir(mode=0o700)
    (home / "password").write_text(password)
    _hand_to_postgres(home, home / "password")
    initdb = [_postgres_program("initdb"), f"--pgdata={home}/data", "--username=postgres", f"--pwfile={home}/password"]
    initdb += ["--auth=scram-sha-256", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
    subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **_postgres_options())
    for source, name in (("certificate.pem", "server.crt"), ("key.pem", "server.key")):
        _hand_to_postgres(Path(shutil.copy(home.with_name(source), home / "data" / name)))
    with (home / "data" / "pg_hba.conf").open("a") as rules:
        rules.write("hostssl all all all scram-sha-256\nhostssl replication postgres all scram-sha-256\n")


def copy_database(home: Path, primary_url: str) -> None:
    """Replaces whatever is in `home` by a standby of that server."""
    shutil.rmtree(home, ignore_errors=True)
    home.mkdir(mode=0o700)
    _hand_to_postgres(home)
    command = [_postgres_program("pg_basebackup"), f"--pgdata={home}/data", f"--dbname={primary_url}"]
    subprocess.run(
        [*command, "--write-recovery-conf", "--checkpoint=fast", "--no-sync"], check=True, **_postgres_options()
    )


def postgres(home: Path, address: str, port: int) -> Child:
    command = [_postgres_program("postgres"), "-D", f"{home}/data", "-h", address, "-p", str(port), "-k", ""]
    command += ["--max_connections=250", "--jit=off", f"--ssl={address != LOOPBACK}", "--wal_keep_size=256MB"]
    command += ["--wal_retrieve_retry_interval=500ms"]
    return Child(home.name, command, _postgres_options(), signal.SIGINT, signal.SIGQUIT)


def redis(folder: Path, address: str, port: int, password: str) -> Child:
    settings = folder / "redis.conf"
    settings.touch(mode=0o600)
    settings.write_text(f'bind {address}\nport {port}\nrequirepass {password}\nsave ""\ndir {folder}\n')
    return Child("redis", [find("redis-server"), str(settings)])


def nginx(folder: Path, ports: Mapping[str, int], webs: Sequence[str]) -> Child:
    """With the shipped configuration. Only its addresses and paths are changed."""
    site = {
        "listen 80;": f"listen 127.0.0.1:{ports['http']};",
        "listen 443 ": f"listen 127.0.0.1:{ports['nginx']} ",
        "/etc/cebur/tls": str(folder),
        "/var/log/nginx/access.log": f"{folder}/logs/access.log",
        "/var/log/nginx/error.log": f"{folder}/logs/nginx.log",
    }
    upstream = {"127.0.0.1:8001 ": f"{webs[0]} ", "127.0.0.1:8002 ": f"{webs[1]} "}
    for name, changes in (("cebur.conf", site), ("upstream.conf", upstream)):
        (folder / name).write_text(replaced((DEPLOY / "nginx" / name).read_text(), changes))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(_NGINX.format(folder=folder, temporary=temporary))
    command = [find("nginx", "sbin/nginx"), "-e", "stderr", "-c", f"{folder}/nginx.conf"]
    return Child("nginx", command, orphan_signal=signal.SIGTERM)


def certify(folder: Path, *addresses: str) -> None:
    """It is valid from yesterday, since a machine whose clock is behind would refuse one made just now."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=drill")
    hosts = [x509.IPAddress(ip_address(address)) for address in {LOOPBACK, *addresses}]
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=2))
        .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
        .add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
        .sign(key, hashes.SHA256())
    )
    (folder / "certificate.pem").write_bytes(certificate.public_bytes(Encoding.PEM))
    write_private(folder / "key.pem", key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))


def replaced(text: str, changes: Mapping[str, str]) -> str:
    for old, new in changes.items():
        if old not in text:
            raise LookupError(f"{old!r} is no longer there to be replaced.")
        text = text.replace(old, new)
    return text
