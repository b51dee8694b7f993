"""`cebur doctor`: whether this machine has what the product needs. It starts nothing and changes nothing."""

import argparse
import json
import os

import django

from config.connections import check_encrypted
from config.runtime import folders

_MARKS = {"ok": "ok", "warning": "warning", "failed": "FAILS"}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur doctor", description="Check services, clock, keys and fonts.")
    folders.add_option(parser)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(argv)
    os.environ["CEBUR_DATA"] = str(options.data)
    from config.runtime import checkups

    # Settings that cannot be loaded are a finding too.
    found = checkups.attempt("settings", _set_up) or checkups.run()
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
