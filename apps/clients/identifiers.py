"""A client's contract and RFC, and what about them deserves a second look."""

import re
import unicodedata

from stdnum.mx import rfc as mexican_rfc

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _

# The SAT's own, for the public and for foreigners. Any number of clients may have them.
_GENERIC = ("XAXX010101000", "XEXX010101000")


def check_contract(typed: str) -> str:
    contract = unicodedata.normalize("NFKC", typed).strip().upper()
    if contract and not re.fullmatch(r"[A-Z0-9][A-Z0-9/-]{0,19}", contract):
        message = _("A contract's number is up to 20 letters, digits, hyphens or slashes.")
        raise Refusal("contract_invalid", message, attr="contract")
    return contract


def compact_rfc(typed: str) -> str:
    return str(mexican_rfc.compact(unicodedata.normalize("NFKC", typed)))


def check_rfc(typed: str) -> str:
    rfc = compact_rfc(typed)
    if rfc and not mexican_rfc.is_valid(rfc):
        message = _("This is not an RFC. One has 3 or 4 letters, a date as YYMMDD, and 3 more letters or digits.")
        raise Refusal("rfc_invalid", message, attr="rfc")
    return rfc


def identifies(rfc: str) -> bool:
    """Says whether it belongs to one taxpayer only."""
    return bool(rfc) and rfc not in _GENERIC


def differ(rfc: str, other: str) -> bool:
    """Says whether these are the RFCs of two taxpayers."""
    return identifies(rfc) and identifies(other) and rfc != other


def doubt_check_digit(rfc: str) -> list[Problem]:
    """Some RFCs in use fail the check, so one that does is not refused."""
    if not identifies(rfc) or mexican_rfc.is_valid(rfc, validate_check_digits=True):
        return []
    message = _("The RFC %(rfc)s does not agree with its check digit, so it may be mistyped.")
    return [Problem("rfc_check_digit", message, "rfc", {"rfc": rfc})]


def doubt_shared_rfc(rfc: str, holder: object) -> Problem:
    message = _("The RFC %(rfc)s is also that of %(client)s.")
    return Problem("rfc_shared", message, "rfc", {"rfc": rfc, "client": str(holder)})


def doubt_near_name(known: object) -> Problem:
    return Problem("near_match", _("It may be the same client as %(client)s."), "name", {"client": str(known)})
