"""The processes that `cebur serve` runs. Each also starts alone."""

import argparse
import asyncio
import gc
import os
import signal
import socket
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import django
from django.conf import settings

from apps.core import keys
from apps.core.refusals import Refusal
from config.addresses import check_spelling
from config.connections import check_encrypted
from config.datadir import DataDir, is_signing_key
from config.runtime import keyfiles, listeners


def _set_up() -> None:
    # Until `_loaded`. Imports leave little garbage, and looking for it adds a fifth to their time.
    gc.disable()
    check_spelling(os.environ)
    check_encrypted(os.environ)
    if settings.DATA_FOLDER:
        keyfiles.require(DataDir(Path(settings.DATA_FOLDER)))
    if not settings.KEYS_ARE_KEPT:
        message = "There are no keys. Set CEBUR_DATA to a data folder, or CEBUR_SECRET_KEY and CEBUR_SIGNING_KEY."
        raise Refusal("no_keys", message)
    if not is_signing_key(settings.SIGNING_KEY):
        raise Refusal("bad_key", "The signing key must be 64 hex digits. `openssl rand -hex 32` makes one.")
    try:
        keys.earlier_keys()
    except ValueError:
        raise Refusal("bad_key", "The key history is not as `cebur rotate-key` gave it.") from None
    django.setup()


def _loaded(threshold: int = 700) -> None:
    """What is loaded by now lives for good, and the collector need not walk it again."""
    gc.freeze()
    gc.set_threshold(threshold)
    gc.enable()


def _no_options(name: str, argv: list[str]) -> None:
    argparse.ArgumentParser(prog=f"cebur {name}").parse_args(argv)


def _until_told() -> Callable[[], bool]:
    """For a role that is one loop: whether to stop."""
    _loaded()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    return stopping.is_set


def _celery(threshold: int = 700) -> Any:
    _set_up()
    from config.celery import app

    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.loader.import_default_modules()
    _loaded(threshold)
    return app


def prepare(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur prepare")
    parser.add_argument("--fix-port", type=int, default=listeners.FIX_PORT, help="for a demo's demo.json")
    options = parser.parse_args(argv)
    _set_up()
    from config.runtime.database import prepare_database
    from config.runtime.services import check_outside

    check_outside({"DATABASE_URL": os.environ.get("DATABASE_URL", "")})
    # Migrations make and drop thousands of classes, and looking for them so often would add a quarter to the time.
    _loaded(200_000)
    prepare_database(options.fix_port)
    return 0


def web(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur web")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--fd", type=int, help="a socket that is already bound")
    options = parser.parse_args(argv)
    _set_up()
    if options.fd is None:
        listener = listeners.bind(options.host, options.port, "--port")
    else:
        listener = socket.socket(fileno=options.fd)
    from config.runtime.web import serve_web

    _loaded(10_000)
    serve_web(listener, host=options.host, port=options.port)
    return 0


def worker(argv: list[str]) -> int:
    _no_options("worker", argv)
    # PDFs make many short-lived objects.
    app = _celery(10_000)
    from config.celery import THREADS

    # Celery warns root about pickle, which is not accepted here. Threads keep the worker one process.
    os.environ["C_FORCE_ROOT"] = "1"
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", "--pool=threads", f"--concurrency={THREADS}", "--loglevel=WARNING", *alone])
    return 0


def runner(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur runner")
    parser.add_argument("--partition", action="append", default=[], metavar="VENUE-N", help="default: any that is free")
    options = parser.parse_args(argv)
    _set_up()
    from apps.exchange.runner import loop

    loop.run(_until_told(), options.partition)
    return 0


def broker(argv: list[str]) -> int:
    _no_options("broker", argv)
    _set_up()
    from apps.allocations import loop

    loop.run(_until_told())
    return 0


def fix(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur fix")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=listeners.FIX_PORT)
    parser.add_argument("--fd", type=int, help="a socket that is already listening")
    options = parser.parse_args(argv)
    tls = listeners.fix_tls(os.environ)
    _set_up()
    if options.fd is None:
        listener = listeners.listen(options.host, options.port, "--port")
    else:
        listener = socket.socket(fileno=options.fd)
    import uvloop

    from apps.fix.gateway.server import Gateway

    async def run() -> None:
        gateway = Gateway(listener, tls)
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, gateway.stopping.set)
        await gateway.run()

    _loaded()
    uvloop.run(run())
    return 0


def beat(argv: list[str]) -> int:
    _no_options("beat", argv)
    _celery().start(["--quiet", "beat", "--scheduler=config.celery:Beat", "--loglevel=WARNING"])
    return 0
