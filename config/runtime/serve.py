"""`cebur serve` and `cebur demo`: every process, under one supervisor."""

import argparse
import http.client
import json
import os
import sys
import time
from contextlib import suppress

from config.datadir import default_folder
from config.runtime import folders, keyfiles, listeners, services
from config.runtime.supervisor import Child, Stopped, Supervisor

_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}
# The health checks without which no auction can run. The others are of the secondary market.
_VITAL_CHECKS = ("database", "clock")
_SECONDS_FOR_THE_REST = 20


def serve(argv: list[str]) -> int:
    return _run("serve", argv)


def demo(argv: list[str]) -> int:
    return _run("demo", argv)


def _run(mode: str, argv: list[str]) -> int:
    options = _options(mode, argv)
    data = folders.claim(options.data)
    keyfiles.create_if_new(data)
    # A wrong certificate is refused now, and not by a gateway that restarts for ever.
    has_tls = listeners.fix_tls(os.environ) is not None
    gateway = listeners.for_fix(options.fix_host, options.fix_port, data)
    fix_port = gateway.getsockname()[1]
    listener = listeners.bind(options.host, options.port, "--port")
    host = _EVERYWHERE.get(options.host, options.host)
    port = listener.getsockname()[1]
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

        if status := supervisor.run_once(role("prepare", "--fix-port", str(fix_port))):
            return status
        fd = listener.fileno()
        web = [role("web", "--fd", str(fd), pass_fds=[fd]) for _ in range(options.web_processes)]
        fix = role("fix", "--fd", str(gateway.fileno()), pass_fds=[gateway.fileno()])
        # Whichever runner comes second stands by.
        supervisor.start(*web, fix, role("worker"), role("beat"), role("runner"), role("runner"), role("broker"))
        _wait_for_roles(supervisor, host, port)
        print(f"FIX 4.4 is on {options.fix_host} port {fix_port}{', with TLS' * has_tls}", flush=True)
        print(f"cebur is ready at {environment['CEBUR_URL']}/  (Ctrl-C stops it)", flush=True)
        supervisor.watch()
    return 0


def _options(mode: str, argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"cebur {mode}")
    add = parser.add_argument
    add("--port", type=int, default=8000, metavar="N", help="default %(default)s")
    add("--host", default="127.0.0.1", help="the address to listen on (default %(default)s)")
    add("--fix-port", type=int, metavar="N", help=f"default {listeners.FIX_PORT}, or a free one if that is busy")
    add("--fix-host", default="127.0.0.1", help="the address to listen on for FIX (default %(default)s)")
    folders.add_option(parser, default_folder(mode))
    add("--web-processes", type=int, choices=range(1, 11), default=min(4, os.cpu_count() or 1), metavar="N")
    return parser.parse_args(argv)


def _wait_for_roles(supervisor: Supervisor, host: str, port: int) -> None:
    """Waits until auctions can run, and then a while for the secondary market, whose faults stop nothing else."""

    def can_run_auctions() -> bool:
        checks = _read_health(host, port)
        return all(checks.get(name) for name in _VITAL_CHECKS)

    def failing() -> list[str]:
        return [name for name, passes in _read_health(host, port).items() if not passes]

    supervisor.wait_until(can_run_auctions, what="cebur", hint="The messages above say why.")
    deadline = time.monotonic() + _SECONDS_FOR_THE_REST
    while (absent := failing()) and time.monotonic() < deadline:
        supervisor.pause(0.1)
    if absent:
        print(f"cebur: auctions run, but not this: {', '.join(absent)}. See /status/.", file=sys.stderr, flush=True)


def _read_health(host: str, port: int) -> dict[str, bool]:
    connection = http.client.HTTPConnection(host, port, timeout=2)
    try:
        connection.request("GET", "/health/", headers={"Host": "localhost"})
        return json.load(connection.getresponse())
    except (OSError, http.client.HTTPException, ValueError):
        return {"web": False}
    finally:
        connection.close()
