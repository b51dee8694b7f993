"""`cebur rotate-key`: a new signing key, for which the old one vouches."""

import argparse
import json
import os
import secrets
import shlex
from pathlib import Path

from apps.core import signing
from apps.core.refusals import Refusal
from config.datadir import DataDir, default_folder, write_private


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur rotate-key", description="Replace the signing key.")
    folder = os.environ.get("CEBUR_DATA") or default_folder("serve")
    parser.add_argument("--data", type=Path, default=folder, metavar="DIR", help="default %(default)s")
    data = DataDir(parser.parse_args(argv).data.expanduser())
    try:
        given = os.environ.get("CEBUR_SIGNING_KEY")
        old = signing.private_key(given or data.key("signing"))
        earlier = json.loads(os.environ.get("CEBUR_KEY_HISTORY") or data.key("history") or "[]")
        seed = secrets.token_hex(32)
        public_key = signing.public_key_of(signing.private_key(seed))
        history = json.dumps([signing.handover(old, public_key), *earlier], separators=(",", ":"))
        if given:
            print(f"CEBUR_SIGNING_KEY={seed}\nCEBUR_KEY_HISTORY={shlex.quote(history)}")
            return 0
        # In this order, since a handover to a key that was never stored is ignored.
        write_private(data.path / "history.key", history + "\n")
        write_private(data.path / "signing.key", seed + "\n")
    except (OSError, TypeError, ValueError):
        message = "Cannot replace a signing key in %(path)s. Give --data, or set CEBUR_SIGNING_KEY to the current one."
        raise Refusal("no_keys", message, path=data.path) from None
    print(f"The new public key is {public_key}\nRestart cebur to sign with it, and take a backup.")
    return 0
