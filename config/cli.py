"""The `cebur` command. It imports only what the chosen command needs, so offline ones start at once."""

import importlib
import io
import os
import sys
from pathlib import Path

from apps.core.console import translator
from apps.core.refusals import Refusal

COMMANDS = {
    "demo": ("config.runtime.serve:demo", "Run the product with fictional data"),
    "serve": ("config.runtime.serve:serve", "Run the product"),
    "allocate": ("apps.awards.commands.allocate:main", "Allocate a sheet of bids"),
    "schedule": ("apps.notes.commands.schedule:main", "List what a note pays"),
    "price": ("apps.notes.commands.price:main", "Price a note from its yield, or find its yield"),
    "verify": ("apps.awards.commands.verify:main", "Check an auction's record"),
    "replay": ("apps.exchange.commands.replay:main", "Run the exchange's engine on a file"),
    "route-weights": ("apps.routing.commands.route_weights:main", "Weigh the venues from a sheet of statistics"),
    "backup": ("config.runtime.backups.backup:main", "Save the database and the keys to one file"),
    "restore": ("config.runtime.backups.restore:main", "Restore a backup into an empty folder, and verify it"),
    "doctor": ("config.runtime.doctor:main", "Check services, clock, keys and fonts"),
    "prepare": ("config.runtime.roles:prepare", "Migrate the database"),
    "web": ("config.runtime.roles:web", "Run one web process"),
    "worker": ("config.runtime.roles:worker", "Run one Celery worker"),
    "runner": ("config.runtime.roles:runner", "Run the exchange's partitions, or stand by"),
    "broker": ("config.runtime.roles:broker", "Send clients' orders and allocate their fills"),
    "fix": ("config.runtime.roles:fix", "Run one FIX 4.4 gateway"),
    "rotate-key": ("config.rotation:main", "Replace the signing key"),
    "replace-key": ("config.runtime.keyfiles:replace", "Make a new key in place of a lost one"),
    "beat": ("config.runtime.roles:beat", "Run the clock"),
}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    # Under an ASCII locale, a name like Peña is printed with an escape.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(sys.argv[1:])
        sys.stdout.flush()
    except Refusal as refusal:
        print(f"cebur: {refusal.detail(translator())}", file=sys.stderr)
        status = 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except KeyboardInterrupt:
        status = 130
    sys.exit(status)


def _run(argv: list[str]) -> int:
    if argv in ([], ["-h"], ["--help"]):
        lines = [f"  {name:15}{about}" for name, (_, about) in COMMANDS.items()]
        print("usage: cebur COMMAND [options]\n", *lines, "\nDjango's commands work too: cebur help", sep="\n")
        return 0
    if argv == ["--version"]:
        from importlib.metadata import version

        print(f"cebur {version('cebur')}")
        return 0
    if argv[0] not in COMMANDS:
        return _django(argv)
    module, function = COMMANDS[argv[0]][0].split(":")
    return getattr(importlib.import_module(module), function)(argv[1:])


def _django(argv: list[str]) -> int:
    import django
    from django.core import management
    from django.db import OperationalError

    from config.connections import check_encrypted
    from config.datadir import DataDir
    from config.runtime import keyfiles

    django.setup()
    if argv[0] != "help" and argv[0] not in management.get_commands():
        raise Refusal("unknown_command", "There is no command %(name)r. See `cebur --help`.", name=argv[0])
    check_encrypted(os.environ)
    if folder := os.environ.get("CEBUR_DATA"):
        keyfiles.require(DataDir(Path(folder)))
    try:
        management.execute_from_command_line(["cebur", *argv])
    except OperationalError as error:
        message = "Cannot reach the database. Set DATABASE_URL, or CEBUR_DATA to a running server's folder.\n%(cause)s"
        raise Refusal("no_database", message, cause=error) from None
    return 0
