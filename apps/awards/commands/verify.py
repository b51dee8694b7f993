"""`cebur verify`: checks an auction's record, with no database."""

import argparse
import json
from pathlib import Path

from apps.awards.rules import record as formats
from apps.awards.rules import verification
from apps.awards.rules.verification import LARGEST_RECORD, Check
from apps.bids.rules.chain import RECEIPT_FORMAT
from apps.core import console, signing
from apps.core.refusals import translatable as _


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur verify", description="Check an auction's signed record.")
    parser.add_argument("record", type=Path, metavar="RECORD")
    parser.add_argument("--receipt", type=Path, metavar="FILE", help="a signed receipt to find in the record")
    parser.add_argument("--key", type=Path, metavar="FILE", help="the public key that you trust: hex, PEM or JSON")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(argv)

    record = verification.read(console.read_file(options.record, LARGEST_RECORD), formats.FORMAT)
    receipt = options.receipt and verification.read(console.read_file(options.receipt, LARGEST_RECORD), RECEIPT_FORMAT)
    keys = signing.read_public_keys(console.read_file(options.key, LARGEST_RECORD)) if options.key else []
    checks = verification.verify(record, receipt=receipt, key=next(iter(keys), None), also=keys[1:])
    if options.json:
        print(json.dumps(verification.report(checks, console.translator())))
    else:
        _print(checks, record, is_pinned=bool(keys))
    return 0 if verification.holds(checks) else 1


def _print(checks: list[Check], record: signing.Document, *, is_pinned: bool) -> None:
    say = console.translator()
    marks = {"passed": say(_("ok")), "failed": say(_("FAILS")), "skipped": say(_("not checked"))}
    rows = []
    for check in checks:
        rows.append([marks[check.status], say(check.label)])
        rows += [["", f"  {fault.detail(say)}"] for fault in check.faults or []]
    print(console.table(rows, left=(0, 1)), end="\n\n")
    if not verification.holds(checks):
        print(say(_("The record does not verify.")))
        return
    print(say(_("The record verifies.")))
    if record["scope"] == formats.CHAIN:
        print(say(_("This copy holds no book, so the allocation could not be recomputed from it.")))
    if not is_pinned:
        print(
            say(_("It is signed with the key %(key)s. Pin the one that you trust with --key."))
            % {"key": record["public_key"]}
        )
