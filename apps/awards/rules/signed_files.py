"""Reads the file that someone gives as a record or as a receipt, and says what is wrong with any other."""

import json
from typing import NamedTuple

from apps.awards.rules import direct_record, orders
from apps.awards.rules import record as formats
from apps.bids.rules.chain import RECEIPT_FORMAT
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import Document, unique_keys

# A record takes some 500 bytes a bid.
LARGEST_FILE = 200 * 2**20


class Kind(NamedTuple):
    """`fields` tell a file of this kind even if its `format` was altered, which the checks must then report."""

    formats: tuple[str, ...]
    fields: frozenset[str]
    advice: str


RECORD = Kind(
    (formats.FORMAT, direct_record.FORMAT, orders.RECORD_FORMAT),
    frozenset({"signature", "terms", "chain"}),
    _("The record is the JSON file on the auction's Result tab."),
)
RECEIPT = Kind(
    (RECEIPT_FORMAT, orders.RECEIPT_FORMAT, direct_record.RECEIPT_FORMAT),
    frozenset({"signature", "terms_hash", "bids"}),
    _("The signed receipt is the JSON file beside each bid that you sent."),
)


def read(data: bytes, kind: Kind) -> Document:
    """Returns the document. A receipt may come alone, or inside the API's answer to a set of bids."""
    found = _parse(data, kind)
    if isinstance(found, dict) and isinstance(found.get("receipt"), dict):
        found = found["receipt"]
    if isinstance(found, dict) and _is_of_kind(found, kind):
        return found
    raise _refuse("other_format", _name_contents(found), kind)


def _parse(data: bytes, kind: Kind) -> object:
    if data.startswith(b"%PDF"):
        raise _refuse("not_json", _("This file is a PDF, which carries no signature to check."), kind)
    try:
        return json.loads(data, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError):
        if data.lstrip().startswith(b"{"):
            cause = _("This file is not valid JSON: it was cut short or edited. Download it again.")
        else:
            cause = _("This file is not valid JSON.")
        raise _refuse("not_json", cause, kind) from None


def _is_of_kind(found: Document, kind: Kind) -> bool:
    return found.get("format") in kind.formats or kind.fields <= found.keys()


def _name_contents(found: object) -> str:
    if isinstance(found, dict):
        if _is_of_kind(found, RECORD):
            return _("This file is an auction's record, not a receipt.")
        if _is_of_kind(found, RECEIPT):
            return _("This file is a receipt, not an auction's record.")
        if "errors" in found:
            return _("This file holds an error that the API answered. Download it again.")
    return _("This file is neither an auction's record nor a receipt.")


def _refuse(code: str, cause: str, kind: Kind) -> Refusal:
    return Refusal(code, "%(cause)s %(advice)s", cause=Problem(code, cause), advice=Problem(code, kind.advice))
