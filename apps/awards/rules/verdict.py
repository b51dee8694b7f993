"""What the checks of a record come to, in the same words for the command, its JSON and the page."""

from collections.abc import Callable

from apps.awards.rules import record as formats
from apps.awards.rules.verification import NO_SIGNER, WRONG_RECEIPT, Check, holds, is_brief
from apps.core.refusals import translatable as _
from apps.core.signing import Document

VERDICTS = {
    "verifies": _("The record verifies."),
    "arithmetic_only": _("The arithmetic holds. Who signed the record was not checked, so anyone could have made it."),
    "no_signer": _("The record is not verified: nothing says whose key must have signed it."),
    "wrong_receipt": _("The record holds, but the receipt does not belong with it, so your bids were not checked."),
    "fails": _("The record does not verify."),
}


def report(record: Document, checks: list[Check], translate: Callable[[str], str], *, any_key: bool) -> Document:
    """Builds the JSON of `cebur verify`. `any_key` says that the signer was left unchecked."""
    verdict = _choose_verdict(checks, any_key)
    rows = [
        {
            "name": check.name,
            "label": translate(check.label),
            "status": check.status,
            "faults": [fault.detail(translate) for fault in check.faults or []],
        }
        for check in checks
    ]
    return {
        "verifies": holds(checks),
        "any_key": any_key,
        "verdict": verdict,
        "summary": translate(VERDICTS[verdict]),
        "notes": [] if verdict == "fails" else [translate(note) for note in _list_notes(record)],
        "checks": rows,
    }


def _choose_verdict(checks: list[Check], any_key: bool) -> str:
    codes = {fault.code for check in checks for fault in check.faults or []}
    if not codes:
        return "arithmetic_only" if any_key else "verifies"
    if codes == {NO_SIGNER}:
        return "no_signer"
    if codes == {WRONG_RECEIPT}:
        return "wrong_receipt"
    return "fails"


def _list_notes(record: Document) -> list[str]:
    notes = []
    if record["scope"] == formats.CHAIN:
        notes.append(_("This copy holds no book, so the allocation could not be recomputed from it."))
    if is_brief(record):
        notes.append(_("Fewer than four firms bid, so this copy gives only the amount and the rate."))
    if "trimmed" in record and "firms" not in record:
        notes.append(_("This copy does not say which bids are of one firm, so the trims are taken as stated."))
    if record["decision"].get("reference_entered"):
        notes.append(_("The issuer entered the reference rate with its decision, as no recent one was published."))
    return notes
