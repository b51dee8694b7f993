"""`cebur serve` and `cebur demo`: every process, under one supervisor."""

import argparse
import fcntl
import http.client
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

from apps.core.refusals import Refusal
from config.datadir import DataDir, default_folder
from config.runtime import services
from config.runtime.supervisor import Child, Stopped, Supervisor

_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(argv: list[str]) -> int:
    return _run("serve", argv)


def demo(argv: list[str]) -> int:
    return _run("demo", argv)


def _run(mode: str, argv: list[str]) -> int:
    options = _options(mode, argv)
    data = _claim(options.data.expanduser().resolve())
    listener = _bind(options.host, options.port)
    host, port = _EVERYWHERE.get(options.host, options.host), listener.getsockname()[1]
    environment = os.environ | {"CEBUR_DATA": str(data.path), "CEBUR_DEMO": str(mode == "demo")}
    if not environment.get("CEBUR_URL"):
        environment["CEBUR_URL"] = f"http://{f'[{host}]' if ':' in host else host}:{port}"
        if options.host in _EVERYWHERE:
            environment.setdefault("CEBUR_HOSTS", "*")

    supervisor = Supervisor()
    supervisor.catch_signals()
    print(f"Starting cebur, with its data in {data.path}", flush=True)
    with suppress(Stopped), services.running(supervisor, data, environment) as urls:

        def role(name: str, *arguments: str, **more: object) -> Child:
            # Through the script that is running, since a stray config.py would shadow `python -m config`.
            command = [sys.executable, os.path.abspath(sys.argv[0]), name, *arguments]
            return Child(name, command, {"env": environment | urls, **more})

        if status := supervisor.run_once(role("prepare")):
            return status
        fd = listener.fileno()
        web = [role("web", "--fd", str(fd), pass_fds=[fd]) for _ in range(options.web_processes)]
        # Whichever runner comes second stands by.
        supervisor.start(*web, role("worker"), role("beat"), role("runner"), role("runner"), role("broker"))
        supervisor.wait_until(lambda: _healthy(host, port), what="cebur", hint="The messages above say why.")
        print(f"cebur is ready at {environment['CEBUR_URL']}/  (Ctrl-C stops it)", flush=True)
        supervisor.watch()
    return 0


def _options(mode: str, argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"cebur {mode}")
    add = parser.add_argument
    add("--port", type=int, default=8000, metavar="N", help="default %(default)s")
    add("--host", default="127.0.0.1", help="the address to listen on (default %(default)s)")
    add("--data", type=Path, default=default_folder(mode), metavar="DIR", help="default %(default)s")
    add("--web-processes", type=int, choices=range(1, 11), default=min(4, os.cpu_count() or 1), metavar="N")
    return parser.parse_args(argv)


def _claim(path: Path) -> DataDir:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Never closed: the lock lasts as long as this process.
        fcntl.flock(os.open(path / "lock", os.O_CREAT | os.O_RDWR, 0o600), fcntl.LOCK_EX | fcntl.LOCK_NB)
        data = DataDir(path)
        data.create_keys()
    except BlockingIOError:
        raise Refusal("data_in_use", "Another cebur is running on %(path)s.", path=path) from None
    except OSError as error:
        message = "Cannot use %(path)s as the data folder: %(cause)s."
        raise Refusal("bad_data_folder", message, path=path, cause=error.strerror) from None
    return data


def _bind(host: str, port: int) -> socket.socket:
    """Bound here and shared, so that a busy port is reported at once and a web restart drops no connection."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        message = "Cannot listen on %(host)s port %(port)s: %(cause)s. Choose another with --port."
        raise Refusal("bad_port", message, host=host, port=port, cause=getattr(error, "strerror", error)) from None
    return listener


def _healthy(host: str, port: int) -> bool:
    connection = http.client.HTTPConnection(host, port, timeout=2)
    try:
        connection.request("GET", "/health/", headers={"Host": "localhost"})
        return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()
