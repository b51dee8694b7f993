"""`cebur doctor`: whether this machine has what the product needs. It starts nothing and changes nothing."""

import argparse
import json
import os
from collections.abc import Iterator
from pathlib import Path

import django

from apps.core.refusals import Refusal
from config.connections import check_encrypted
from config.runtime import folders
from config.runtime.backups import archive, encryption

_MARKS = {"ok": "ok", "warning": "warning", "failed": "FAILS"}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur doctor", description="Check services, clock, keys and fonts.")
    folders.add_option(parser)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--backup", type=Path, metavar="FILE", help="also check that this backup opens and is whole")
    parser.add_argument("--identity", type=Path, metavar="FILE", help="the age key of that backup")
    options = parser.parse_args(argv)
    os.environ["CEBUR_DATA"] = str(options.data)
    from config.runtime import checkups

    # Settings that cannot be loaded are a finding too.
    found = checkups.attempt("settings", _set_up) or checkups.run()
    found += checkups.attempt("backups", lambda: _check_backups(options))
    is_well = all(one.status != "failed" for one in found)
    if options.json:
        print(json.dumps({"ok": is_well, "checks": [one._asdict() for one in found]}))
    else:
        for one in found:
            print(f"{_MARKS[one.status]:9}{one.name:12}{one.detail}")
    return 0 if is_well else 1


def _set_up() -> list[tuple[str, str]]:
    django.setup()
    check_encrypted(os.environ)
    return []


def _check_backups(options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    try:
        if recipients := encryption.read_recipients():
            yield "ok", f"They are encrypted to {', '.join(map(str, recipients))}."
        else:
            yield "warning", f"They are not encrypted without --recipient. Set {encryption.VARIABLE}."
        if options.backup:
            with archive.read(options.backup, options.identity, options.data) as backup:
                yield "ok", f"{options.backup} opens and is whole. It was taken at {backup.manifest['taken_at']}."
    except Refusal as refusal:
        yield "failed", str(refusal)
