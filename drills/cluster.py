"""Two of each role, as on separate machines: each has its own empty folders, and only the environment in common."""

import json
import os
import random
import secrets
import shutil
import signal
import socket
import ssl
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

import httpx
import psutil
import psycopg

from apps.core.refusals import Refusal
from config.datadir import KEY_VARIABLES, DataDir, write_private
from config.runtime import valkey
from config.runtime.backups import archive, dumps
from config.runtime.supervisor import Child, Supervisor
from drills import programs
from drills.mailbox import Mailbox
from drills.network import LOOPBACK, Network
from scripts.server import CEBUR, Database, eventually, own_environment

ROLES = ("web", "worker", "beat", "runner", "broker", "fix")
MACHINES = [f"{role}-{number}" for role in ROLES for number in (1, 2)]
DATABASES = ("postgres", "postgres-2")
# Where there are namespaces, each of these has one. nginx, Redis, the mail server and the users are on the router.
HOSTS = (*DATABASES, *MACHINES)
_LISTENERS = ("postgres", "redis", "mail", "http", "nginx", "web-1", "web-2", "fix-1", "fix-2")
PATIENCE = 180


def _free_ports() -> Iterator[int]:
    """Below those that the kernel hands out, so that no client takes one while its server is down."""
    for port in random.sample(range(20_000, 32_000), 1000):
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        yield port


def _is_gone(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Cluster:
    """It holds the demo's data, and runs as a real installation does: no simulated user, and no one-click role."""

    def __init__(
        self,
        logs: Path,
        environment: dict[str, str] | None = None,
        backup: Path | None = None,
        network: Network | None = None,
    ) -> None:
        """A demo's `backup` saves the time of migrating and of making the data. With hosts, there is a standby."""
        self._backup, self.network = backup, network or Network()
        self.logs, self.ports = logs, dict(zip(_LISTENERS, _free_ports(), strict=False))
        self.ports["postgres-2"] = self.ports["postgres"]
        self.url, self._password = f"https://127.0.0.1:{self.ports['nginx']}", secrets.token_hex(16)
        self.primary, self.standby = DATABASES
        router = self.network.address_of("router")
        self.environment = (own_environment() | (environment or {})) | {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": f"redis://:{self._password}@{router}:{self.ports['redis']}/0",
            "EMAIL_URL": f"smtp://{router}:{self.ports['mail']}",
            "CEBUR_URL": self.url,
            "CEBUR_TRUSTED_PROXIES": router,
            "CEBUR_SECRET_KEY": secrets.token_hex(32),
            "CEBUR_SIGNING_KEY": secrets.token_hex(32),
        }
        self.children: dict[str, Child] = {}
        self._database = Database()

    @property
    def database_url(self) -> str:
        return self.url_of("cebur", "cebur")

    @property
    def superuser_url(self) -> str:
        return self.url_of("postgres", "postgres")

    def url_of(self, user: str, database: str, *servers: str) -> str:
        places = ",".join("{}:{}".format(*self.place_of(server)) for server in servers or [self.primary])
        return f"postgresql://{user}:{self._password}@{places}/{database}"

    def url_of_both(self, first: str, second: str) -> str:
        """As docs/failover.md gives it, with no option but those of TLS."""
        tls = f"sslmode=verify-full&sslrootcert={self.folder}/certificate.pem"
        return f"{self.url_of('cebur', 'cebur', first, second)}?{tls}"

    def place_of(self, name: str) -> tuple[str, int]:
        return self.network.address_of(name), self.ports[name]

    def __enter__(self) -> Self:
        with ExitStack() as self._stack:
            # Not beside the logs, where the users that PostgreSQL and nginx run as might not reach.
            self.folder = Path(tempfile.mkdtemp(prefix="cebur-cluster-", dir="/tmp"))
            self._stack.callback(shutil.rmtree, self.folder, ignore_errors=True)
            self.folder.chmod(0o711)
            self.logs.mkdir(parents=True, exist_ok=True)
            (self.folder / "logs").symlink_to(self.logs.resolve())
            self.mailbox = Mailbox(self.logs / "mail.jsonl", *self.place_of("mail"))
            self._stack.callback(self.mailbox.stop)
            self._supervisor = self._stack.enter_context(Supervisor())
            self._stack.callback(self._database.close)
            self._start_services()
            self._prepare_and_start()
            if self.network.hosts:
                self.add_standby()
            self.wait_for(*MACHINES)
            eventually(self.is_healthy, PATIENCE)
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def remove_afterwards(self, file: Path) -> None:
        self._stack.callback(file.unlink, missing_ok=True)

    def _start_services(self) -> None:
        programs.certify(self.folder, *map(self.network.address_of, DATABASES))
        self.tls = ssl.create_default_context(cafile=self.folder / "certificate.pem")
        self.environment["CEBUR_FIX_TLS_CERT"] = str(self.folder / "certificate.pem")
        self.environment["CEBUR_FIX_TLS_KEY"] = str(self.folder / "key.pem")
        self.mailbox.start()
        if self.network.hosts:
            self.environment["DATABASE_URL"] = self.url_of_both(*DATABASES)
            self.environment["CEBUR_PLAIN_HOSTS"] = self.network.address_of("router")
        programs.create_database(self.folder / self.primary, self._password)
        webs = ["{}:{}".format(*self.place_of(name)) for name in ("web-1", "web-2")]
        self._launch(
            programs.postgres(self.folder / self.primary, *self.place_of(self.primary)),
            programs.redis(self.folder, *self.place_of("redis"), self._password),
            programs.nginx(self.folder, self.ports, webs),
        )
        self.wait_for("postgres", "redis", "nginx")
        with psycopg.connect(self.superuser_url, autocommit=True) as server:
            server.execute(f"CREATE ROLE cebur LOGIN PASSWORD '{self._password}'")
            server.execute("CREATE DATABASE cebur OWNER cebur")
            server.execute("GRANT SET ON PARAMETER log_min_error_statement, log_error_verbosity TO cebur")

    def add_standby(self) -> None:
        """Makes the other server a copy of the primary, and then has every commit wait for it."""
        programs.copy_database(self.folder / self.standby, self.superuser_url)
        if self.standby in self.children:
            self.start(self.standby)
        else:
            self._launch(programs.postgres(self.folder / self.standby, *self.place_of(self.standby)))
        streaming = "SELECT FROM pg_stat_replication WHERE state = 'streaming'"
        eventually(lambda: self.administer(self.primary, streaming), PATIENCE)
        self.administer(self.primary, "ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
        eventually(lambda: self.administer(self.primary, f"{streaming} AND sync_state = 'sync'"), PATIENCE)
        self.administer(self.primary, "SELECT pg_logical_emit_message(true, 'drill', '')")

    def promote(self) -> None:
        """As an operator does, once the primary is stopped or cut off."""
        alone = ("ALTER SYSTEM SET synchronous_standby_names = ''", "SELECT pg_reload_conf()")
        if self.administer(self.standby, *alone, f"SELECT pg_promote(true, {PATIENCE})") != [(True,)]:
            raise TimeoutError(f"The standby was not promoted in {PATIENCE} s")
        self._database.close()
        self.primary, self.standby = self.standby, self.primary

    def administer(self, server: str, *statements: str) -> list[tuple[Any, ...]]:
        """Runs them as the superuser, and returns the rows of the last."""
        with psycopg.connect(self.url_of("postgres", "postgres", server), autocommit=True) as session:
            return [session.execute(statement) for statement in statements][-1].fetchall()

    def _prepare_and_start(self) -> None:
        (seed := self.folder / "seed").mkdir()
        if self._backup:
            self._restore(self._backup, seed)
        environment = self.environment | {"CEBUR_DEMO": "true", "CEBUR_DATA": str(seed)}
        preparing = Child("prepare", [CEBUR, "prepare"], {"env": environment, "cwd": seed}).start()
        self._stack.callback(preparing.kill)
        # The roles need only the migrations, so they start on the other core while the data is made.
        eventually(lambda: preparing.poll() is not None or (not self._backup and self._is_migrated()), 3 * PATIENCE)
        self._launch(*map(self._machine, MACHINES))
        if preparing.wait(3 * PATIENCE):
            raise RuntimeError("`cebur prepare` failed.")
        self.demo: dict[str, Any] = json.loads((seed / "demo.json").read_text())
        shutil.rmtree(seed)

    def _restore(self, backup: Path, folder: Path) -> None:
        with archive.read(backup) as saved:
            if "demo.json" not in saved.files:
                raise Refusal("not_a_demo", "%(path)s is not a demo's backup.", path=backup)
            dumps.load(self.database_url, saved.dump, saved.manifest["rows"])
            for name, content in saved.files.items():
                write_private(folder / name, content)
        self.environment |= {name: key for kind, name in KEY_VARIABLES.items() if (key := DataDir(folder).key(kind))}

    def _is_migrated(self) -> bool:
        time.sleep(0.4)
        with suppress(psycopg.errors.UndefinedTable):
            return bool(self.sql("SELECT FROM core_sandbox"))
        return False

    def _machine(self, name: str) -> Child:
        (home := self.folder / "machines" / name).mkdir(parents=True)
        places = dict.fromkeys(("HOME", "TMPDIR", "XDG_DATA_HOME", "XDG_CACHE_HOME"), str(home))
        port = ["--host", self.network.address_of(name), "--port", str(self.ports[name])] if name in self.ports else []
        return Child(
            name, [CEBUR, name.split("-")[0], *port], {"env": self.environment | places, "cwd": home}, signal.SIGKILL
        )

    def _launch(self, *children: Child) -> None:
        for child in children:
            log = os.open(self.logs / f"{child.name}.log", os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o644)
            self._stack.callback(os.close, log)
            child.options |= {"stdout": log, "stderr": log}
            self.children[child.name] = child
            with self.network.inside(child.name):
                self._supervisor.start(child)

    def process(self, name: str) -> psutil.Process:
        started = self.children[name].process
        assert started and started.poll() is None, f"{name} has ended. See {self.logs / name}.log."
        return psutil.Process(started.pid)

    def kill(self, *names: str) -> None:
        """With its own children, as when its machine dies."""
        if self.primary in names:
            self._database.close()
        for name in names:
            (parent := self.process(name)).suspend()
            family = parent.children(recursive=True)
            for process in (*family, parent):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            if started := self.children[name].process:
                started.wait()
            for process in family:
                eventually(lambda: _is_gone(process))  # noqa: B023

    def start(self, *names: str) -> None:
        """Only the servers are waited for, as the roles take seconds."""
        for name in names:
            with self.network.inside(name):
                self.children[name].start()
        self.wait_for(*(name for name in names if name not in MACHINES))

    def wait_for(self, *names: str) -> None:
        eventually(lambda: all(map(self._is_ready, names)), PATIENCE)

    def _is_ready(self, name: str) -> bool:
        self.process(name)
        try:
            if name in DATABASES:
                psycopg.connect(self.url_of("postgres", "postgres", name)).close()
            elif name == "redis":
                return valkey.answers(self.environment["REDIS_URL"])
            elif name == "nginx":
                socket.create_connection((LOOPBACK, self.ports[name]), 5).close()
            elif name.startswith("web"):
                socket.create_connection(self.place_of(name), 5).close()
            else:
                return bool(self.ports_to("redis" if name.startswith("beat") else "postgres", name))
        except (OSError, psycopg.OperationalError):
            return False
        return True

    def ports_to(self, service: str, name: str) -> list[int]:
        """That machine's end of each of its connections to that service."""
        with self.network.inside(name):
            connections = self.process(name).net_connections()
        return [one.laddr[1] for one in connections if one.laddr and one.raddr[1:] == (self.ports[service],)]

    def ended(self) -> list[str]:
        return [name for name, child in self.children.items() if not child.process or child.process.poll() is not None]

    def client(self, name: str = "nginx") -> httpx.Client:
        """Through nginx, or straight to one web process as nginx would go."""
        if name == "nginx":
            return httpx.Client(base_url=self.url, verify=self.tls, timeout=90, trust_env=False)
        address, headers = (
            "http://{}:{}".format(*self.place_of(name)),
            {"X-Forwarded-Proto": "https", "Host": f"{LOOPBACK}:{self.ports[name]}"},
        )
        return httpx.Client(base_url=address, headers=headers, verify=self.tls, timeout=90, trust_env=False)

    def is_healthy(self) -> bool:
        with suppress(httpx.TransportError), self.client() as client:
            return client.get("/health/").status_code == 200
        return False

    def sql(self, statement: str, *values: object) -> list[tuple[Any, ...]]:
        return self._database.rows(self.database_url, statement, values or None)
