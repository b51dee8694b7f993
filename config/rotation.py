"""`cebur rotate-key`: a new signing key, for which the old one vouches."""

import argparse
import json
import secrets
import shlex

from apps.core import signing
from apps.core.refusals import Refusal
from config.datadir import KEY_VARIABLES, DataDir, given_key, write_private
from config.runtime import folders


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur rotate-key", description="Replace the signing key.")
    folders.add_option(parser)
    data = DataDir(parser.parse_args(argv).data)
    try:
        old = signing.private_key(given_key("signing") or data.key("signing"))
        earlier = json.loads(given_key("history") or data.key("history") or "[]")
        seed = secrets.token_hex(32)
        public_key = signing.public_key_of(signing.private_key(seed))
        history = json.dumps([signing.handover(old, public_key), *earlier], separators=(",", ":"))
        # A variable would hide the file written in its place.
        if given_key("signing") or given_key("history"):
            print(f"{KEY_VARIABLES['signing']}={seed}\n{KEY_VARIABLES['history']}={shlex.quote(history)}")
            return 0
        # In this order, since a handover to a key that was never stored is ignored.
        write_private(data.path / "history.key", history + "\n")
        write_private(data.path / "signing.key", seed + "\n")
    except (OSError, TypeError, ValueError):
        message = "Cannot replace a signing key in %(path)s. Give --data, or set CEBUR_SIGNING_KEY to the current one."
        raise Refusal("no_keys", message, path=data.path) from None
    print(f"The new public key is {public_key}\nRestart cebur to sign with it, and take a backup.")
    return 0
