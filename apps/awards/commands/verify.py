"""`cebur verify`: checks an auction's record, with no database."""

import argparse
import json
from pathlib import Path

from apps.awards.rules import signed_files, verdict, verification
from apps.awards.rules.signed_files import LARGEST_FILE, RECEIPT, RECORD, Kind
from apps.core import console, signing
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


def main(argv: list[str]) -> int:
    options = _parse_options(argv)
    record = _read_document(options.record, RECORD)
    receipt = _read_document(options.receipt, RECEIPT) if options.receipt else None
    keys = signing.read_public_keys(console.read_file(options.key, LARGEST_FILE)) if options.key else []
    checks = verification.verify(
        record, receipt=receipt, key=next(iter(keys), None), also=keys[1:], needs_signer=not options.any_key
    )
    # A receipt names its signer, so with one the key is checked all the same.
    any_key = options.any_key and receipt is None
    report = verdict.report(record, checks, console.translator(), any_key=any_key)
    if options.json:
        print(json.dumps(report))
    else:
        _print_report(report)
    return 0 if report["verifies"] else 1


def _parse_options(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="cebur verify",
        description="Check an auction's signed record. Give --key or --receipt, to say who must have signed it.",
    )
    parser.add_argument("record", type=Path, metavar="RECORD")
    parser.add_argument("--receipt", type=Path, metavar="FILE", help="a signed receipt to find in the record")
    signer = parser.add_mutually_exclusive_group()
    signer.add_argument(
        "--key", type=Path, metavar="FILE", help="the public key that you trust, from /verify/key/: hex, PEM or JSON"
    )
    signer.add_argument("--any-key", action="store_true", help="check the arithmetic alone, whoever signed it")
    parser.add_argument("--json", action="store_true")
    return parser.parse_args(argv)


def _read_document(path: Path, kind: Kind) -> signing.Document:
    data = console.read_file(path, LARGEST_FILE)
    try:
        return signed_files.read(data, kind)
    except Refusal as refusal:
        raise Refusal(refusal.code, "%(path)s: %(cause)s", path=path, cause=refusal.problems[0]) from None


def _print_report(report: signing.Document) -> None:
    say = console.translator()
    marks = {"passed": say(_("ok")), "failed": say(_("FAILS")), "skipped": say(_("not checked"))}
    rows = []
    for check in report["checks"]:
        rows.append([marks[check["status"]], check["label"]])
        rows += [["", f"  {fault}"] for fault in check["faults"]]
    print(console.table(rows, left=(0, 1)), end="\n\n")
    print(report["summary"], *report["notes"], sep="\n")
